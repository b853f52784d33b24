"""Nothing is calibrated against itself, directly or round a loop of in-house certificates."""

from __future__ import annotations

from collections.abc import Iterator

from accounts.models import Lab
from certificates.models import Certificate
from certificates.traceability import identity
from certificates.traceability.reliance import Reliance, reliances_behind
from common.errors import Place
from common.rules import rule
from common.text import Text
from equipment.models import Standard
from procedures.engine.calculation.figures import Problem, breach

AGAINST_ITSELF = rule("calibrated-against-itself", "stop", __name__)
SAME_NUMBER = rule("same-number-as-the-standard", "deviation", __name__)

ITSELF = Text(
    "被校仪器就是标准器 {name}，不能用它自己来校准。请改用其他标准器。",
    "The instrument is the standard {name}, and cannot be calibrated against itself. Choose another standard.",
)
LOOP = Text(
    "{lower} 的量值溯源到 {name}，不能反过来用它校准 {name}。请改用独立溯源的标准器。",
    "{lower} is traceable to {name}, so {name} would be calibrated against itself. Choose a standard that is "
    "traceable another way.",
)
NUMBERED_ALIKE = Text(
    "被校仪器的编号与标准器 {name} 的编号相同，须确认两者不是同一台。",
    "The instrument has the same number as the standard {name}; they must be shown to be two instruments.",
)


def _circle_in_words(reliance: Reliance) -> Text:
    words = ITSELF if reliance.is_direct else LOOP
    return words.format(name=str(reliance.standard), lower=str(reliance.through))


def problems(reliance: Reliance, place: Place, lab: Lab) -> Iterator[Problem]:
    instrument = reliance.records[0].instrument
    standard = reliance.standard
    if identity.is_the_standard(instrument, standard, lab):
        yield breach(AGAINST_ITSELF, place, _circle_in_words(reliance))
    elif reliance.is_direct and identity.shares_number(instrument, standard):
        yield breach(SAME_NUMBER, place, NUMBERED_ALIKE.format(name=str(standard)), f"same_number.{standard.pk}")


def require_independent(certificate: Certificate, standard: Standard) -> None:
    """Before a certificate of this lab is entered as the standard's."""
    for reliance in reliances_behind(certificate):
        if reliance.standard == standard:
            raise AGAINST_ITSELF.refusal(_circle_in_words(reliance), at=("number",))
