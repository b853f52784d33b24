"""What a procedure's shape cannot show: unknown names, dimensions that disagree, terms that do not fit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from common.errors import Refusal, Refusals, located, refuse, require_known
from common.text import Text, quoted
from procedures.engine import differences
from procedures.engine.file_statements import sample_point, statements_in
from procedures.engine.remembering import once_each
from procedures.engine.schema import CONDITIONS, BudgetTerm, Column, Item, Procedure, Result
from procedures.metrology import editions
from procedures.metrology.formulas.dimensions import dimension_of, is_per_run
from procedures.metrology.formulas.formula import RESERVED, formula
from procedures.metrology.formulas.kinds import check_kinds
from procedures.metrology.limits import limit
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.accuracy import Statement, statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import StatementTerm as StatedTerm
from procedures.metrology.typed.readings import number, quantity, read
from procedures.metrology.typed.spans import span
from procedures.metrology.units import TEMPERATURE, Dimension, describe, unit

LAYOUT_ENTRY = re.compile(r"(?:(U|limit)\()?(\w+)\)?")
STATEMENT_KEYS = ("accuracy", "agree_within", "required")
_ROW_KEYS = ("stage", "repeatability", "standards", "deleted")
_TERM_KEYS = {
    "scatter": {"averaged", "resolution", "varies_with", "agree_within"},
    "repeatability": {"averaged", "varies_with", "agree_within"},
    "resolution": {"resolution"},
    "standard": {"role", "covers", "thermocouple", "relative_to"},
    "limit": {"accuracy", "distribution"},
}


def _agree(found: Dimension, wanted: Dimension) -> None:
    if found != wanted:
        raise refuse(
            "量纲不一致：得到 {found}，需要 {wanted}。", "Dimensions disagree: this is in {found}, but {wanted} is needed.",
            found=describe(found), wanted=describe(wanted),
        )  # fmt: skip


def _limit(typed: str, symbol: str) -> None:
    if typed:
        _agree(span(typed, symbol).dimension, unit(symbol).dimension)


def _reference_limit(typed: str, symbol: str) -> None:
    try:
        limit(typed, symbol)
    except Refusal:
        _agree(_dimension_of_range(typed, symbol), unit(symbol).dimension)
        raise


def _dimension_of_range(typed: str, symbol: str) -> Dimension:
    try:
        return span(typed, symbol).dimension
    except Refusal:
        return unit(symbol).dimension


def _near_room(column: Column) -> None:
    _agree(unit(column.unit or "").dimension, TEMPERATURE)
    if column.is_list or read(column.near_room, column.unit or "", difference=True).value <= 0:
        raise refuse(
            "near_room 用于单个温度读数，且应大于零。", "near_room is for one temperature, and must be above zero."
        )


def _terms_at(stated: Statement, point: MeasuringPoint) -> Sequence[StatedTerm]:
    return [term for terms in stated.settled(point) for term in terms] if editions.is_current() else stated.terms


class _Review:
    def __init__(self, procedure: Procedure) -> None:
        self.procedure = procedure
        self.faults: list[Refusal] = []

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        try:
            with located(*place):
                yield
        except Refusal as fault:
            self.faults.append(fault)

    def run(self) -> None:
        procedure = self.procedure
        for name, column in CONDITIONS.items():
            with self.at("conditions", name):
                _limit(getattr(procedure.conditions, name), column.unit or "")
        for name, role in procedure.standards.items():
            with self.at("standards", name, "required"):
                if role.required:
                    statement(role.required)
        for name, column in procedure.fields.items():
            with self.at("fields", name):
                self.column(column)
                if column.is_list:
                    raise refuse("表头字段只能有一个值。", "A heading field holds one value.")
                if column.near_room:
                    raise refuse("表头字段不使用此键。", "A heading field does not take this key.", at=("near_room",))
        for key, item in procedure.items.items():
            before = len(self.faults)
            for stage in (self.names, self.formulas, self.rest, self.questions):
                if len(self.faults) == before:  # Each stage leans on the one before.
                    stage(key, item)
        with self.at("verdict"):
            self.verdict()

    def verdict(self) -> None:
        verdict, procedure = self.procedure.verdict, self.procedure
        if (verdict is None) != (procedure.document == "certificate"):
            raise refuse(
                "verdict 与 process_analysis 须同时使用。", 'A verdict goes with document = "process_analysis".'
            )
        if verdict and not self.faults:
            require_known(verdict.item, procedure.items)
            require_known(verdict.allowed, [name for name, field in procedure.fields.items() if field.unit is not None])
            item = procedure.items[verdict.item]
            _agree(
                unit(procedure.fields[verdict.allowed].unit or "").dimension,
                unit(item.unit_of(item.main_result)).dimension,
            )

    @staticmethod
    def column(column: Column) -> None:
        if column.unit is not None:
            with located("unit"):
                unit(column.unit)
                if column.choices:
                    raise refuse("一列不能既有单位又有选项。", "A column has a unit or choices, not both.")
        elif column.is_list:
            raise refuse("多个读数的列需要单位。", "A column of several readings needs a unit.")
        with located("default"):
            if column.default and column.choices:
                require_known(column.default, column.choices)
            elif column.default and column.unit is not None:
                read(column.default, column.unit)
        with located("near_room"):
            if column.near_room:
                _near_room(column)
        with located("choices"):
            shapes = {
                frozenset((name, quantity(typed).dimension) for name, typed in choice.values.items())
                for choice in column.choices.values()
            }
            if len(shapes) > 1:
                raise refuse(
                    "各选项须给出名称和量纲相同的值。",
                    "Every choice must give the same values, in the same dimensions.",
                )

    def names(self, key: str, item: Item) -> None:
        chosen = [name for c in item.columns.values() for one in list(c.choices.values())[:1] for name in one.values]
        every = [*item.cells, *item.constants, *chosen, *item.derived, *item.results]
        for name in dict.fromkeys(every):
            with self.at("items", key):
                if every.count(name) > 1 or name in RESERVED + _ROW_KEYS:
                    raise refuse(
                        "名称 {name} 重复或为保留字。",
                        "The name {name} is used twice, or is reserved.",
                        name=quoted(name),
                    )
        for name, column in item.columns.items():
            with self.at("items", key, "columns", name):
                self.column(column)
                if name in ("range", "range_min") and (column.unit is None or column.is_list):
                    raise refuse("测量范围应为带单位的单个数。", "A range is one number with a unit.")
        for name, typed in item.constants.items():
            with self.at("items", key, "constants", name):
                quantity(typed)

    def formulas(self, key: str, item: Item) -> None:
        dimensions = {name: unit(c.unit).dimension for name, c in item.cells.items() if c.unit is not None}
        given = [item.constants, *(choice.values for c in item.columns.values() for choice in c.choices.values())]
        dimensions |= {name: quantity(typed).dimension for values in given for name, typed in values.items()}
        lists = {name for name, column in item.columns.items() if column.is_list}
        for name, step in item.steps.items():
            place = ("items", key, "results" if name in item.results else "derived", name)
            with self.at(*place, "unit"):
                wanted = unit(step.unit).dimension
                with self.at(*place, "formula"):
                    parsed = formula(step.formula)
                    for used in sorted(parsed.names):
                        require_known(used, dimensions)
                    _agree(dimension_of(parsed.root, dimensions), wanted)
                    if is_per_run(parsed.root, lists):
                        raise refuse(
                            "公式须用 mean、max、min 或 sum 合成为一个值。",
                            "Reduce the runs to one value with mean, max, min or sum.",
                        )
                dimensions[name] = wanted
            with self.at(*place, "reference_limit"):
                if isinstance(step, Result) and name in dimensions and step.reference_limit:
                    _reference_limit(step.reference_limit, step.unit)

    def kinds(self, key: str, item: Item) -> None:
        units = {name: own for name, typed in item.constants.items() if (own := quantity(typed).unit)}
        units |= {name: unit(item.unit_of(name)) for name in item.quantities}
        for name, step in item.steps.items():
            with self.at("items", key, "results" if name in item.results else "derived", name, "formula"):
                check_kinds(formula(step.formula).root, units, unit(step.unit))

    def rest(self, key: str, item: Item) -> None:
        with self.at("items", key, "results"):
            if not item.main_result:
                raise refuse("至少一个结果须有不确定度。", "At least one result must have an uncertainty.")
        with self.at("items", key):
            differences.formulas(item)
        self.kinds(key, item)
        with self.at("items", key, "group_by"):
            if item.group_by:
                require_known(item.group_by, [name for name, column in item.columns.items() if not column.is_list])
        with self.at("items", key, "point"):
            if item.point:
                require_known(item.point, item.quantities)
        with self.at("items", key, "points"):
            self.points(item)
        for index, term in enumerate(item.budget):
            with self.at("items", key, "budget", index):
                self.term(item, term)
        for layout in ("certificate_columns", "record_columns"):
            for entry in getattr(item, layout):
                with self.at("items", key, layout):
                    match = LAYOUT_ENTRY.fullmatch(entry)
                    require_known(
                        match[2] if match else entry, item.results if match and match[1] else [*item.cells, *item.steps]
                    )

    def questions(self, key: str, item: Item) -> None:
        """A statement that could mean two things of the quantity that it is used on."""
        for stated in statements_in(self.procedure, key):
            try:
                _terms_at(statement(stated.typed), replace(stated.sample, class_of="range"))
            except Ambiguous as question:
                question.place = stated.place
                if all(fault.place != stated.place for fault in self.faults):
                    self.faults.append(question)
            except Refusal:
                continue  # It is reported at its key, or it depends on the standard that is chosen.

    @staticmethod
    def points(item: Item) -> None:
        points = item.points
        if points.column or points.of_range or points.values:
            with located("column"):
                require_known(
                    points.column, [n for n, c in item.columns.items() if c.unit is not None and not c.is_list]
                )
        for typed in points.values:
            read(typed, item.unit_of(points.column))
        for typed in points.of_range:
            number(typed)
            require_known("range", item.columns)
            _agree(unit(item.unit_of("range")).dimension, unit(item.unit_of(points.column)).dimension)

    def term(self, item: Item, term: BudgetTerm) -> None:
        for extra in sorted(term.model_fields_set - {"kind", "of", "title", "when"} - _TERM_KEYS[term.kind]):
            raise refuse(
                "{kind} 分量不使用此键。", "A {kind} term does not take this key.", kind=term.kind, at=(extra,)
            )
        single = [name for name, q in item.quantities.items() if not (isinstance(q, Column) and q.is_list)]
        with located("of"):
            for name in term.of:
                require_known(name, item.quantities)
                _agree(unit(item.unit_of(name)).dimension, unit(item.unit_of(term.of[0])).dimension)
            if term.has_series and len(term.of) > 1:
                raise refuse("每个量的重复性应单列一项。", "Give each quantity's repeatability a term of its own.")
        dimension = unit(item.unit_of(term.of[0])).dimension
        with located("when"):
            for name, choice in term.when.items():
                require_known(name, [n for n, column in item.columns.items() if column.choices])
                require_known(choice, item.columns[name].choices)
        if term.has_resolution:
            with located("resolution"):
                require_known(term.resolution, single)
                _agree(unit(item.unit_of(term.resolution)).dimension, dimension)
        for name in term.varies_with:
            with located("varies_with"):
                for column in (name, term.of[0]):
                    require_known(column, [n for n in single if n in item.columns])
        with located("agree_within"):
            if term.agree_within:
                statement(term.agree_within)
        if term.kind == "standard":
            self.standard(item, term, single)
        if term.kind == "limit":
            if term.title is None:
                raise Refusal(Text("缺少此项。", "This key is missing."), ("title",))
            with located("accuracy"):
                stated = statement(term.accuracy)
                for part in _terms_at(stated, sample_point(item, term.of[0])):
                    if part.of == "fixed":
                        _agree(part.dimension, dimension)
                if term.distribution == "normal" and stated.k is None:
                    raise refuse("正态分布须写作 U=… (k=…)。", "Write a normal term as U=… (k=…).")

    def standard(self, item: Item, term: BudgetTerm, single: list[str]) -> None:
        with located("role"):
            require_known(term.role, self.procedure.standards)
        for key in ("covers", "relative_to"):
            with located(key):
                if getattr(term, key):
                    require_known(getattr(term, key), single)
        if term.thermocouple:
            with located("thermocouple"):
                require_known(term.thermocouple, [name for name, column in item.columns.items() if column.choices])
                _agree(unit(item.unit_of(term.of[0])).dimension, TEMPERATURE)


def faults(procedure: Procedure) -> list[Refusal]:
    review = _Review(procedure)
    review.run()
    return review.faults


@once_each
def outdated(procedure: Procedure) -> list[Refusal]:
    """In a file that an earlier release took, what no longer holds. Its statements are asked about where they apply."""
    return [fault for fault in faults(procedure) if fault.place[-1] not in STATEMENT_KEYS]


def check(procedure: Procedure) -> None:
    if found := faults(procedure):
        raise Refusals(found)
