"""Each point's reference value and indication, as figures for the sheet."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

from common.text import Text
from procedures.engine.calculation.figures import RowFigures
from procedures.engine.comparison import Comparison, comparisons, names_in
from procedures.engine.differences import is_difference
from procedures.engine.schema import Item
from procedures.metrology.formulas.arithmetic import EXACT
from procedures.metrology.formulas.formula import Formula, Node
from procedures.metrology.rounding import brief, plain, significant, to_place
from procedures.metrology.units import unit
from records.report import sheet
from records.report.tables.values import printed

REFERENCE = Text("标准值", "Reference value")
INDICATION = Text("示值", "Indication")
# For a mean that has no absolute error to take its last place from.
_WORKING_DIGITS = 9


def _absolute_result(comparison: Comparison) -> str:
    return next((name for name, meaning in comparison.results.items() if meaning in ("error", "correction")), "")


def _is_named(item: Item, side: Node) -> bool:
    return side.kind == "name" and side.text in item.quantities


def _unit_of_formula(item: Item, comparison: Comparison, side: Node) -> str | None:
    """That of the readings in it, since an error in K may be of temperatures in ℃. None where they disagree."""
    named = [one.text for one in (comparison.reference, comparison.indication) if _is_named(item, one)]
    alike = next(iter(named), _absolute_result(comparison))
    if not alike:
        return None
    dimension = unit(item.unit_of(alike)).dimension
    symbols = [
        item.unit_of(name)
        for name in names_in(side)
        if name in item.quantities and unit(item.unit_of(name)).dimension == dimension and not is_difference(item, name)
    ]
    if len({(unit(symbol).zero, unit(symbol).kind) for symbol in symbols}) > 1:
        return None
    return next(iter(symbols), item.unit_of(alike))


def _quantity(item: Item, comparison: Comparison, side: Node, title: Text) -> sheet.PrintedQuantity | None:
    if _is_named(item, side):
        return sheet.PrintedQuantity(title=item.quantities[side.text].title, unit=item.unit_of(side.text))
    symbol = _unit_of_formula(item, comparison, side)
    return None if symbol is None else sheet.PrintedQuantity(title=title, unit=symbol)


class Compared:
    def __init__(self, item: Item) -> None:
        self.item = item
        self.found: list[Comparison] = []
        self.described: list[sheet.PrintedComparison] = []
        for comparison in comparisons(item):
            reference = _quantity(item, comparison, comparison.reference, REFERENCE)
            indication = _quantity(item, comparison, comparison.indication, INDICATION)
            if not reference or not indication:
                continue
            results: dict[str, str] = dict(comparison.results)
            self.found.append(comparison)
            self.described.append(sheet.PrintedComparison(reference=reference, indication=indication, results=results))

    def _figure(self, comparison: Comparison, side: Node, symbol: str, row: RowFigures) -> str:
        """As the tables print it. What they do not print is given to the last place of the error."""
        if side.text in self.item.steps or len(row.readings.get(side.text, ())) == 1:
            return printed(self.item, row, side.text)
        mean = Formula(text="", root=Node("mean", (side,)), names=frozenset(names_in(side)))
        value = mean.evaluate(row.values, EXACT) / unit(symbol).factor
        result = _absolute_result(comparison)
        if not result or not row.results[result].reported.U:
            return brief(value, _WORKING_DIGITS)
        last_place = int(Decimal(row.results[result].reported.value).as_tuple().exponent)
        step = Fraction(10) ** last_place * unit(self.item.unit_of(result)).factor / unit(symbol).factor
        return plain(to_place(value, significant(step, 12).adjusted()))

    def values(self, row: RowFigures) -> list[sheet.Pair]:
        return [
            sheet.Pair(
                reference=self._figure(comparison, comparison.reference, about.reference.unit, row),
                indication=self._figure(comparison, comparison.indication, about.indication.unit, row),
            )
            for comparison, about in zip(self.found, self.described, strict=True)
        ]
