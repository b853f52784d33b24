"""Which of an item's temperatures and levels are places on a scale and which are differences, read off its formulas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from procedures.engine.remembering import once_each
from procedures.engine.schema import Item
from procedures.metrology import editions
from procedures.metrology.formulas.formula import Formula, formula
from procedures.metrology.formulas.scales import Alignment, Standing, has_zero, standing_of, summed_names
from procedures.metrology.typed.readings import quantity
from procedures.metrology.units import Unit, unit


@dataclass(frozen=True)
class _Scales:
    formulas: dict[str, Formula]
    # None where nothing in the item says which.
    differences: dict[str, bool | None]


class _Inference:
    """What is measured is a place and a resolution is a difference. The rest are what makes the sums come out."""

    def __init__(self, item: Item) -> None:
        self.item = item
        self.constants = {name: quantity(typed) for name, typed in item.constants.items()}
        self.units: dict[str, Unit] = {name: unit(c.unit) for name, c in item.cells.items() if c.unit is not None}
        chosen = [choice.values for column in item.columns.values() for choice in column.choices.values()]
        for values in (item.constants, *reversed(chosen)):
            self.units |= {name: quantity(typed).unit or unit("") for name, typed in values.items()}
        self.resolutions = {"resolution", *(term.resolution for term in item.budget if term.has_resolution)}
        self.measured = {"range", "range_min", item.point_name}
        for term in item.budget:
            if term.kind != "limit":
                self.measured |= {*term.of, *term.varies_with, term.covers, term.relative_to}
        self.summed = set().union(*(summed_names(formula(step.formula).root) for step in item.steps.values()))

    def _standings(self, differences: set[str]) -> dict[str, Standing]:
        standings = {}
        for name, own in self.units.items():
            constant = self.constants[name].value if name in self.constants else None
            standings[name] = standing_of(own, is_place=name not in differences, constant=constant)
        return standings

    def _misfit(self, differences: set[str]) -> tuple[Fraction, int, Fraction, int]:
        """Lower is likelier: no senseless sum, then what is measured is a place, then results are differences."""
        standings = self._standings(differences)
        alignment = Alignment(standings)
        weights = []
        for name, step in self.item.steps.items():
            weight = alignment.weight(formula(step.formula).root)
            standings[name] = standing_of(unit(step.unit), is_place=weight == 1)
            weights += [weight, weight] if name in self.item.results else [weight]
        weights += alignment.sums
        senseless = sum((min(abs(weight), abs(weight - 1)) for weight in weights), Fraction(alignment.mixed))
        return senseless, len(differences & self.measured), sum(map(abs, weights), Fraction(0)), -len(differences)

    def _differences(self) -> set[str]:
        found = set(self.resolutions)
        # The later operand of a sum is more often the correction.
        open_names = [name for name in reversed(self.units) if name in self.summed and has_zero(self.units[name])]
        while trials := [found | {name} for name in open_names if name not in found]:
            best = min(trials, key=self._misfit)
            if self._misfit(best) >= self._misfit(found):
                break
            found = best
        return found

    def scales(self) -> _Scales:
        differences = self._differences()
        standings = self._standings(differences)
        settled = self.resolutions | self.measured | self.summed
        answers = {name: name in differences if name in settled else None for name in self.units}
        formulas = {}
        for name, step in self.item.steps.items():
            written = formula(step.formula)
            root, standings[name] = Alignment(standings).step(written.root, unit(step.unit))
            formulas[name] = replace(written, root=root)
            answers[name] = not standings[name].weight
        return _Scales(formulas, answers)


@once_each
def _scales(item: Item) -> _Scales:
    return _Inference(item).scales()


def formulas(item: Item) -> dict[str, Formula]:
    """Each step's formula, with the conversions between its quantities' scales written in."""
    if not editions.is_current():
        return {name: formula(step.formula) for name, step in item.steps.items()}
    return _scales(item).formulas


def is_difference(item: Item, name: str) -> bool | None:
    """Whether 1 K of this quantity is 1 ℃ or -272.15 ℃. None where the item does not say."""
    if not editions.is_current() or not has_zero(unit(item.unit_of(name))):
        return False
    return _scales(item).differences[name]
