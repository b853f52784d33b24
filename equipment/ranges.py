"""A standard's ranges, each with its accuracy statement."""

from __future__ import annotations

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, User
from common.errors import located, refuse
from common.text import Text, quoted, say
from common.transactions import writing
from common.validation import validate
from equipment.models import StandardRange
from procedures.metrology.accuracy import statement
from procedures.metrology.readings import quantity
from procedures.metrology.spans import span
from procedures.metrology.units import NUMBER
from procedures.soundness import known


def _check_statement(part: StandardRange) -> None:
    with located("accuracy"):
        stated = statement(part.accuracy)
    with located("resolution"):
        if part.resolution and ((step := quantity(part.resolution)).value <= 0 or step.dimension == NUMBER):
            raise refuse(
                "分辨力应大于零并带单位，如 0.1 mV。", "A resolution is above zero and has a unit, as in 0.1 mV."
            )
        if stated.needs("digit") and not part.resolution:
            raise refuse("指标中含有“字”，请填写分辨力。", "The statement counts digits, so give the resolution.")
    with located("class_of"):
        known(part.class_of, StandardRange.WORDINGS["class_of"])
        if stated.needs("class") and not part.class_of:
            raise refuse("请说明等级是按读数还是按量程。", "Say whether the class is of reading or of range.")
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
        extent = span(part.range)
    _check_statement(part)
    for other in StandardRange.objects.filter(standard=part.standard, function=part.function).exclude(pk=part.pk):
        together = None in (other.certificate_id, part.certificate_id) or other.certificate_id == part.certificate_id
        if together and span(other.range) == extent:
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
