"""A standard that this lab calibrated itself must be as good as its statement says.

No correction from a certificate is applied to readings, so the statement has to cover the errors that were found.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from fractions import Fraction

from accounts.models import Lab, User
from certificates.models import Certificate, InHouseLink
from certificates.traceability import identity, recalls
from common.errors import Place, Refusal
from common.rules import rule
from common.text import Text
from equipment.models import Standard
from equipment.status import last_known_good
from procedures.engine.calculation import document
from procedures.engine.calculation.budget_terms.standards import standard_term
from procedures.engine.calculation.checks import functions
from procedures.engine.calculation.figures import Problem, Problems, RowFigures, breach
from procedures.engine.calculation.verdicts import last_states
from procedures.engine.comparison import comparisons
from procedures.engine.schema import BudgetTerm, Function, Item, StandardRole
from procedures.metrology.rounding import brief
from procedures.metrology.units import unit
from records.checking.findings import Assessment
from records.checking.standards import Chosen, standard_id
from records.report.tables import values

OUTSIDE_ITS_STATEMENT = rule("outside-its-stated-accuracy", "stop", __name__)
FOUND_OUTSIDE = rule("standard-found-outside", "notice", __name__)
STILL_VALID = rule("in-house-certificate-still-valid", "stop", __name__)

NO_LONGER_VALID = Text(
    "{name} 所依据的本实验室证书 {number} {status}。请为它关联有效的证书。",
    '{name} rests on certificate {number} of this lab, which is "{status}". Link a valid one.',
)
NOT_YET_CALIBRATED = Text(
    "{name} 所依据的本实验室证书 {number} 是 {day} 才校准的。请改正它的有效期，并登记当时有效的证书。",
    "{name} rests on certificate {number} of this lab, whose calibration was not until {day}. Correct its validity, "
    "and enter the certificate that was valid before.",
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
    "被校仪器是本实验室的标准器 {name}，此误差超出其准确度指标 {stated}。签发后，此前用它做的校准将列入追溯调查。",
    "The instrument is this lab's standard {name}, and this error is outside its statement {stated}. Issuing this "
    "opens a recall of the work done with it.",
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
    def is_outside(self) -> bool:
        return abs(self.error) > self.allowed

    @property
    def excess(self) -> float:
        size = max(abs(self.error), self.expanded)
        return float(size / self.allowed) if self.allowed else float("inf")


def _is_only(kind: Function, words: str) -> bool:
    other: Function = "ac" if kind == "dc" else "dc"
    return functions.mismatch(StandardRole(title=Text("", ""), function=(other,)), "", words) is not None


def _is_about(item: Item, function: str) -> bool:
    """A meter's AC errors say nothing of its DC statement, though both are in volts."""
    title = item.title.zh
    ac_for_dc = _is_only("ac", title) and _is_only("dc", function)
    dc_for_ac = _is_only("dc", title) and _is_only("ac", function)
    return not (ac_for_dc or dc_for_ac)


def _found_at(
    item: Item, row: RowFigures, name: str, is_relative: bool, standard: document.StandardData
) -> _Found | None:
    """None where the statement does not reach this point."""
    sensor = next((term.thermocouple for term in item.budget if term.thermocouple), "")
    term = BudgetTerm(kind="standard", of=(item.point_name,), role="itself", thermocouple=sensor)
    trial = replace(row, ranges_used={}, services=[])  # The row keeps only the standards that served it.
    try:
        standard_term(item, term, trial, StandardRole(title=item.title), standard, (), Problems())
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


def _findings(assessment: Assessment, standard: document.StandardData, *, as_found: bool = False) -> Iterator[_Found]:
    for figures in assessment.calculation.items.values():
        error = _error_of(figures.item)
        if error is None or not _is_about(figures.item, standard.function):
            continue
        for row in figures.rows if as_found else last_states(figures.item, figures.rows):
            found = _found_at(figures.item, row, *error, standard) if row.results else None
            if found:
                yield found


def _in_words(found: _Found, certificate: Certificate, standard: Standard) -> Text:
    symbol = found.item.unit_of(found.item.point_name)
    factor = unit(symbol).factor
    by_error = found.is_outside
    words = ERROR_TOO_LARGE if by_error else U_TOO_LARGE
    return words.format(
        number=certificate.number,
        name=str(standard),
        at=f"{values.printed(found.item, found.row, found.item.point_name)} {symbol}",
        found=f"{brief((found.error if by_error else found.expanded) / factor, 3)} {symbol}",
        stated=found.stated,
        allowed=f"{brief(found.allowed / factor, 3)} {symbol}",
    )


def _worst(findings: Iterable[_Found]) -> _Found | None:
    return max(findings, key=lambda found: found.excess, default=None)


def _linked_problem(chosen: Chosen, certificate: Certificate, place: Place) -> Problem | None:
    about = {"name": str(chosen.standard), "number": certificate.number}
    if certificate.status != "valid":
        return breach(STILL_VALID, place, NO_LONGER_VALID.format(status=certificate.badge.words, **about))
    if chosen.day < certificate.calibrated_on:
        return breach(STILL_VALID, place, NOT_YET_CALIBRATED.format(day=certificate.calibrated_on, **about))
    findings = _findings(Assessment(certificate.record), chosen.as_document())
    worst = _worst(found for found in findings if found.excess > 1)
    if worst is None:
        return None
    return breach(OUTSIDE_ITS_STATEMENT, place, _in_words(worst, certificate, chosen.standard) + CURE)


def own_certificates(standard: Standard, day: date, lab: Lab) -> list[Certificate]:
    """This lab's valid ones for the standard, linked or not, since an outside body last certified it. Latest first."""
    instruments = identity.instruments_that_are(standard, lab)
    if not instruments:
        return []
    outside = standard.certificates.filter(revoked=False, in_house=None, valid_from__lte=day).first()
    period = (outside.valid_from if outside else date.min, day)
    own = Certificate.objects.filter(instrument__in=instruments, calibrated_on__range=period)
    return list(own.filter(withdrawal=None, replacement=None).order_by("-calibrated_on", "-pk"))


def _last_found_problem(chosen: Chosen, place: Place, lab: Lab) -> Problem | None:
    """An error that this lab has found counts, whichever certificate the standard rests on."""
    for certificate in own_certificates(chosen.standard, chosen.day, lab):
        findings = list(_findings(Assessment(certificate.record), chosen.as_document()))
        worst = _worst(found for found in findings if found.is_outside)
        if worst:
            return breach(OUTSIDE_ITS_STATEMENT, place, _in_words(worst, certificate, chosen.standard) + CURE)
        if findings:
            break  # This calibration of the function supersedes the earlier ones.
    return None


def problems(chosen: Chosen, place: Place, lab: Lab) -> Iterator[Problem]:
    if chosen.certificate is None or not chosen.ranges:
        return
    link = InHouseLink.objects.filter(standard_certificate=chosen.certificate).first()
    problem = _linked_problem(chosen, link.certificate, place) if link else None
    problem = problem or _last_found_problem(chosen, place, lab)
    if problem:
        yield problem


def _functions_of(standard: Standard, day: date) -> list[Chosen]:
    named = dict.fromkeys(part.function for part in standard.ranges.all())
    return [Chosen(standard, function, day) for function in named]


def _statements_on(standard: Standard, day: date) -> list[document.StandardData]:
    return [chosen.as_document() for chosen in _functions_of(standard, day) if chosen.ranges]


def _statements_last_issued(standard: Standard, until: date) -> Iterator[document.StandardData]:
    """As the last certificate since it was known good has them, for the register may have been widened already."""
    period = (last_known_good(standard, until), until)
    issued = Certificate.objects.filter(record__standard_uses__standard=standard, calibrated_on__range=period)
    last = issued.filter(withdrawal=None, replacement=None).order_by("calibrated_on", "pk").last()
    if last is None:
        return
    then = Assessment(last.record)
    choices = then.assembly.choices()
    for role, stated in then.document.standards.items():
        choice = choices.get(("standards", role), "")
        if standard_id(choice) == standard.pk:
            yield stated.model_copy(update={"function": choice.partition(":")[2]})


def _errors_outside(assessment: Assessment, statements: Iterable[document.StandardData]) -> Iterator[_Found]:
    """The worst for each, counting those found before an adjustment."""
    for stated in statements:
        worst = _worst(found for found in _findings(assessment, stated, as_found=True) if found.is_outside)
        if worst:
            yield worst


def found_outside(assessment: Assessment, standard: Standard) -> Iterator[Problem]:
    """For a record whose instrument is this standard."""
    for found in _errors_outside(assessment, _statements_on(standard, assessment.day)):
        yield breach(FOUND_OUTSIDE, found.row.place, FOUND.format(name=str(standard), stated=found.stated))


def recall_if_outside(actor: User | None, certificate: Certificate, standard: Standard) -> None:
    """For a certificate of this standard. Earlier work relied on the statements that were in force until then."""
    day = certificate.calibrated_on
    statements = [*_statements_on(standard, day - timedelta(days=1)), *_statements_last_issued(standard, day)]
    worst = _worst(_errors_outside(Assessment(certificate.record), statements))
    if worst:
        recalls.recall_found_outside(actor, standard, certificate, _in_words(worst, certificate, standard))


def unsupported(standard: Standard, lab: Lab) -> list[Text]:
    """For the standard's page: each function that cannot be used today, and why."""
    return [found.message for chosen in _functions_of(standard, lab.today()) for found in problems(chosen, (), lab)]
