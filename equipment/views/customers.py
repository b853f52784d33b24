"""Customers and their instruments. An instrument's own page shows certificates, so it lives with them."""

from __future__ import annotations

from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts import audit
from accounts.access import Request, allow
from accounts.forms import NewAccountForm
from accounts.models import STAFF, Role
from common.db.search import containing
from common.text import Text, as_text, say
from common.web.forms import bind, form_page
from common.web.listing import columns_of, list_page
from equipment import forms, listing, search, services
from equipment.models import Customer, Instrument

IMPORT = Text("从表格导入", "Import")
_HISTORY_SHOWN = 20


@allow(*STAFF)
def customers(request: Request) -> HttpResponse:
    return list_page(
        request,
        Customer.objects.order_by("name"),
        listing.CUSTOMERS,
        title=Text("客户", "Customers"),
        search=containing("name", "contact", "phone"),
        actions=[
            (Text("登记客户", "New customer"), reverse("customer-new")),
            (IMPORT, reverse("import", args=["customers"])),
        ],
        exported=columns_of(Customer, *Customer.LABELS),
    )


@allow(*STAFF)
def customer(request: Request, pk: int) -> HttpResponse:
    owner = get_object_or_404(Customer, pk=pk)
    return list_page(
        request,
        owner.instruments.order_by("-pk"),
        listing.OWN_INSTRUMENTS,
        title=as_text(owner.name),
        search=search.instruments,
        template="equipment/customer.html",
        customer=owner,
        accounts=owner.accounts.select_related("user"),
        history=audit.history(owner)[:_HISTORY_SHOWN],
    )


@allow(*STAFF)
def customer_edit(request: Request, pk: int | None = None) -> HttpResponse:
    on_file = get_object_or_404(Customer, pk=pk) if pk else None
    form = bind(request, forms.CustomerForm, instance=on_file)
    title = Text("修改客户", "Edit customer") if on_file else Text("登记客户", "New customer")

    def save(_: object) -> Customer:
        return services.save_customer(request.user, form.instance)

    return form_page(request, form, save, title=title, back=on_file or "customers")


@allow(Role.MANAGER)
def account_new(request: Request, pk: int) -> HttpResponse:
    owner = get_object_or_404(Customer, pk=pk)
    form = bind(request, NewAccountForm)
    title = say("为 {name} 开通账户", "Open an account for {name}", name=owner.name)

    def add(data: dict[str, Any]) -> None:
        services.add_account(request.user, owner, form.instance, data["new_password"])

    return form_page(request, form, add, title=title, back=owner)


@allow(*STAFF)
def instruments(request: Request) -> HttpResponse:
    due = Q(due_on__lte=request.lab.today() + listing.DUE_SOON, retired=False)
    return list_page(
        request,
        services.instruments_for(request.user).order_by("-pk"),
        listing.INSTRUMENTS,
        title=Text("被校仪器", "Instruments"),
        search=search.instruments,
        filters={"due": (Text("即将到期或已过期", "Due or overdue"), due)},
        actions=[
            (Text("登记仪器", "New instrument"), reverse("instrument-new")),
            (IMPORT, reverse("import", args=["instruments"])),
        ],
        exported=columns_of(Instrument, *Instrument.LABELS),
    )


@allow(*STAFF)
def instrument_edit(request: Request, pk: int | None = None) -> HttpResponse:
    on_file = get_object_or_404(Instrument, pk=pk) if pk else None
    initial = {} if on_file else {"customer": request.GET.get("customer")}
    form = bind(request, forms.InstrumentForm, instance=on_file, initial=initial)
    title = Text("修改仪器", "Edit instrument") if on_file else Text("登记仪器", "New instrument")

    def save(_: object) -> Instrument:
        return services.save_instrument(request.user, form.instance)

    return form_page(request, form, save, title=title, back=on_file or "instruments")
