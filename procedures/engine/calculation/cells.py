"""Typed cells read into exact values."""

from __future__ import annotations

from typing import Any

from common.errors import Place, refuse, require_known
from common.text import Text, quoted, say
from procedures.engine.calculation.document import MAX_READINGS, RowData
from procedures.engine.calculation.figures import Problems, RowFigures
from procedures.engine.differences import is_difference
from procedures.engine.schema import STAGES, Column, Item
from procedures.metrology.questions import Ambiguous
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.readings import Reading, quantity, read
from procedures.metrology.units import TEMPERATURE, unit


def is_blank(typed: Any) -> bool:
    if isinstance(typed, list):
        return all(map(is_blank, typed))
    return typed is None or (isinstance(typed, str) and not typed.strip())


def unfilled(title: Text) -> Text:
    return say("请填写{title}。", "{title} is not filled in.", title=title)


def _text(typed: Any) -> str:
    if isinstance(typed, bool) or not isinstance(typed, str | int):
        raise refuse(
            "此处应为一个文本值，而不是 {typed}。", "Expected one value as text, not {typed}.", typed=quoted(typed)
        )
    return str(typed).strip()


def _read_either(typed: str, symbol: str) -> Reading:
    """Asks where a temperature and a difference would convert to different figures."""
    reading = read(typed, symbol)
    if unit(symbol).dimension == TEMPERATURE:
        step = read(typed, symbol, difference=True)
        if step.value != reading.value:
            why = Text("它可能是温度，也可能是温差", "it may be a temperature or a difference of two")
            raise Ambiguous(typed, (f"{reading.printed} {symbol}", f"{step.printed} {symbol}"), why)
    return reading


def read_number(typed: Any, column: Column, *, difference: bool | None = None) -> Reading:
    text = _text(typed)
    symbol = column.unit or ""
    reading = _read_either(text, symbol) if difference is None else read(text, symbol, difference=difference)
    if column.positive and reading.value <= 0:
        raise refuse(
            "{title}应大于零，而不是 {typed}。",
            "{title} must be above zero, not {typed}.",
            title=column.title,
            typed=quoted(typed),
        )
    return reading


def read_choice(typed: Any, column: Column) -> str:
    """A choice by its key or by either of its titles, as a pasted sheet would have it."""
    wanted = narrow(_text(typed)).casefold()
    for key, choice in column.choices.items():
        if wanted in (key.casefold(), choice.title.zh.casefold(), choice.title.en.casefold()):
            return key
    raise refuse(
        "{typed} 不是{title}的选项：{choices}。", "{typed} is not a choice of {title}: {choices}.",
        typed=quoted(typed), title=column.title, choices=", ".join(column.choices),
    )  # fmt: skip


def _read_runs(
    typed: Any, column: Column, difference: bool | None, place: Place, problems: Problems
) -> tuple[Reading, ...] | None:
    before, readings = len(problems), []
    with problems.catching(*place):
        if not isinstance(typed, list) or len(typed) > (MAX_READINGS if column.open_ended else column.runs):
            raise refuse(
                "{title}应为 {n} 个读数的列表，而不是 {typed}。", "{title} is a list of {n} readings, not {typed}.",
                title=column.title, n=f"{column.runs}…{MAX_READINGS}" if column.open_ended else column.runs, typed=quoted(typed),
            )  # fmt: skip
        for index, one in enumerate(typed):
            with problems.catching(*place, index):
                if not is_blank(one):
                    readings.append(read_number(one, column, difference=difference))
        if len(problems) == before and len(readings) < column.runs:
            gap = next((index for index, one in enumerate(typed) if is_blank(one)), len(typed))
            message = Text("{title}需要 {n} 个读数，现有 {has} 个。", "{title} needs {n} readings, and has {has}.")
            problems.add(
                "error",
                (*place, gap),
                message.format(title=column.title, n=column.runs, has=len(readings)),
                unfilled=True,
            )
    return tuple(readings) if len(problems) == before else None


def _read_cell(name: str, typed: Any, item: Item, figures: RowFigures, problems: Problems) -> None:
    column = item.cells[name]
    if column.choices:
        figures.texts[name] = read_choice(typed, column)
        figures.values |= {
            key: quantity(given).value for key, given in column.choices[figures.texts[name]].values.items()
        }
    elif column.unit is None:
        figures.texts[name] = _text(typed)
    elif not column.is_list:
        step = any(term.has_resolution and term.resolution == name for term in item.budget)
        reading = read_number(typed, column, difference=step or is_difference(item, name))
        if step and reading.value <= 0:
            raise refuse(
                "分辨力应大于零，而不是 {typed}。", "A resolution must be above zero, not {typed}.", typed=quoted(typed)
            )
        figures.readings[name] = (reading,)
        figures.values[name] = reading.value * unit(column.unit).factor
    elif runs := _read_runs(typed, column, is_difference(item, name), (*figures.place, name), problems):
        figures.readings[name] = runs
        figures.values[name] = tuple(run.value * unit(column.unit).factor for run in runs)


def read_row(item: Item, needed: frozenset[str], row: RowData, place: Place, problems: Problems) -> RowFigures:
    figures = RowFigures(place, values={name: quantity(typed).value for name, typed in item.constants.items()})
    cells = row.model_extra or {}
    for name in cells.keys() - item.cells.keys():
        with problems.catching(*place, name):
            require_known(name, item.cells)
    if row.stage:
        with problems.catching(*place, "stage"):
            require_known(row.stage, STAGES)
            figures.stage = row.stage
    for name, column in item.cells.items():
        typed = column.default if is_blank(cells.get(name)) else cells[name]
        if not is_blank(typed):
            with problems.catching(*place, name):
                _read_cell(name, typed, item, figures, problems)
        elif name in needed or not column.optional:
            at = (*place, name, 0) if column.is_list else (*place, name)
            problems.add("error" if name in needed else "blank", at, unfilled(column.title), unfilled=True)
    if {"range", "range_min"} <= figures.values.keys() and figures.value("range_min") >= figures.value("range"):
        problems.add(
            "error", (*place, "range_min"), Text("测量范围下限应小于上限。", "The range must start below its top.")
        )
    return figures
