from __future__ import annotations

from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import serializers

from accounts.models import STAFF
from calibration_lab.api.base import Readable, search_filter
from common.db.search import containing
from procedures import publishing
from procedures.engine.schema import Column
from procedures.models import ProcedureVersion
from records.cells import cells_of
from records.models import RowKind


def _column_schema(column: Column) -> dict[str, Any]:
    one: dict[str, Any] = {"type": "string", **({"enum": list(column.choices)} if column.choices else {})}
    many = {
        "type": "array",
        "items": one,
        "minItems": column.runs,
        **({} if column.open_ended else {"maxItems": column.runs}),
    }
    return {**(many if column.is_list else one), "title": str(column.title), "x-unit": column.unit}


class ProcedureSerializer(serializers.ModelSerializer):
    title = serializers.CharField(source="definition.title")
    designation = serializers.SerializerMethodField()
    heading = serializers.SerializerMethodField(help_text="The heading's cells.")
    items = serializers.SerializerMethodField(help_text="Each item's results, and the JSON Schema of one of its rows.")

    class Meta:
        model = ProcedureVersion
        fields = ["key", "version", "title", "designation", "heading", "items"]

    def get_designation(self, version: ProcedureVersion) -> str:
        return publishing.designation(version.definition)

    def get_heading(self, version: ProcedureVersion) -> dict[str, Any]:
        cells = cells_of(version.definition, RowKind.HEADING, "")
        return {
            cell.name: {"title": str(cell.title), "unit": cell.unit, "choices": list(cell.options)} for cell in cells
        }

    def get_items(self, version: ProcedureVersion) -> dict[str, Any]:
        return {
            key: {
                "title": str(item.title),
                "standards": item.roles,
                "series_of": list(item.series_terms),
                "results": {
                    name: {"title": str(r.title), "unit": r.unit, "formula": r.formula}
                    for name, r in item.results.items()
                },
                "row": {
                    "type": "object",
                    "properties": {name: _column_schema(column) for name, column in item.cells.items()},
                    "required": [
                        name for name, column in item.cells.items() if not (column.optional or column.default)
                    ],
                },
            }
            for key, item in version.definition.items.items()
        }


class ProcedureFilter(django_filters.FilterSet):
    q = search_filter(containing("source"))


class Procedures(Readable):
    """The current version of each procedure in use."""

    roles = {"list": STAFF, "retrieve": STAFF}
    queryset, serializer_class, filterset_class = ProcedureVersion.objects.none(), ProcedureSerializer, ProcedureFilter
    lookup_field, lookup_value_regex = "key", "[a-z][a-z0-9-]*"

    def get_queryset(self) -> QuerySet[ProcedureVersion]:
        if self.actor.is_anonymous:
            return self.queryset
        return ProcedureVersion.objects.filter(pk__in=[version.pk for version in publishing.in_use().values()])
