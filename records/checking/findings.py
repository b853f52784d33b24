"""A record as it stands: its figures, and everything that is wrong with it, each tied to its cell."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.urls import reverse

from accounts.models import Lab
from common.errors import Refusal
from common.text import Text, join
from common.typography import fonts
from procedures import capabilities, publishing
from procedures.engine.calculation.checks import conditions
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.figures import Problem, Problems, RowFigures, breach
from procedures.engine.calculation.frozen import calculate
from records import cells
from records.cells import HEADING
from records.checking import oversights, reasons, scope, standards
from records.checking.heading import read_heading
from records.checking.to_document import Assembly
from records.models import Record, Row, RowKind

# Rules that need issued certificates and recalls, which lie above this package. They add themselves at start-up.
MORE_RULES: list[Callable[[Assessment], Iterable[Problem]]] = []


@dataclass(frozen=True)
class Finding:
    problem: Problem
    row: str
    cell: str
    where: Text
    link: str
    reason: str = ""  # the technician's words on a deviation

    @property
    def blocks(self) -> bool:
        return self.problem.blocks or (self.problem.severity == "deviation" and not self.reason)

    def refusal(self) -> Refusal:
        needs = Text("须写明原因。", " It needs a written reason.") if self.problem.severity == "deviation" else ""
        where = self.where + Text("：", ": ") if self.where.zh else self.where
        refusal = Refusal(where + self.problem.message + needs, self.problem.place)
        refusal.rule = self.problem.rule
        return refusal


class Assessment:
    def __init__(
        self, record: Record, rows: Iterable[Row] | None = None, document: RecordDocument | None = None
    ) -> None:
        """With `rows`, only those are calculated: one cell's save does not pay for the whole record."""
        self.record, self.lab, self.procedure = record, Lab.get(), record.procedure.definition
        self.assembly = Assembly(self.procedure, record.rows.all() if rows is None else rows)
        self.problems = Problems(self.assembly.problems)
        self.heading = read_heading(self.procedure, self.assembly.heading, self.lab.today(), self.problems)
        self.chosen: dict[str, standards.Chosen] = {}
        if record.frozen:
            notation = self.frozen.get("notation", 1)
            document = RecordDocument.model_validate({**self.frozen["document"], "notation": notation})
        self.document = document or self._live_document()
        self.calculation = calculate(self.procedure, self.document)

    @cached_property
    def frozen(self) -> dict[str, Any]:
        return json.loads(self.record.frozen)

    @property
    def day(self) -> date:
        """The calibration date, or today while there is none."""
        return self.heading.dates.get("calibrated_on") or self.lab.today()

    @cached_property
    def designation(self) -> str:
        return publishing.designation(self.procedure)

    @cached_property
    def mark(self) -> scope.AccreditationMark:
        is_within_a_cmc = any(figures.accredited for _, figures in self.points.values())
        return scope.mark_for(self.lab, self.designation, self.day) if is_within_a_cmc else scope.AccreditationMark()

    def _live_document(self) -> RecordDocument:
        choices = self.assembly.choices()
        self.chosen = standards.resolve(choices.values(), self.day)
        for place, choice in choices.items():
            problem = self.chosen[choice].problem_at(place) if choice in self.chosen else None
            if problem:
                self.problems.append(problem)
        digits, _, mode = self.lab.rounding.partition(" ")
        return self.assembly.document(
            {choice: chosen.as_document() for choice, chosen in self.chosen.items()},
            rounding={"digits": digits, "mode": mode} if mode else None,
            capabilities=capabilities.capabilities(self.procedure.key, self.day),
        )

    @cached_property
    def points(self) -> dict[str, tuple[Row, RowFigures]]:
        every = (figures for item in self.calculation.items.values() for figures in item.rows)
        return {(row := self.assembly.row_at[figures.place]).key: (row, figures) for figures in every}

    def _reason_for(self, problem: Problem) -> str:
        if problem.severity != "deviation" or not (self.record.frozen or reasons.answers(self.record, problem)):
            return ""
        return self.heading[reasons.CELL + problem.topic]

    def _finding(self, problem: Problem) -> Finding:
        row, cell = self.assembly.locate(problem.place)
        page, item = (
            reverse("record-edit", args=[self.record.pk]),
            problem.place[1] if problem.place[:1] == ("items",) else "",
        )
        reason = self._reason_for(problem)
        if row is None and not cell:
            where = self.procedure.items[str(item)].title if item and problem.severity != "deviation" else Text("", "")
            part = "series" if problem.place[-1:] == ("repeatability",) else "item"
            return Finding(problem, "", "", where, f"{page}#{part}-{item}" if item else page, reason)
        key = row.key if row else HEADING
        where = (
            cells.row_title(self.procedure, row.kind, row.item, row.number)
            if row and problem.severity != "deviation"
            else Text("", "")
        )
        return Finding(problem, key, cell, where, f"{page}#{key}:{cell}", reason)

    @cached_property
    def cell_findings(self) -> list[Finding]:
        # A standard with no valid certificate also has no U; the cause is enough.
        causes = {problem.place for problem in self.problems if problem.severity == "error"}
        found = [*self.problems, *(problem for problem in self.calculation.problems if problem.place not in causes)]
        told = {problem.place for problem in found}
        found += [problem for problem in self._far_from_room() if problem.place not in told]
        return [self._finding(problem) for problem in found]

    def _far_from_room(self) -> Iterable[Problem]:
        room = self.heading.conditions.get("temperature", [])
        for figures in self.calculation.items.values():
            yield from conditions.far_from_room(figures.item, figures.rows, room)

    def _whole_record(self) -> Iterable[Finding]:
        if not self.calculation.items:
            yield self._finding(
                Problem("blank", (), Text("至少需要一个校准项目的数据。", "At least one item needs readings."))
            )
        conformity = self.document.conformity
        figures = [figure for _, row in self.points.values() for figure in row.results.values()]
        if conformity and figures and not self.calculation.errors and not any(figure.outcome for figure in figures):
            message = Text("作符合性判定须至少填写一个限值。", "A statement of conformity needs at least one limit.")
            yield self._finding(Problem("blank", (HEADING, "conformity"), message))
        for row in self.assembly.rows:
            if row.kind != RowKind.HEADING and row.item not in self.calculation.items:
                message = Text(
                    "已有重复性或附加分量，但没有校准点，不会出现在文件中。",
                    "It has series or components but no points, so it is left out.",
                )
                yield self._finding(Problem("notice", ("items", row.item), message))
        yield from map(self._finding, self._oversights())
        yield from self._logs()
        yield from self._unprintable()
        for more in MORE_RULES:
            yield from map(self._finding, more(self))

    def _oversights(self) -> Iterable[Problem]:
        calibrated_on = self.heading.dates.get("calibrated_on")
        if calibrated_on:
            yield from oversights.date_long_ago(self.record, calibrated_on, self.lab)
            yield from oversights.twice_in_a_day(self.record, calibrated_on, self.calculation.items)
        yield from oversights.limit_without_rule(self.heading.cells)

    def _logs(self) -> Iterable[Finding]:
        for attachment in self.record.attachments.filter(removed=False, log__isnull=False):
            for taken in (attachment.log or {}).get("flagged", []):
                row = next((row for row in self.assembly.rows if row.key == taken["row"]), None)
                if row and row.cells.get(taken["cell"]) == taken["text"]:
                    message = Text(
                        "取自 {name}，该列有 {n} 个过载，真实值可能更大。",
                        "Taken from {name}, where this column has {n} overloads: the true value may be larger.",
                    )
                    place = next((place for place, one in self.assembly.row_at.items() if one is row), (HEADING,))
                    yield self._finding(
                        Problem(
                            "notice",
                            (*place, taken["cell"]),
                            message.format(name=attachment.name, n=taken["overloads"]),
                        )
                    )

    def _unprintable(self) -> Iterable[Finding]:
        instrument = self.record.instrument
        named = [(self.record.customer, "customer-edit"), (instrument, "instrument-edit")]
        for thing, page in [*named, *((chosen.standard, "standard-edit") for chosen in self.chosen.values())]:
            printed = (getattr(thing, name) for name in thing.LABELS if name not in ("contact", "phone", "email"))
            if why := fonts.unprintable("".join(text for text in printed if isinstance(text, str))):
                yield Finding(
                    breach(fonts.CHARACTERS_PRINT, (), why), "", "", join([str(thing)]), reverse(page, args=[thing.pk])
                )
        if not fonts.unprintable("".join(text for row in self.assembly.rows for text in row.cells.values())):
            return
        places = {row.key: place for place, row in self.assembly.row_at.items()}
        for row in self.assembly.rows:
            for name, text in row.cells.items():
                if why := fonts.unprintable(text):
                    yield self._finding(breach(fonts.CHARACTERS_PRINT, (*places.get(row.key, (HEADING,)), name), why))

    @cached_property
    def findings(self) -> list[Finding]:
        if self.record.frozen:  # A rule that came after its issue stops nothing now.
            return [finding for finding in self.cell_findings if not finding.blocks]
        return self.cell_findings + list(dict.fromkeys(self._whole_record()))

    @property
    def blockers(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.blocks]

    def of_severity(self, *severities: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.problem.severity in severities]

    @property
    def deviations(self) -> list[Problem]:
        return [finding.problem for finding in self.of_severity("deviation")]

    @property
    def idle_reasons(self) -> list[str]:
        """The cells of reasons whose cause is gone, or has become another."""
        in_force = {reasons.CELL + found.problem.topic for found in self.of_severity("deviation") if found.reason}
        written = [name for name in self.heading.cells if name.startswith(reasons.CELL)]
        return [name for name in written if name not in in_force]
