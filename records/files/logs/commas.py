"""What a log's commas mean: a decimal mark, a thousands separator, or the end of a cell."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from common.errors import Refusal
from common.text import Text, quoted
from procedures.metrology.spellings import narrow
from records.files.logs.cell_kinds import NUMBER, NUMBER_AS_WRITTEN, kind_of
from records.files.logs.table import JOINT, LogTable

_GROUPED_BY_COMMAS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")  # 1,234.5
_GROUPED_BY_POINTS = re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]*")  # 1.234,5
_FORM_OF_WHOLE_NUMBER = re.compile(r" *[+-]?0*")

_DECIMAL_OR_THOUSANDS = Text(
    "{typed} 有歧义：逗号可能是小数点，也可能是千位分隔符。请以小数点格式重新导出。",
    "{typed} is ambiguous: its comma may be a decimal mark or a thousands separator. Export it with decimal points.",
)
_DECIMAL_OR_SEPARATOR = Text(
    "{row} 有歧义：列数多于表头，逗号可能既是分隔符又是小数点。请以小数点格式重新导出。",
    "{row} is ambiguous: it has more columns than a header names, so its commas may be decimal marks too. Export it with decimal points.",
)


def _forms_in(table: LogTable, indexes: Sequence[int]) -> Iterator[str]:
    for index in indexes:
        yield from table.forms_of(index)


def _numbers_with_commas(table: LogTable, indexes: Sequence[int]) -> Iterator[str]:
    for index in indexes:
        # The forms are few, and spare most columns a pass over their cells.
        if not any("," in narrow(form) for form in table.forms_of(index)):
            continue
        for cell in table.cells_of(index):
            if "," in cell or "，" in cell:
                number = NUMBER_AS_WRITTEN.fullmatch(narrow(cell))
                if number:
                    yield number["digits"]


def _rules_out_decimal_comma(form: str) -> bool:
    return kind_of(form) == NUMBER and ("." in form or form.count(",") > 1)


def is_decimal_mark(table: LogTable, indexes: Sequence[int], separator: str) -> bool:
    """One answer for the file. Where every number could be read either way, it is refused, not guessed."""
    doubtful_number = ""
    for digits in _numbers_with_commas(table, indexes):
        if not _GROUPED_BY_COMMAS.fullmatch(digits):
            return True
        doubtful_number = digits
    if not doubtful_number:  # No number has a comma, so either answer will do.
        return True
    if any(_rules_out_decimal_comma(form) for form in _forms_in(table, indexes)):
        return False
    if separator == ";":  # A spreadsheet writes semicolons exactly where the comma is the decimal mark.
        return True
    raise Refusal(_DECIMAL_OR_THOUSANDS.format(typed=quoted(doubtful_number)))


def with_decimal_point(digits: str, decimal_comma: bool) -> str:
    """The digits with a point as their decimal mark, and no thousands separators."""
    if "," not in digits:
        return digits
    if decimal_comma:
        if _GROUPED_BY_POINTS.fullmatch(digits):
            digits = digits.replace(".", "")
        return digits.replace(",", ".")
    if _GROUPED_BY_COMMAS.fullmatch(digits):
        return digits.replace(",", "")
    return digits


def _may_cut_numbers_in_two(table: LogTable, usual_shape: str) -> bool:
    usual_width = len(usual_shape)
    last_two_columns = (usual_width - 2, usual_width - 1)
    ends_in_whole_numbers = all(_FORM_OF_WHOLE_NUMBER.fullmatch(form) for form in _forms_in(table, last_two_columns))
    titled_width = max((number for number, title in enumerate(table.header, 1) if title), default=0)
    if not titled_width:
        return ends_in_whole_numbers and usual_shape == NUMBER + NUMBER

    greatest_width = max(len(form.rstrip(JOINT + " ").split(JOINT)) for form in table.forms)
    untitled_columns = range(titled_width, greatest_width)
    has_untitled_numbers = any(kind_of(form) == NUMBER for form in _forms_in(table, untitled_columns))
    return has_untitled_numbers and (ends_in_whole_numbers or greatest_width > usual_width)


def require_no_number_cut_in_two(table: LogTable, usual_shape: str) -> None:
    """Decimal commas in a file of commas cut each number in two, and both halves look like readings."""
    if _may_cut_numbers_in_two(table, usual_shape):
        longest_row = max(table.rows, key=len)
        raise Refusal(_DECIMAL_OR_SEPARATOR.format(row=quoted(",".join(longest_row))))
