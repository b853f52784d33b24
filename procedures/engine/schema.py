"""The procedure file, format 1. docs/procedures.md is its reference."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from common.files.json_toml import Section
from common.text import Text
from procedures.metrology.budget import Distribution
from procedures.metrology.rounding import Mode


def _in_both_languages(given: Any) -> Any:
    return {"zh": given, "en": given} if isinstance(given, str) else given


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Key = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]{0,39}$")]
Words = Annotated[Text, BeforeValidator(_in_both_languages)]
Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]

Function = Literal["dc", "ac", "source", "measure"]
Functions = Annotated[tuple[Function, ...], BeforeValidator(_as_list)]

RANGE_MIN = Text("测量范围下限", "Range from")
STAGES = {"before": Text("调整前", "Before adjustment"), "after": Text("调整后", "After adjustment")}


class Rounding(Section):
    digits: int = Field(2, ge=1, le=4)
    mode: Mode = "up"


class Choice(Section):
    title: Words
    values: dict[Key, str] = {}


def _plain_choices(given: Any) -> Any:
    """A list of names is short for choices that are their own titles."""
    if not isinstance(given, list):
        return given
    return {str(name): {"title": str(name)} for name in given}


class Column(Section):
    """A cell to type in: a number where it has a unit, a choice where it has choices, otherwise text."""

    title: Words
    unit: str | None = None
    symbol: str = ""
    choices: Annotated[dict[str, Choice], BeforeValidator(_plain_choices)] = {}
    runs: int = Field(1, ge=1, le=20)
    open_ended: bool = False
    setting: bool = False
    positive: bool = False
    optional: bool = False
    default: str = ""
    non_negative: bool = False
    # True for a value that is chosen and set, false for one that is observed. Older files do not say.
    set_point: bool | None = None
    # For a temperature that should be the room's: how far from it is too far.
    near_room: str = ""

    @property
    def is_list(self) -> bool:
        return self.runs > 1 or self.open_ended


class Derived(Section):
    title: Words
    formula: str
    unit: str
    symbol: str = ""
    decimals: int | None = Field(None, ge=0, le=15)
    non_negative: bool = False


class Result(Derived):
    uncertainty: bool = True
    reference_limit: str = ""


class BudgetTerm(Section):
    kind: Literal["scatter", "repeatability", "resolution", "standard", "limit"]
    of: Names = Field(min_length=1)
    title: Words | None = None
    when: dict[str, str] = {}
    averaged: int = Field(1, ge=1, le=1000)
    resolution: str = "resolution"
    varies_with: Names = ()
    agree_within: str = ""
    role: str = ""
    covers: str = ""
    thermocouple: str = ""
    relative_to: str = ""
    accuracy: str = ""
    distribution: Distribution = "rectangular"

    @property
    def has_series(self) -> bool:
        return self.kind in ("scatter", "repeatability")

    @property
    def has_resolution(self) -> bool:
        return self.kind in ("scatter", "resolution")


class Points(Section):
    at_least: int = Field(1, ge=1, le=100)
    column: str = ""
    of_range: tuple[str, ...] = ()
    values: tuple[str, ...] = ()


class Item(Section):
    title: Words
    clause: str = ""
    method: Words | None = None
    note: Words | None = None
    record_title: Words | None = None
    rounding: Rounding = Rounding()
    probability: float | None = Field(None, ge=0.5, lt=1)
    group_by: str = ""
    point: str = ""
    points: Points = Points()
    constants: dict[Key, str] = {}
    columns: dict[Key, Column] = Field(min_length=1, max_length=30)
    derived: dict[Key, Derived] = Field({}, max_length=30)
    results: dict[Key, Result] = Field(min_length=1, max_length=10)
    budget: tuple[BudgetTerm, ...] = Field(min_length=1, max_length=40)
    certificate_columns: tuple[str, ...] = ()
    record_columns: tuple[str, ...] = ()

    @cached_property
    def cells(self) -> dict[str, Column]:
        """The columns, with the lower end that every range may have."""
        cells = {}
        for name, column in self.columns.items():
            if name == "range" and "range_min" not in self.columns:
                cells["range_min"] = Column(title=RANGE_MIN, unit=column.unit, setting=True, optional=True)
            cells[name] = column
        return cells

    @cached_property
    def steps(self) -> dict[str, Derived]:
        """What is calculated, in the order of calculation."""
        return {**self.derived, **self.results}

    @cached_property
    def quantities(self) -> dict[str, Column | Derived]:
        numbers = {name: column for name, column in self.cells.items() if column.unit is not None}
        return {**numbers, **self.steps}

    @property
    def choice_values(self) -> list[dict[str, str]]:
        """For each choice of each column, the values that it gives to the formulas."""
        return [choice.values for column in self.columns.values() for choice in column.choices.values()]

    def unit_of(self, name: str) -> str:
        return self.quantities[name].unit or ""

    @cached_property
    def main_result(self) -> str:
        for name, result in self.results.items():
            if result.uncertainty:
                return name
        return ""

    @cached_property
    def ranked_result(self) -> str:
        for name, result in self.results.items():
            if result.reference_limit:
                return name
        return self.main_result

    @cached_property
    def point_name(self) -> str:
        """The quantity that says where on the scale a row lies."""
        if self.point:
            return self.point
        if self.points.column:
            return self.points.column
        for name, column in self.columns.items():
            if column.unit is not None and not column.setting:
                return name
        return self.main_result

    def is_set_point(self, name: str) -> bool:
        """Where the file does not say, only a suggested point that no uncertainty acts on is surely no observation."""
        column = self.cells.get(name)
        if column is None:
            return False
        if column.set_point is not None:
            return column.set_point
        return name == self.points.column and not any(name in term.of for term in self.budget)

    @cached_property
    def series_terms(self) -> dict[str, BudgetTerm]:
        return {term.of[0]: term for term in self.budget if term.has_series}

    @cached_property
    def roles(self) -> tuple[str, ...]:
        roles = [term.role for term in self.budget if term.kind == "standard"]
        return tuple(dict.fromkeys(roles))


class StandardRole(Section):
    title: Words
    required: str = ""
    covers_range: bool = False
    note: Words | None = None
    function: Functions = Field((), max_length=4)


class Conditions(Section):
    temperature: str = ""
    humidity: str = ""
    pressure: str = ""
    mains_voltage: str = ""
    mains_frequency: str = ""
    undisturbed: bool = False


CONDITIONS = {
    "temperature": Column(title=Text("温度", "Temperature"), unit="℃"),
    "humidity": Column(title=Text("相对湿度", "Relative humidity"), unit="%"),
    "pressure": Column(title=Text("大气压力", "Air pressure"), unit="kPa", optional=True),
    "mains_voltage": Column(title=Text("供电电压", "Mains voltage"), unit="V", optional=True),
    "mains_frequency": Column(title=Text("供电频率", "Mains frequency"), unit="Hz", optional=True),
}


class Verdict(Section):
    item: str
    allowed: str


class ExpectedFigure(Section):
    """One figure of a worked example: what the product must report, and what the source printed."""

    item: str
    row: int = Field(1, ge=1)
    result: str
    value: str
    U: str | None = None
    printed: str = ""


class Example(Section):
    source: Words
    difference: Words | None = None
    standards: dict[str, Any] = {}
    items: dict[str, Any]
    expect: tuple[ExpectedFigure, ...] = Field(min_length=1)


class Procedure(Section):
    format: Literal[1]
    key: Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9-]{0,59}$")]
    version: int = Field(ge=1, le=1_000_000)
    title: Words
    subject: Words
    designation: str = Field("", max_length=100)
    document: Literal["certificate", "process_analysis"] = "certificate"
    interval_months: int = Field(12, ge=1, le=120)
    appearance: Words | None = None
    conditions: Conditions = Conditions()
    fields: dict[Key, Column] = Field({}, max_length=30)
    standards: dict[Key, StandardRole] = Field({}, max_length=20)
    items: dict[Key, Item] = Field(min_length=1, max_length=40)
    verdict: Verdict | None = None
    examples: tuple[Example, ...] = Field((), max_length=50)
