"""A standard's ranges, each with its accuracy statement."""

from __future__ import annotations

from functools import lru_cache

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, User
from common.db.transactions import writing
from common.db.validation import validate
from common.errors import Refusal, located, refuse, require_known
from common.text import Text, in_chinese, quoted, say
from equipment.models import StandardRange
from procedures.metrology.conversion import onto
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.statements.point import Base
from procedures.metrology.statements.understanding import Understanding, ends_of, not_understood, understand_on
from procedures.metrology.typed.readings import quantity, split
from procedures.metrology.typed.spans import Span, span
from procedures.metrology.units import Dimension, Quantity

_BASES: dict[str, Base] = {"reading": "reading", "range": "range"}


def _digit(resolution: str) -> Quantity | None:
    step = quantity(resolution) if resolution else None
    if step and (step.value <= 0 or not split(resolution)[1]):
        raise refuse("分辨力应大于零并带单位，如 0.1 mV。", "A resolution is above zero and has a unit, as in 0.1 mV.")
    return step


def readable_span(typed: str) -> Span | None:
    """None for a stored range that is no longer understood."""
    try:
        return span(typed)
    except Refusal:
        return None


def is_same_range(typed: str, other: str) -> bool:
    one = readable_span(typed)
    two = readable_span(other)
    if one is None or two is None:
        return typed == other
    return one.dimension == two.dimension and all(
        onto(one.quantity(end), two.unit) == same for end, same in ((one.low, two.low), (one.high, two.high))
    )


def range_dimension(typed: str) -> Dimension | None:
    extent = readable_span(typed)
    return extent.dimension if extent else None


@lru_cache(maxsize=4096)
def _said_back(accuracy: str, typed_range: str, resolution: str, class_of: Base | None, chinese: bool) -> Understanding:
    """Choices are written in the reader's language, so that is part of what is remembered."""
    try:
        ends = ends_of(span(typed_range), _digit(resolution), class_of)
    except Refusal as fault:
        try:
            statement(accuracy)
        except Refusal as why:
            return not_understood(why)
        return Understanding(fault=fault.message)
    return understand_on(accuracy, ends)


def said_back(part: StandardRange) -> Understanding:
    """How its statement is understood, with its size at both ends of the range."""
    class_of = _BASES.get(part.class_of)
    return _said_back(part.accuracy, part.range, part.resolution, class_of, in_chinese())


def _check_statement(part: StandardRange) -> None:
    with located("accuracy"):
        stated = statement(part.accuracy)
    with located("resolution"):
        _digit(part.resolution)
        if stated.needs("digit") and not part.resolution:
            raise refuse("指标中含有“字”，请填写分辨力。", "The statement counts digits, so give the resolution.")
    with located("class_of"):
        require_known(part.class_of, StandardRange.WORDINGS["class_of"])
        if stated.needs("class") and not part.class_of:
            raise refuse("请说明等级是按读数还是按量程。", "Say whether the class is of reading or of range.")
    understood = said_back(part)
    if understood.choices:
        with located("accuracy"):
            raise Ambiguous(part.accuracy, understood.choices, understood.why)
    if understood.fault:
        raise Refusal(understood.fault, ("accuracy",))
    with located("certificate"):
        if stated.k is None:
            part.certificate = None
        elif part.certificate is None or part.certificate.standard_id != part.standard_id:
            raise refuse(
                "U 属于某一份证书：请先登记并选择该证书。",
                "A U belongs to a certificate: register it first, and choose it here.",
            )


@writing()
def save_range(actor: User, part: StandardRange) -> StandardRange:
    require(actor, *STAFF)
    validate(part)
    with located("range"):
        span(part.range)
    _check_statement(part)
    for other in StandardRange.objects.filter(standard=part.standard, function=part.function).exclude(pk=part.pk):
        together = None in (other.certificate_id, part.certificate_id) or other.certificate_id == part.certificate_id
        if together and is_same_range(other.range, part.range):
            raise refuse(
                "此功能和范围已有指标 {other}。",
                "This function and range already has {other}.",
                other=quoted(other.accuracy),
                at=("range",),
            )
    return audit.save(
        actor, part, say("量程 {f} {r}", "Range {f} {r}", f=part.function, r=part.range), under=part.standard
    )


def remove_range(actor: User, part: StandardRange) -> None:
    require(actor, *STAFF)
    audit.delete(actor, part, Text("删除量程", "Removed a range"), under=part.standard)
