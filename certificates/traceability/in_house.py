"""A standard that this lab calibrated itself must be as good as its statement says.

No correction from a certificate is applied to readings, so the statement has to cover the errors that were found.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from certificates.models import Certificate, InHouseLink
from common.errors import Place, Refusal
from common.rules import rule
from common.text import Text
from equipment.models import Standard
from procedures.calculation import document, functions
from procedures.calculation.figures import Problem, Problems, RowFigures, breach
from procedures.calculation.standards import standard_term
from procedures.calculation.verdicts import last_states
from procedures.comparison import comparisons
from procedures.metrology.rounding import brief
from procedures.metrology.units import unit
from procedures.schema import Function, Item, Role, Term
from records import tables
from records.assessment import Assessment
from records.standards import Chosen

OUTSIDE_ITS_STATEMENT = rule("outside-its-stated-accuracy", "stop", __name__)
FOUND_OUTSIDE = rule("standard-found-outside", "notice", __name__)
STILL_VALID = rule("in-house-certificate-still-valid", "stop", __name__)

NO_LONGER_VALID = Text(
    "{name} 所依据的本实验室证书 {number} {status}。请为它关联有效的证书。",
    '{name} rests on certificate {number} of this lab, which is "{status}". Link a valid one.',
)
ERROR_TOO_LARGE = Text(
    "本实验室证书 {number} 显示，{name} 在 {at} 处的误差为 {found}，超出其准确度指标 {stated}（±{allowed}）。",
    "This lab's certificate {number} shows {name} with an error of {found} at {at}, outside its statement {stated} "
    "(±{allowed}).",
)
U_TOO_LARGE = Text(
    "本实验室证书 {number} 中，{name} 在 {at} 处的 U = {found}，大于其准确度指标 {stated}（±{allowed}），不能证实该指标。",
    "This lab's certificate {number} gives {name} a U of {found} at {at}, which is larger than its statement "
    "{stated} (±{allowed}) and cannot confirm it.",
)
FOUND = Text(
    "被校仪器是本实验室的标准器 {name}，此误差超出其准确度指标 {stated}。请在它的页面上发起追溯调查。",
    "The instrument is this lab's standard {name}, and this error is outside its statement {stated}. Open a recall "
    "from its page.",
)
CURE = Text("请放宽该指标，或调整后重新校准。", " Widen the statement, or adjust it and calibrate it again.")


@dataclass(frozen=True)
class _Found:
    """What a certificate found at one point, beside what the standard's statement allows there. In coherent SI."""

    item: Item
    row: RowFigures
    error: Fraction
    expanded: Fraction
    stated: str
    allowed: Fraction

    @property
    def excess(self) -> float:
        size = max(abs(self.error), self.expanded)
        return float(size / self.allowed) if self.allowed else float("inf")


def _is_only(kind: Function, words: str) -> bool:
    other: Function = "ac" if kind == "dc" else "dc"
    return functions.mismatch(Role(title=Text("", ""), function=(other,)), "", words) is not None


def _is_about(item: Item, function: str) -> bool:
    """A meter's AC errors say nothing of its DC statement, though both are in volts."""
    title = item.title.zh
    ac_for_dc = _is_only("ac", title) and _is_only("dc", function)
    dc_for_ac = _is_only("dc", title) and _is_only("ac", function)
    return not (ac_for_dc or dc_for_ac)


def _found_at(item: Item, row: RowFigures, name: str, is_relative: bool, standard: document.Standard) -> _Found | None:
    """None where the statement does not reach this point."""
    sensor = next((term.thermocouple for term in item.budget if term.thermocouple), "")
    term = Term(kind="standard", of=(item.point_name,), role="itself", thermocouple=sensor)
    trial = replace(row, ranges_used={}, services=[])  # The row keeps only the standards that served it.
    try:
        standard_term(item, term, trial, Role(title=item.title), standard, (), Problems())
    except Refusal:
        return None
    service = trial.services[-1]
    figure = row.results[name]
    scale = unit(item.unit_of(name)).factor * (abs(row.value(item.point_name)) if is_relative else 1)
    return _Found(item, row, figure.value * scale, Fraction(figure.U or 0) * scale, service.stated.typed, service.size)


def _error_of(item: Item) -> tuple[str, bool] | None:
    """The result that is the item's error or correction, and whether it is a relative one."""
    meanings = {name: meaning for one in comparisons(item) for name, meaning in one.results.items()}
    point = unit(item.unit_of(item.point_name)).dimension
    for name, meaning in meanings.items():
        if not meaning.startswith("relative") and unit(item.unit_of(name)).dimension == point:
            return name, False
    return next(((name, True) for name, meaning in meanings.items() if meaning.startswith("relative")), None)


def _findings(assessment: Assessment, chosen: Chosen, *, as_found: bool = False) -> Iterator[_Found]:
    standard = chosen.as_document()
    for figures in assessment.calculation.items.values():
        error = _error_of(figures.item)
        if error is None or not _is_about(figures.item, chosen.function):
            continue
        for row in figures.rows if as_found else last_states(figures.item, figures.rows):
            found = _found_at(figures.item, row, *error, standard) if row.results else None
            if found:
                yield found


def _in_words(found: _Found, certificate: Certificate, standard: Standard) -> Text:
    symbol = found.item.unit_of(found.item.point_name)
    factor = unit(symbol).factor
    by_error = abs(found.error) > found.allowed
    words = ERROR_TOO_LARGE if by_error else U_TOO_LARGE
    return words.format(
        number=certificate.number,
        name=str(standard),
        at=f"{tables.printed(found.item, found.row, found.item.point_name)} {symbol}",
        found=f"{brief((found.error if by_error else found.expanded) / factor, 3)} {symbol}",
        stated=found.stated,
        allowed=f"{brief(found.allowed / factor, 3)} {symbol}",
    )


def problems(chosen: Chosen, place: Place) -> Iterator[Problem]:
    entry = chosen.certificate
    link = InHouseLink.objects.filter(standard_certificate=entry).first() if entry and chosen.ranges else None
    if link is None:
        return
    certificate = link.certificate
    if certificate.status != "valid":
        about = {"name": str(chosen.standard), "number": certificate.number, "status": certificate.badge.words}
        yield breach(STILL_VALID, place, NO_LONGER_VALID.format(**about))
        return
    beyond = [found for found in _findings(Assessment(certificate.record), chosen) if found.excess > 1]
    if beyond:
        worst = max(beyond, key=lambda found: found.excess)
        yield breach(OUTSIDE_ITS_STATEMENT, place, _in_words(worst, certificate, chosen.standard) + CURE)


def found_outside(assessment: Assessment, standard: Standard) -> Iterator[Problem]:
    """For a record whose instrument is this standard."""
    for function in dict.fromkeys(part.function for part in standard.ranges.all()):
        chosen = Chosen(standard, function, assessment.day)
        every = _findings(assessment, chosen, as_found=True) if chosen.ranges else ()
        beyond = next((found for found in every if abs(found.error) > found.allowed), None)
        if beyond:
            yield breach(FOUND_OUTSIDE, beyond.row.place, FOUND.format(name=str(standard), stated=beyond.stated))


def unsupported(standard: Standard, day: date) -> list[Text]:
    """For the standard's page: each function that could not be used on that day, and why."""
    named = dict.fromkeys(part.function for part in standard.ranges.all())
    return [found.message for function in named for found in problems(Chosen(standard, function, day), ())]
