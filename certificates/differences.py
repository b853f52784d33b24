"""What a replacement changes, found by comparing the two snapshots' facts (ISO/IEC 17025, 7.8.8.1)."""

from __future__ import annotations

from collections.abc import Iterator

from certificates.snapshot import Laboratory
from common.text import Text, as_text, join, say
from equipment.models import Instrument
from records.layout import VERDICTS
from records.sheet import Item, Sheet, Value
from records.tables import ABSENT, UNCERTAINTY


def _table(item: Item) -> Iterator[tuple[Text, Value]]:
    for row in item.record.rows:
        where = item.title + say(" 第 {n} 行 ", ", row {n}, ", n=row[0])
        seen: list[Text] = []
        for header, value in zip(item.record.headers[1:], row[1:], strict=True):
            title = header.title + (f" ({header.unit})" if header.unit else "")
            seen.append(title)
            yield (
                where
                + title
                + (f" #{seen.count(title)}" if header.title == UNCERTAINTY and seen.count(title) > 1 else ""),
                value,
            )
    for number, series in enumerate(item.series, 1):
        yield item.title + say(" 重复性 {n} 的 s", ", s of series {n}", n=number), series.s
    yield item.title + Text(" 的说明", ", notes"), join(item.notes, "", " ")


def _facts(lab: Laboratory, sheet: Sheet) -> dict[Text, Value]:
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
        facts |= dict(_table(item))
    return {title: value if isinstance(value, Text) else str(value) for title, value in facts.items() if value}


def between(old_lab: Laboratory, old: Sheet, new_lab: Laboratory, new: Sheet) -> list[tuple[Text, Value, Value]]:
    before, after = _facts(old_lab, old), _facts(new_lab, new)
    return [
        (what, before.get(what, ABSENT), after.get(what, ABSENT))
        for what in after | before
        if before.get(what) != after.get(what)
    ]
