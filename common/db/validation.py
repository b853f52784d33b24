"""Checks that every stored text and model passes, whichever way it arrived."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import ClassVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

from common.errors import Refusal, Refusals, located, refuse
from common.text import Text, as_text

# What XML, spreadsheets or PostgreSQL cannot hold.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Labelled(models.Model):
    """A model whose fields have one set of names for forms, lists, imports and the audit trail."""

    LABELS: ClassVar[Mapping[str, Text]] = {}

    class Meta:
        abstract = True


def without_controls(text: str) -> str:
    return _CONTROL.sub("", text)


def check_text(text: str) -> None:
    if found := _CONTROL.search(text):
        raise refuse(
            "含有不可见的控制字符 U+{code}。",
            "This holds the invisible control character U+{code}.",
            code=f"{ord(found[0]):04X}",
        )


def validate(instance: models.Model) -> None:
    for field in instance._meta.concrete_fields:
        if isinstance(value := getattr(instance, field.attname), str):
            setattr(instance, field.attname, value.strip().replace("\r\n", "\n"))
            with located(field.name):
                check_text(value)
    try:
        instance.full_clean(validate_constraints=False, validate_unique=False)
    except ValidationError as invalid:
        raise Refusals(
            [
                Refusal(as_text(message), () if name == NON_FIELD_ERRORS else (name,))
                for name, messages in invalid.message_dict.items()
                for message in messages
            ]
        ) from None


def check_unique(instance: Labelled, field: str, *within: str) -> None:
    value = getattr(instance, field)
    alike = type(instance)._default_manager.filter(**{name: getattr(instance, name) for name in (field, *within)})
    if alike.exclude(pk=instance.pk).exists():
        raise refuse(
            "{label}“{value}”已存在。",
            '{label} "{value}" already exists.',
            label=instance.LABELS[field],
            value=value,
            at=(field,),
        )
