"""The pages of free-standing uncertainty budgets."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import Request, allow
from accounts.models import STAFF, Lab
from common.db.search import containing
from common.db.validation import without_controls
from common.errors import Refusal
from common.text import Text
from common.web.forms import SAVED
from common.web.listing import ListColumn, columns_of, list_page
from procedures.metrology.formulas.formula import formula
from procedures.metrology.rounding import brief
from procedures.models import Worksheet
from procedures.uncertainty import budgets, equations, presentation, simulations, worksheets
from procedures.uncertainty.worksheets import TABLES, Cells

SPARE_ROWS = 3
MAX_ROWS = 300
HEADINGS = (Text("输入量", "Inputs"), Text("不确定度分量", "Components"), Text("相关性", "Correlations"))
# Each field's name, label and example.
FIELDS = {
    "main": [
        ("title", Worksheet.LABELS["title"], ""),
        ("model", Text("测量模型 y =", "Model, y ="), "V / I * cos(phi)"),
        ("unit", Text("y 的单位", "Unit of y"), ""),
    ],
    "more": [
        ("k", Text("包含因子 k", "Coverage factor k"), "2"),
        ("p", Text("或包含概率 p", "Or probability p"), "0.95"),
        ("trials", Text("蒙特卡洛试验次数", "Monte Carlo trials"), "1000000"),
        ("seed", Text("随机数种子", "Seed"), "1"),
    ],
}
# Of an input whose value was not typed, such as the mean of its readings.
_CALCULATED_DIGITS = 12
_NEW_WORKSHEET = Text("新建工作表", "New worksheet")


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        Worksheet.objects.select_related("author").order_by("-pk"),
        [
            *columns_of(Worksheet, "title", "author"),
            ListColumn(Text("更新时间", "Updated"), lambda sheet: sheet.updated_at),
        ],
        title=Text("不确定度工作表", "Uncertainty worksheets"),
        search=containing("title"),
        actions=[(_NEW_WORKSHEET, reverse("worksheet-new"))],
        tabs="procedures",
    )


class _InputCell(NamedTuple):
    name: str
    label: Text
    value: str


class _InputField(NamedTuple):
    name: str
    label: Text
    value: str
    example: str


class _InputTable(NamedTuple):
    heading: Text
    labels: list[Text]
    rows: list[list[_InputCell]]


def _typed_text(data: QueryDict, name: str) -> str:
    return without_controls(str(data.get(name, ""))).strip()


def _posted_rows(data: QueryDict, table: str) -> list[dict[str, str]]:
    rows = []
    for index in range(MAX_ROWS):
        row = {column: _typed_text(data, f"{table}.{index}.{column}") for column in TABLES[table]}
        # A kind is chosen from a list, so even an untouched row has one.
        is_filled = any(text for column, text in row.items() if column != "kind")
        if is_filled:
            rows.append(row)
    return rows


def _posted_cells(data: QueryDict) -> Cells:
    typed: dict[str, Any] = {name: _typed_text(data, name) for name in Cells.model_fields}
    for table in TABLES:
        typed[table] = _posted_rows(data, table)
    return Cells.model_validate(typed)


def _input_table(table: str, heading: Text, typed_rows: list[Mapping[str, str]]) -> _InputTable:
    columns = TABLES[table]
    spare_rows: list[Mapping[str, str]] = [{}] * SPARE_ROWS
    rows = []
    for index, row in enumerate((typed_rows + spare_rows)[:MAX_ROWS]):
        rows.append([_InputCell(f"{table}.{index}.{key}", label, row.get(key, "")) for key, label in columns.items()])
    return _InputTable(heading, list(columns.values()), rows)


def _form_context(cells: Cells, title: str) -> dict[str, Any]:
    typed = {"title": title, **cells.model_dump()}
    fields = {}
    for part, declared in FIELDS.items():
        fields[part] = [_InputField(name, label, typed[name], example) for name, label, example in declared]
    tables = [_input_table(table, heading, typed[table]) for table, heading in zip(TABLES, HEADINGS, strict=True)]
    return {
        "fields": fields,
        "tables": tables,
        "sizes": worksheets.SIZES,
        "rounding": cells.rounding,
        "roundings": {key: words for key, words in Lab.ROUNDINGS.items() if key},
    }


def worksheet_context(worksheet: Worksheet) -> dict[str, Any]:
    """The linear result now, and the simulation if it has been run."""
    document = worksheets.translate(worksheets.cells_of(worksheet)).document()
    evaluated = budgets.evaluate(document.model_copy(update={"monte_carlo": None}))
    budget_table = presentation.show(evaluated.budget, document.unit, {}, simulations.budget_request(document))
    model = equations.typeset(formula(document.model).root, equations.GREEK)
    values = []
    for name, value in evaluated.values.items():
        given = document.inputs[name]
        values.append((name, given.value or brief(value, _CALCULATED_DIGITS), given))
    percent = None
    if evaluated.value:
        percent = 100 * evaluated.U / abs(float(evaluated.value))
    return {
        "worksheet": worksheet,
        "document": document,
        "evaluated": evaluated,
        "shown": budget_table,
        "model": model,
        "values": values,
        "relative": percent,
    }


def _start_simulation(cells: Cells) -> None:
    with suppress(Refusal):  # The page that follows shows the fault at its cell.
        document = worksheets.translate(cells).document()
        if document.monte_carlo:
            simulations.ask_for(simulations.budget_request(document))


@allow(*STAFF)
def worksheet(request: Request, pk: int | None = None) -> HttpResponse:
    sheet = get_object_or_404(Worksheet, pk=pk) if pk else Worksheet()
    cells = worksheets.cells_of(sheet)
    title = sheet.title
    errors: dict[str, Text] = {}
    if request.method == "POST":
        cells = _posted_cells(request.POST)
        title = request.POST.get("title", "")
        try:
            worksheets.save(request.user, sheet, title, cells)
        except Refusal as refusal:
            errors["title"] = refusal.message
        else:
            _start_simulation(cells)
            messages.success(request, str(SAVED))
            return redirect(sheet.get_absolute_url() + "#result")

    context: dict[str, Any] = {"worksheet": sheet}
    if sheet.pk and not errors:
        try:
            context = worksheet_context(sheet)
        except Refusal as refusal:
            translation = worksheets.translate(cells)
            errors = {translation.cell_at(fault.place): fault.message for fault in refusal.each()}
    context |= _form_context(cells, title)
    context["errors"] = errors
    context["title"] = sheet.title or _NEW_WORKSHEET
    return render(request, "procedures/worksheet.html", context)
