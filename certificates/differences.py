"""What a replacement changes, found by comparing the two snapshots' facts (ISO/IEC 17025, 7.8.8.1)."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from certificates.snapshot import Laboratory
from common.text import Text, as_text, join, say
from equipment.models import Instrument
from records.cells import VERDICTS
from records.report.sheet import PrintedItem, Sheet, Value
from records.report.tables.columns import uncertainty_of
from records.report.tables.items import UNCERTAINTY
from records.report.tables.values import ABSENT

_OLD_FACTOR = Text("包含因子", "k")


def _result_of_unnamed(item: PrintedItem, column: int, taken: Collection[str]) -> str:
    """Older sheets head every U alike, so its result is found by the unit and the figures."""
    table = item.record
    printed = sorted(str(row[column]) for row in table.rows if row[column] != ABSENT)
    in_unit = [name for name, result in item.results.items() if result.unit == table.headers[column].unit]
    for name in in_unit:
        uncertainties = (point.figures[name].U for point in item.points)
        if name not in taken and printed == sorted(filter(None, uncertainties)):
            return name
    return ""


def _column_titles(item: PrintedItem) -> list[Text]:
    """What each column holds, in words that are the same whichever release headed it."""
    titles: list[Text] = []
    results: list[str] = []
    for column, header in enumerate(item.record.headers):
        title = header.title
        if header.shows == "U":
            results.append(header.quantity)
        elif not header.shows and title == UNCERTAINTY:
            results.append(_result_of_unnamed(item, column, results))
        is_uncertainty = header.shows == "U" or title == UNCERTAINTY
        is_factor = header.shows == "k" or title == _OLD_FACTOR
        if (is_uncertainty or is_factor) and results and results[-1]:
            title = uncertainty_of(item.results[results[-1]].title) + (", k" if is_factor else "")
        titles.append(_with_unit(title, header.unit))
    return [_numbered(title, titles[:index].count(title)) for index, title in enumerate(titles)]


def _with_unit(title: Text, symbol: str) -> Text:
    return title + f" ({symbol})" if symbol else title


def _numbered(title: Text, earlier: int) -> Text:
    return title + f" #{earlier + 1}" if earlier else title


def _newly_printed(item: PrintedItem, old: Sheet) -> list[Text]:
    """Results that the old sheet had too, though its table showed only their U."""
    for earlier in old.items:
        if earlier.key == item.key:
            shown = _column_titles(earlier)
            results = (_with_unit(result.title, result.unit) for result in earlier.results.values())
            return [title for title in results if title not in shown]
    return []


def _table(item: PrintedItem, old: Sheet) -> Iterator[tuple[Text, Value]]:
    titles = _column_titles(item)
    left_out = _newly_printed(item, old)
    for row in item.record.rows:
        where = item.title + say(" 第 {n} 行 ", ", row {n}, ", n=row[0])
        for title, value in zip(titles[1:], row[1:], strict=True):
            if title not in left_out:
                yield where + title, value
    for number, series in enumerate(item.series, 1):
        yield item.title + say(" 重复性 {n} 的 s", ", s of series {n}", n=number), series.s
    yield item.title + Text(" 的说明", ", notes"), join(item.notes, "", " ")


def _facts(lab: Laboratory, sheet: Sheet, old: Sheet) -> dict[Text, Value]:
    facts: dict[Text, object] = {
        Text("实验室", "Laboratory"): f"{lab.name} {lab.address}",
        Text("委托单位", "Customer"): sheet.customer.name,
        Text("委托单位地址", "Customer's address"): sheet.customer.address,
        **{Instrument.LABELS[name]: value for name, value in sheet.instrument},
        Text("校准依据", "Specification"): sheet.specification.designation,
        Text("校准日期", "Date of calibration"): sheet.calibrated_on,
        Text("接收日期", "Date of receipt"): sheet.received_on,
        Text("建议复校日期", "Due date"): sheet.prints_due_date and sheet.due_on,
        Text("校准地点", "Place"): sheet.place,
        Text("抽样说明", "Sampling"): sheet.sampling,
        **{fact.title: fact.value for fact in (*sheet.fields, *sheet.conditions)},
        Text("外观及功能检查", "Appearance and function"): as_text(sheet.appearance)
        + f" {sheet.appearance_note}".rstrip(),
        Text("偏离", "Deviations"): "；".join(deviation.reason for deviation in sheet.deviations),
        Text("备注", "Remarks"): sheet.remarks,
        Text("符合性声明", "Conformity"): sheet.conformity and join([sheet.conformity.rule, sheet.conformity.words]),
        Text("判定", "Verdict"): VERDICTS.get(sheet.verdict),
        Text("改进建议", "Suggestion"): sheet.suggestion,
    }
    for one in sheet.standards:
        stated = [one.name, one.model, *one.accuracy, *one.range, one.certificate, str(one.valid_until), one.issuer]
        facts[say("标准器 {n}", "Standard {n}", n=one.number)] = " ".join(stated)
    for item in sheet.items:
        facts |= dict(_table(item, old))
    return {title: value if isinstance(value, Text) else str(value) for title, value in facts.items() if value}


def between(old_lab: Laboratory, old: Sheet, new_lab: Laboratory, new: Sheet) -> list[tuple[Text, Value, Value]]:
    before = _facts(old_lab, old, old)
    after = _facts(new_lab, new, old)
    return [
        (what, before.get(what, ABSENT), after.get(what, ABSENT))
        for what in after | before
        if before.get(what) != after.get(what)
    ]
