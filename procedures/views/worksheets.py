from __future__ import annotations

from contextlib import suppress
from typing import Any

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


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        Worksheet.objects.select_related("author").order_by("-pk"),
        [
            *columns_of(Worksheet, "title", "author"),
            ListColumn(Text("更新时间", "Updated"), lambda one: one.updated_at),
        ],
        title=Text("不确定度工作表", "Uncertainty worksheets"),
        search=containing("title"),
        actions=[(Text("新建工作表", "New worksheet"), reverse("worksheet-new"))],
        tabs="procedures",
    )


def _posted(data: QueryDict) -> Cells:
    def typed(name: str) -> str:
        return without_controls(str(data.get(name, ""))).strip()

    tables = {}
    for table, columns in TABLES.items():
        rows = ({column: typed(f"{table}.{index}.{column}") for column in columns} for index in range(MAX_ROWS))
        tables[table] = [row for row in rows if any(text for column, text in row.items() if column != "kind")]
    return Cells.model_validate({name: typed(name) for name in Cells.model_fields} | tables)


def _form(cells: Cells, title: str) -> dict[str, Any]:
    typed, tables = {"title": title, **cells.model_dump()}, []
    for (table, columns), heading in zip(TABLES.items(), HEADINGS, strict=True):
        rows = enumerate([*typed[table], *[dict[str, str]()] * SPARE_ROWS][:MAX_ROWS])
        lines = [
            [(f"{table}.{index}.{key}", label, row.get(key, "")) for key, label in columns.items()]
            for index, row in rows
        ]
        tables.append((heading, columns.values(), lines))
    return {
        "fields": {
            part: [(key, label, typed[key], example) for key, label, example in fields]
            for part, fields in FIELDS.items()
        },
        "tables": tables,
        "sizes": worksheets.SIZES,
        "rounding": cells.rounding,
        "roundings": {key: words for key, words in Lab.ROUNDINGS.items() if key},
    }


def worksheet_context(worksheet: Worksheet) -> dict[str, Any]:
    """The linear result now, and the simulation if it has been run."""
    document = worksheets.translate(worksheets.cells_of(worksheet)).document()
    evaluated = budgets.evaluate(document.model_copy(update={"monte_carlo": None}))
    shown = presentation.show(evaluated.budget, document.unit, {}, simulations.budget_request(document))
    return {
        "worksheet": worksheet,
        "document": document,
        "evaluated": evaluated,
        "shown": shown,
        "model": equations.typeset(formula(document.model).root, equations.GREEK),
        "values": [
            (name, document.inputs[name].value or brief(value, 12), document.inputs[name])
            for name, value in evaluated.values.items()
        ],
        "relative": 100 * evaluated.U / abs(float(evaluated.value)) if evaluated.value else None,
    }


@allow(*STAFF)
def worksheet(request: Request, pk: int | None = None) -> HttpResponse:
    found = get_object_or_404(Worksheet, pk=pk) if pk else Worksheet()
    cells, errors, title = worksheets.cells_of(found), dict[str, Text](), found.title
    if request.method == "POST":
        cells, title = _posted(request.POST), request.POST.get("title", "")
        try:
            worksheets.save(request.user, found, title, cells)
        except Refusal as refusal:
            errors["title"] = refusal.message
        else:
            with suppress(Refusal):  # The page that follows shows the fault at its cell.
                if (document := worksheets.translate(cells).document()).monte_carlo:
                    simulations.ask_for(simulations.budget_request(document))
            messages.success(request, str(SAVED))
            return redirect(found.get_absolute_url() + "#result")
    context: dict[str, Any] = {"worksheet": found}
    if found.pk and not errors:
        try:
            context = worksheet_context(found)
        except Refusal as refusal:
            errors = {worksheets.translate(cells).cell_at(one.place): one.message for one in refusal.each()}
    context |= _form(cells, title) | {"errors": errors}
    return render(
        request, "procedures/worksheet.html", context | {"title": found.title or Text("新建工作表", "New worksheet")}
    )
