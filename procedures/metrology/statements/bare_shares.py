"""A share that does not say what it is of, such as ±2%: of the reading, of the range, or an amount after all."""

from __future__ import annotations

from common.errors import Refusal
from common.text import Text
from procedures.metrology.statements.ambiguities import WHICH_SHARE, Question, Terms, question_about_term
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import StatementTerm
from procedures.metrology.units import NUMBER, Unit, unit

# Scales that data sheets also write with a plain %.
_PERCENT_SCALES = ("%LEL", "°Bx")
_PARTS = ("ppm", "ppb")
_CONCENTRATIONS = ("mg/L", "mol/L")
# 1 kg/L, in kg/m³.
_DENSITY_OF_WATER = 1000

_AMOUNT_OR_SHARE = Text("它可能是绝对量，也可能是读数的比例", "it may be an amount or a share of the reading")
_DEPENDS_ON_SUBSTANCE = Text(
    "{amount} 换算为 {unit} 与物质有关。请填写换算后的值；若是读数的比例，请写作 {amount}读数。",
    "{amount} in {unit} depends on the substance. Type it converted, or as {amount} of reading if it is a share.",
)


def _is_per_litre(measured_unit: Unit) -> bool:
    return measured_unit.symbol.endswith(("L", "l"))


def _is_concentration(measured_unit: Unit) -> bool:
    """Unlike a density, it is stated for a litre, or is less than 1 kg/m³."""
    if not any(measured_unit.dimension == unit(symbol).dimension for symbol in _CONCENTRATIONS):
        return False
    if _is_per_litre(measured_unit):
        return measured_unit.factor < _DENSITY_OF_WATER
    return measured_unit.factor < 1


def may_be_amount(term: StatementTerm, measured_unit: Unit) -> bool:
    """2% on a hygrometer may be 2 %RH. On a quantity in ppm it can only be a share."""
    if measured_unit.symbol in _PERCENT_SCALES:
        return term.symbol == "%"
    if term.symbol in _PARTS and _is_concentration(measured_unit):
        return True
    if measured_unit.dimension != NUMBER or measured_unit.is_angular:
        return False
    if not term.symbol:
        return True
    return measured_unit.is_ratio and term.unit.factor <= measured_unit.factor


def _amount_in_water(term: StatementTerm, measured_unit: Unit) -> StatementTerm:
    """1 ppm is 1 mg/L. In a gas, or in moles, it depends on the substance."""
    is_mass_per_litre = measured_unit.dimension == unit("mg/L").dimension and _is_per_litre(measured_unit)
    if not is_mass_per_litre:
        raise Refusal(_DEPENDS_ON_SUBSTANCE.format(amount=term.amount, unit=measured_unit.symbol))
    return term.as_amount(term.coefficient, unit("mg/L" if term.symbol == "ppm" else "μg/L"))


def _is_in_measured_unit(term: StatementTerm, measured_unit: Unit) -> bool:
    return measured_unit.symbol in _PERCENT_SCALES or term.unit.factor == measured_unit.factor


def _as_amount(term: StatementTerm, measured_unit: Unit) -> StatementTerm:
    if _is_concentration(measured_unit):
        return _amount_in_water(term, measured_unit)
    if _is_in_measured_unit(term, measured_unit):
        return term.as_amount(term.coefficient, measured_unit)
    return term.as_amount(term.coefficient, term.unit)


def _other_shares_of_reading(terms: Terms, index: int, measured_unit: Unit) -> list[StatementTerm]:
    """Only those that cannot be amounts."""
    shares = []
    for position, term in enumerate(terms):
        if position == index or term.of != "reading":
            continue
        if not (term.is_bare and may_be_amount(term, measured_unit)):
            shares.append(term)
    return shares


def _which_share(terms: Terms, index: int, twins: Terms) -> Question:
    """Either one share is of the reading and the bare rest are of the range, or all are of the reading."""
    rest_of_range = [term.as_share("range") if term.is_bare else term for term in terms]
    if all(twin.is_bare for twin in twins):
        rest_of_range[index] = terms[index].as_share("reading")
    all_of_reading = [term.as_share("reading") if term.is_bare else term for term in terms]
    return Question(WHICH_SHARE, [rest_of_range, all_of_reading])


def settle_bare_share(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    measured_unit = point.measured_unit
    other_shares = _other_shares_of_reading(terms, index, measured_unit)
    if may_be_amount(term, measured_unit):
        amount = _as_amount(term, measured_unit)
        # Beside a share of the reading, as in 3% of reading + 2 ppm, it is the fixed part.
        if other_shares and (_is_in_measured_unit(term, measured_unit) or _is_concentration(measured_unit)):
            return amount
        raise question_about_term(terms, index, _AMOUNT_OR_SHARE, [amount, term.as_share("reading")])
    twins = [share for share in other_shares if share.alternative == term.alternative]
    if twins:
        raise _which_share(terms, index, twins)
    return term.as_share("reading")
