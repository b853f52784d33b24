"""Checks that every stored text and model passes, whichever way it arrived."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import ClassVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

from common.errors import Refusal, Refusals, located
from common.text import Text, as_text

# What XML, spreadsheets or PostgreSQL cannot hold.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

_HOLDS_CONTROL = Text("含有不可见的控制字符 U+{code}。", "This holds the invisible control character U+{code}.")
_ALREADY_EXISTS = Text("{label}“{value}”已存在。", '{label} "{value}" already exists.')


class Labelled(models.Model):
    """A model whose fields have one set of names for forms, lists, imports and the audit trail."""

    LABELS: ClassVar[Mapping[str, Text]] = {}

    class Meta:
        abstract = True


def without_controls(text: str) -> str:
    return _CONTROL.sub("", text)


def check_text(text: str) -> None:
    control = _CONTROL.search(text)
    if control:
        code = f"{ord(control.group()):04X}"
        raise Refusal(_HOLDS_CONTROL.format(code=code))


def _as_refusals(invalid: ValidationError) -> Refusals:
    refusals = []
    for field, messages in invalid.message_dict.items():
        place = () if field == NON_FIELD_ERRORS else (field,)
        for message in messages:
            refusals.append(Refusal(as_text(message), place))
    return Refusals(refusals)


def validate(instance: models.Model) -> None:
    """Also trims the instance's texts, and gives them one kind of line ending."""
    for field in instance._meta.concrete_fields:
        value = getattr(instance, field.attname)
        if isinstance(value, str):
            setattr(instance, field.attname, value.strip().replace("\r\n", "\n"))
            with located(field.name):
                check_text(value)
    try:
        instance.full_clean(validate_constraints=False, validate_unique=False)
    except ValidationError as invalid:
        raise _as_refusals(invalid) from None


def check_unique(instance: Labelled, field: str, *within: str) -> None:
    same_values = {name: getattr(instance, name) for name in (field, *within)}
    duplicates = type(instance)._default_manager.filter(**same_values).exclude(pk=instance.pk)
    if duplicates.exists():
        message = _ALREADY_EXISTS.format(label=instance.LABELS[field], value=same_values[field])
        raise Refusal(message, (field,))
