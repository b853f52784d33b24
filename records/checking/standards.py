"""The standards a record names, as they stood on its calibration date."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from common.errors import Place
from common.rules import rule
from common.text import Text, as_text, say
from equipment.models import IN_SERVICE, QUARANTINED, STATUSES, Standard, StandardCertificate, StandardRange
from equipment.ranges import range_dimension
from equipment.services import standards_in_full
from procedures.engine.calculation import document
from procedures.engine.calculation.checks import functions
from procedures.engine.calculation.figures import Problem, breach
from procedures.engine.schema import Procedure, StandardRole
from procedures.metrology.units import unit

IN_SERVICE_THAT_DAY = rule("standard-in-service", "stop", __name__)
CERTIFIED_THAT_DAY = rule("standard-certified", "stop", __name__)

WAS_IN_SERVICE = Text(
    "若校准时它其实仍在用，请为它登记当天“在用”，再自次日起变更状态。",
    " If it was in fact still in use, record it as in service that day, and change its status from the next.",
)
NO_STATEMENT = Text(
    "{name} 在 {day} 有效的证书未登记“{function}”的指标。每份证书的 U 各占一条量程：请为该证书添加一条，不要改写其他证书的。",
    'The certificate of {name} valid on {day} has no statement for "{function}". Each certificate\'s U is a range of '
    "its own: add one for this certificate, and leave the others as they are.",
)


def choice_of(standard: Standard, function: str) -> str:
    """What a cell stores. The range within the function is chosen by the value measured."""
    return f"{standard.pk}:{function}"


def standard_id(choice: str) -> int | None:
    match = re.match(r"([0-9]{1,9}):", choice)
    return int(match[1]) if match else None


def out_of_service(name: Text | str, day: date, status: str) -> Text:
    return say(
        "{name} 在 {day} 处于“{status}”状态。",
        'On {day}, {name} was out of service: "{status}".',
        name=name,
        day=day,
        status=STATUSES[status].words,
    )


@dataclass(frozen=True)
class Chosen:
    standard: Standard
    function: str
    day: date

    def __str__(self) -> str:
        return f"{self.standard} · {self.function}"

    @property
    def certificate(self) -> StandardCertificate | None:
        return self.standard.certificate_on(self.day)

    @property
    def ranges(self) -> list[StandardRange]:
        current = (None, certificate.pk if (certificate := self.certificate) else None)
        return [
            part
            for part in self.standard.ranges.all()
            if part.function == self.function and part.certificate_id in current
        ]

    def as_document(self) -> document.StandardData:
        ranges = [
            {
                "accuracy": part.accuracy,
                "range": part.range,
                "resolution": part.resolution,
                "class_of": part.class_of or None,
            }
            for part in self.ranges
        ]
        about = {"name": self.standard.number, "title": self.standard.name, "function": self.function}
        return document.StandardData.model_validate({**about, "ranges": ranges})

    def fault(self) -> Text | None:
        return self.status_fault() or self.certificate_fault()

    def problem_at(self, place: Place) -> Problem | None:
        """A quarantine is left to the rules on doubt, since a recorded decision can clear it."""
        status_fault = self.status_fault()
        if status_fault and self.standard.status_on(self.day) != QUARANTINED:
            return breach(IN_SERVICE_THAT_DAY, place, status_fault + WAS_IN_SERVICE)
        certificate_fault = self.certificate_fault()
        return breach(CERTIFIED_THAT_DAY, place, certificate_fault) if certificate_fault else None

    def status_fault(self) -> Text | None:
        status = self.standard.status_on(self.day)
        return None if status == IN_SERVICE else out_of_service(str(self.standard), self.day, status)

    def certificate_fault(self) -> Text | None:
        about = {"name": str(self.standard), "day": self.day}
        if self.certificate is None:
            until = self.standard.valid_until
            ended = (
                say("（有效期至 {until}）", " It expired after {until}.", until=until)
                if until and until < self.day
                else ""
            )
            return (
                say("{name} 在 {day} 没有有效的溯源证书。", "{name} had no valid certificate on {day}.", **about)
                + ended
            )
        if not self.ranges:
            return NO_STATEMENT.format(function=self.function, **about)
        return None


def resolve(choices: Iterable[str], day: date) -> dict[str, Chosen]:
    """By choice; one that names no standard is left out."""
    ids = {choice: pk for choice in set(choices) if (pk := standard_id(choice))}
    found = standards_in_full().in_bulk(set(ids.values())) if ids else {}
    return {choice: Chosen(found[pk], choice.partition(":")[2], day) for choice, pk in ids.items() if pk in found}


def _caution(chosen: Chosen, role: StandardRole) -> Text | str:
    if chosen.fault():
        return Text("（不可用）", " (not usable)")
    if functions.mismatch(role, chosen.standard.name, chosen.function):
        return Text("（功能不符）", " (another kind of function)")
    return ""


def offered(procedure: Procedure, day: date) -> dict[str, dict[str, Text | str]]:
    """For each role, the functions whose range is of the right quantity."""
    wanted: dict[str, set[object]] = {role: set() for role in procedure.standards}
    for item in procedure.items.values():
        for term in item.budget:
            if term.kind == "standard":
                symbols = [
                    item.unit_of(term.covers or term.relative_to or term.of[0]),
                    *(["V"] if term.thermocouple else []),
                ]
                wanted[term.role] |= {unit(symbol).dimension for symbol in symbols}
    options: dict[str, dict[str, Text | str]] = {role: {} for role in wanted}
    for standard in standards_in_full().order_by("number"):
        for part in standard.ranges.all() if standard.status_on(day) != "retired" else ():
            chosen = Chosen(standard, part.function, day)
            for role, dimensions in wanted.items():
                if range_dimension(part.range) in dimensions:
                    title = as_text(str(chosen)) + _caution(chosen, procedure.standards[role])
                    options[role][choice_of(standard, part.function)] = title
    return options
