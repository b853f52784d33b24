"""Which columns an item's table has, in what order, and under what headings."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from common.text import Text, say
from procedures.engine.calculation.figures import ItemFigures
from procedures.engine.file_checks import LAYOUT_ENTRY
from procedures.engine.schema import STAGES, Item
from procedures.metrology.rounding import brief
from records.report import sheet

COVERAGE_FACTOR = Text("包含因子 k", "k")
DECISION = Text("判定", "Decision")


class TableColumn(NamedTuple):
    what: str  # "value", "U", "k", "limit" or "outcome"
    name: str
    run: int | None = None


def _default_layout(item: Item, raw: bool) -> list[str]:
    resolutions = [term.resolution for term in item.budget if term.has_resolution]
    layout = [name for name in item.columns if name not in resolutions]
    if raw:
        layout += item.derived
    for name, result in item.results.items():
        layout += [name, f"U({name})"] if result.uncertainty else [name]
    return layout


def _results_before_uncertainties(layout: Sequence[str]) -> list[TableColumn]:
    """A result that the layout puts after its U, or leaves out, goes just before it."""
    ordered = []
    for match in filter(None, map(LAYOUT_ENTRY.fullmatch, layout)):
        entry = TableColumn(what=match[1] or "value", name=match[2])
        if entry.what == "U":
            ordered.append(TableColumn("value", entry.name))
        ordered.append(entry)
    return list(dict.fromkeys(ordered))


def entries(figures: ItemFigures, layout: Sequence[str], raw: bool) -> list[TableColumn]:
    item = figures.item
    layout = layout or _default_layout(item, raw)
    if raw:  # A raw record leaves out no reading, whatever the layout.
        layout = [*layout, *item.columns]
    filled = {name for row in figures.rows for name in (*row.readings, *row.texts)}
    found = []
    for entry in _results_before_uncertainties(layout):
        column = item.cells.get(entry.name)
        if column and column.runs > 1 and not column.open_ended:
            found += [TableColumn("value", entry.name, run) for run in range(column.runs)]
        elif not (column and column.optional) or entry.name in filled:
            found.append(entry)
        if entry.what == "U" and item.probability:
            found.append(TableColumn("k", entry.name))
    return found


def uncertainty_of(result: Text, symbol: str = "U") -> Text:
    if not result.en.isascii() and result.en == result.zh:  # It has no English title.
        return Text(f"{result.zh}的扩展不确定度 {symbol}", symbol)
    # "Error" loses its capital inside a phrase, and "DC voltage" does not.
    is_ordinary_word = result.en[1:2].islower() and result.en != result.zh
    english = result.en[0].lower() + result.en[1:] if is_ordinary_word else result.en
    return say("{result}的扩展不确定度 {U}", "{U} of {result}", result=Text(result.zh, english), U=symbol)


def header(item: Item, entry: TableColumn, judged: Collection[str], stage: str = "") -> sheet.Header:
    about = item.cells.get(entry.name) or item.steps[entry.name]
    title = about.title
    symbol = ""
    if entry.what == "U":
        symbol = f"U (p={brief(item.probability * 100)}%)" if item.probability else "U (k=2)"
        title = uncertainty_of(title, symbol)
    elif entry.what == "k":
        title = COVERAGE_FACTOR
        symbol = "k"
    elif entry.what == "limit":
        title += Text("要求", ", reference")
    elif entry.what == "outcome":
        title = title + " " + DECISION if len(judged) > 1 else DECISION
    elif entry.run is not None:
        title += f" {entry.run + 1}"
    return sheet.Header(
        title=title,
        unit="" if entry.what in ("k", "outcome") else about.unit or "",
        stage=STAGES.get(stage),
        symbol=symbol,
        shows=entry.what,
        quantity=entry.name,
    )
