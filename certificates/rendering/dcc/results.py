"""The results, with the methods, standards and conditions that they were obtained under."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from certificates.rendering.dcc.elements import (
    D,
    identification,
    is_number,
    listed,
    made_by,
    optional,
    quantity,
    real,
    software,
    words,
)
from certificates.rendering.dcc.points import point_lists
from common.text import Text, say
from procedures.engine.schema import STAGES
from records.report.sheet import Fact, PrintedItem, PrintedPoint, PrintedStandard, Sheet

UNCERTAINTY = Text(
    "扩展不确定度为合成标准不确定度与各结果所附包含因子之积。",
    "An expanded uncertainty is the combined standard uncertainty times the coverage factor given with it.",
)
_CONDITION_TYPES = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}


def _methods(sheet: Sheet) -> Iterator[Any]:
    designation = sheet.specification.designation
    name = words("name", sheet.specification.title)
    yield D.usedMethod(name, *optional("norm", designation), refType="basic_calibrationMethod")
    for item in sheet.items:
        if item.method:
            yield D.usedMethod(
                words("name", item.title),
                words("description", item.method),
                *optional("norm", designation),
                *optional("reference", item.clause),
                refType="basic_calibrationMethod",
            )
    yield D.usedMethod(
        words("name", Text("扩展不确定度", "Expanded uncertainty")),
        words("description", UNCERTAINTY),
        D.norm("GUM"),
        refType="basic_uncertainty",
    )


def _standard(standard: PrintedStandard) -> Any:
    about = [f"{extent}: {accuracy}" for extent, accuracy in zip(standard.range, standard.accuracy, strict=True)]
    traced = say(
        "溯源至{issuer}，有效期至 {day}",
        "Traceable to {issuer}, valid until {day}",
        issuer=standard.issuer,
        day=standard.valid_until,
    )
    numbers = [
        *identification("calibrationLaboratory", standard.number, Text("编号", "Number")),
        *identification("other", standard.certificate, Text("证书号", "Certificate number")),
    ]
    return D.measuringEquipment(
        words("name", standard.name),
        words("description", *about, traced),
        *made_by(standard.maker, standard.model),
        *listed("identifications", numbers),
        refType="basic_normalUsed",
    )


def _condition(fact: Fact) -> Any:
    ref_type = _CONDITION_TYPES.get(fact.key, "")
    ends = fact.value.split("～") if isinstance(fact.value, str) and fact.unit else []
    if not ends or not all(map(is_number, ends)):
        data = [D.quantity(words("name", fact.title), words("noQuantity", fact.value))]
    elif len(ends) == 1:
        data = [quantity(fact.title, real(ends[0], fact.unit))]
    else:
        low, high = sorted(ends, key=Fraction)
        data = [
            quantity(fact.title + Text("最小值", ", least"), real(low, fact.unit), ref_type and f"{ref_type}Min"),
            quantity(fact.title + Text("最大值", ", greatest"), real(high, fact.unit), ref_type and f"{ref_type}Max"),
        ]
    return D.influenceCondition(words("name", fact.title), D.data(*data), {"refType": ref_type} if ref_type else {})


def _title(item: PrintedItem, stage: str) -> Text:
    return item.title + Text("，", ", ") + STAGES[stage] if stage else item.title


def _superseded(item: PrintedItem) -> list[PrintedPoint]:
    """Found before an adjustment, and measured again after it."""
    adjusted = {point.group for point in item.points if point.stage == "after"}
    before = (point for point in item.points if point.stage == "before" and not point.stands)
    return [point for point in before if point.group in adjusted]


def _as_found(item: PrintedItem) -> Iterator[Any]:
    """PTB's good practice keeps these out of the results, so that no reader takes a correction from them."""
    points = _superseded(item)
    if points:
        yield D.influenceCondition(
            words("name", _title(item, "before")),
            D.status("beforeAdjustment"),
            D.data(*(one for point in points for one in point_lists(item, point))),
            refType="basic_adjustment",
        )


def _results(item: PrintedItem) -> Iterator[Any]:
    superseded = set(map(id, _superseded(item)))
    current = [point for point in item.points if id(point) not in superseded]
    for stage in dict.fromkeys(point.stage for point in current):
        points = (point for point in current if point.stage == stage)
        yield D.result(
            words("name", _title(item, stage)),
            words("description", *item.notes),
            D.data(*(one for point in points for one in point_lists(item, point, states_stage=True))),
        )


def measurement_results(sheet: Sheet) -> Any:
    conditions = [_condition(fact) for fact in sheet.conditions]
    conditions += [condition for item in sheet.items for condition in _as_found(item)]
    return D.measurementResults(
        D.measurementResult(
            words("name", Text("校准结果", "Results")),
            D.usedMethods(*_methods(sheet)),
            D.usedSoftware(software()),
            *listed("measuringEquipments", map(_standard, sheet.standards)),
            *listed("influenceConditions", conditions),
            D.results(*(result for item in sheet.items for result in _results(item))),
        )
    )
