"""Forms that only collect: the service they call decides, and its refusals land beside the field."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from common.dates import read_date
from common.errors import Refusal
from common.text import Text

SAVED = Text("已保存。", "Saved.")
SAVE = Text("保存", "Save")


class DateField(forms.DateField):
    def __init__(self, **options: Any) -> None:
        attributes = {"placeholder": Text("年-月-日", "year-month-day"), "class": "short"}
        super().__init__(widget=forms.DateInput(attributes, "%Y-%m-%d"), **options)

    def to_python(self, value: Any) -> date | None:
        if isinstance(value, date):
            return value
        if not value or not value.strip():
            return None
        try:
            return read_date(value)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal.message)) from None


def password_field(*, new: bool = False, required: bool = True) -> forms.CharField:
    purpose = "new-password" if new else "current-password"
    widget = forms.PasswordInput({"autocomplete": purpose})
    return forms.CharField(widget=widget, strip=False, required=required, max_length=200)


def long_text(*, required: bool = True) -> forms.CharField:
    return forms.CharField(widget=forms.Textarea({"rows": 3}), required=required, max_length=2000)


class Form(forms.Form):
    labels: Mapping[str, Text] = {}
    hints: Mapping[str, Text] = {}
    options: Mapping[str, Mapping[Any, Text | str]] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        instance = getattr(self, "instance", None)  # Only a model's form has one.
        model_labels = getattr(instance, "LABELS", {})
        labels = {**model_labels, **self.labels}
        for name, field in self.fields.items():
            field.label = str(labels[name])
            field.help_text = str(self.hints.get(name, ""))
            if name in self.options:
                self.offer(name, self.options[name])

    def offer(self, name: str, options: Mapping[Any, Text | str]) -> None:
        """Turn a field into a choice among these options."""
        old = self.fields[name]
        choices = [(key, str(title)) for key, title in options.items()]
        self.fields[name] = forms.ChoiceField(
            choices=choices, label=old.label, help_text=old.help_text, required=old.required, initial=old.initial
        )

    def show(self, refusal: Refusal) -> None:
        """Put each fault beside its field, or above the form where it has none here."""
        for fault in refusal.each():
            field_name = None
            if fault.place and fault.place[0] in self.fields:
                field_name = str(fault.place[0])
            self.add_error(field_name, str(fault.message))


def _form_field(field: models.Field[Any, Any], **options: Any) -> forms.Field | None:
    if isinstance(field, models.DateField):
        return DateField(required=not field.blank)
    if isinstance(field, models.ForeignKey):
        return field.formfield(empty_label="—", **options)
    if isinstance(field, models.TextField):
        return long_text(required=not field.blank)
    return field.formfield(**options)


class ModelForm(Form, forms.ModelForm):
    class Meta:
        formfield_callback = _form_field

    def validate_unique(self) -> None:
        """Left to the service, whose message names the clash."""


def bind(request: HttpRequest, form_class: Callable[..., Any], **options: Any) -> Any:
    if request.method == "POST":
        return form_class(request.POST, request.FILES, **options)
    return form_class(**options)


def form_page(
    request: HttpRequest,
    form: Form,
    act: Callable[[dict[str, Any]], Any],
    *,
    title: Text,
    back: Any = None,
    done: Text | None = SAVED,
    button: Text = SAVE,
    template: str = "common/form.html",
    **context: Any,
) -> HttpResponse:
    """`act` returns where to go next, or None for `back`. `back` is a URL name, a path or a model."""
    if form.is_bound and form.is_valid():
        try:
            onward = act(form.cleaned_data)
        except Refusal as refusal:
            form.show(refusal)
        else:
            if done:
                messages.success(request, str(done))
            if isinstance(onward, HttpResponse):
                return onward
            return redirect(onward or back or request.path)
    cancel = redirect(back).url if back else ""
    return render(request, template, {"form": form, "title": title, "cancel": cancel, "button": button, **context})
