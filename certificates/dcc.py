"""A snapshot as a Digital Calibration Certificate (PTB schema 3.3.0, D-SI 2.2.1)."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from importlib.metadata import version
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from certificates import dsi
from certificates.snapshot import Snapshot
from common.text import Text, as_text, say
from equipment.models import Instrument
from procedures.metrology.conformity import OUTCOMES
from procedures.metrology.rounding import brief
from procedures.metrology.units import unit
from procedures.schema import STAGES
from records import sheet as sheets
from records.layout import VERDICTS
from records.tables import with_unit

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
D = ElementMaker(namespace=NAMESPACES["dcc"], nsmap=NAMESPACES)
SI = ElementMaker(namespace=NAMESPACES["si"], nsmap=NAMESPACES)

ONLY_THIS_ITEM = Text("本证书的校准结果仅对被校对象有效。", "The results apply only to the item calibrated.")
NO_PARTIAL_COPY = Text(
    "未经本实验室书面批准，不得部分复制本证书。",
    "This certificate may not be reproduced in part without the laboratory's written approval.",
)
# The schema has no word for "undecided", so that outcome is stated in words alone.
_CONFORMITY = {
    "pass": "pass",
    "fail": "fail",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
}


def _words(tag: str, *texts: Text | str) -> Any:
    element = D(tag)
    for text in texts:
        element.extend(
            [D.content(text.zh, lang="zh"), D.content(text.en, lang="en")]
            if isinstance(text, Text)
            else [D.content(text)]
        )
    return element


def _optional(tag: str, value: object) -> list[Any]:
    return [D(tag, str(value))] if value else []


def _real(value: str, symbol: str, expanded: str | None = None, k: str | None = None, p: float | None = None) -> Any:
    def element(figure: str, notation: str, uncertainty: str | None) -> Any:
        real = SI.real(SI.value(figure), SI.unit(notation))
        if uncertainty:
            parts = SI.valueExpandedMU(uncertainty), SI.coverageFactor(k or "2"), SI.coverageProbability(str(p or 0.95))
            real.append(SI.measurementUncertaintyUnivariate(SI.expandedMU(*parts)))
        return real

    if notation := dsi.notation(symbol):
        return element(value, notation, expanded)
    own = element(value, f"|{symbol}", expanded)
    if not (base := dsi.coherent(symbol)):
        return own
    factor = unit(symbol).factor
    return SI.hybrid(
        element(brief(Fraction(value) * factor, 15), base, expanded and brief(Fraction(expanded) * factor, 15)), own
    )


def _identification(issuer: str, value: str, name: Text) -> Any:
    return D.identification(D.issuer(issuer), D.value(value), _words("name", name))


def _made_by(maker: str, model: str) -> list[Any]:
    return [*([D.manufacturer(_words("name", maker))] if maker else []), *_optional("model", model)]


def _statement(
    name: Text, *texts: Text | str, more: list[Any] | None = None, tag: str = "statement", **attributes: str
) -> Any:
    return D(tag, _words("name", name), _words("declaration", *texts), *(more or []), **attributes)


def _decision(outcome: str) -> list[Any]:
    return _optional("conformity", _CONFORMITY.get(outcome))


def _statements(snapshot: Snapshot) -> Iterator[Any]:
    sheet = snapshot.sheet
    yield _statement(Text("声明", "Statements"), ONLY_THIS_ITEM, NO_PARTIAL_COPY)
    stated = {
        Text("校准地点", "Place"): sheet.place,
        Text("抽样说明", "Sampling"): sheet.sampling,
        Text("外观及功能检查", "Appearance and function"): sheet.appearance,
        Text("备注", "Remarks"): sheet.remarks,
        Text("判定", "Verdict"): VERDICTS.get(sheet.verdict, ""),
        Text("改进建议", "Suggestion"): sheet.suggestion,
        **{fact.title: as_text(fact.value) + f" {fact.unit}".rstrip() for fact in sheet.fields},
    }
    yield from (_statement(name, text) for name, text in stated.items() if text)
    for deviation in sheet.deviations:
        yield _statement(
            Text("对校准方法的偏离", "Deviation from the method"), *filter(None, [deviation.what, deviation.reason])
        )
    if stated_conformity := sheet.conformity:
        texts = stated_conformity.words, stated_conformity.rule, stated_conformity.description
        yield _statement(
            Text("符合性声明", "Statement of conformity"),
            *texts,
            more=_decision(stated_conformity.outcome),
            refType="basic_conformity",
        )
    if sheet.prints_due_date:
        due = Text("建议复校日期", "Recommended due date")
        yield _statement(due, str(sheet.due_on), more=[D.date(str(sheet.due_on))], refType="basic_recalibration")
    if snapshot.replaces:
        yield _statement(say("替换 {n}", "Replaces {n}", n=snapshot.replaces.number), snapshot.replaces.reason)


def _administration(snapshot: Snapshot) -> Any:
    sheet, lab, instrument = snapshot.sheet, snapshot.lab, snapshot.sheet.instrument
    replaced = (
        [
            D.reportAmendedSubstituted(
                D.typeOfChange("substituted"), D.replacedUniqueIdentifier(snapshot.replaces.number)
            )
        ]
        if snapshot.replaces
        else []
    )
    numbers = [
        _identification(issuer, getattr(instrument, name), Instrument.LABELS[name])
        for issuer, name in (("manufacturer", "serial_number"), ("customer", "management_number"))
        if getattr(instrument, name)
    ]
    people = {"approver": snapshot.approver, "checker": snapshot.checker, "technician": snapshot.technician}
    return D.administrativeData(
        D.dccSoftware(D.software(_words("name", "Calibration Lab"), D.release(version("calibration-lab")))),
        D.coreData(
            D.countryCodeISO3166_1("CN"),
            D.usedLangCodeISO639_1("zh"),
            D.usedLangCodeISO639_1("en"),
            D.mandatoryLangCodeISO639_1("zh"),
            D.uniqueIdentifier(snapshot.number),
            *_optional("receiptDate", sheet.received_on),
            D.beginPerformanceDate(str(sheet.calibrated_on)),
            D.endPerformanceDate(str(sheet.calibrated_on)),
            D.performanceLocation("other" if sheet.place else "laboratory"),
            D.issueDate(str(snapshot.issued_on)),
            *replaced,
        ),
        D(
            "items",
            D.item(
                _words("name", instrument.name),
                *_made_by(instrument.maker, instrument.model),
                D.identifications(*numbers),
            ),
        ),
        D.calibrationLaboratory(
            *_optional("calibrationLaboratoryCode", sheet.is_accredited and lab.accreditation_number),
            D.contact(
                _words("name", Text(lab.name, lab.name_en) if lab.name_en else lab.name),
                *_optional("eMail", lab.email),
                *_optional("phone", lab.phone),
                D.location(_words("further", lab.address)),
            ),
        ),
        D.respPersons(
            *(
                D.respPerson(
                    D.person(_words("name", person.name)),
                    *([_words("description", person.post)] if person.post else []),
                    D.role(role),
                    D.mainSigner("true" if role == "approver" else "false"),
                )
                for role, person in people.items()
                if person
            )
        ),
        D.customer(_words("name", sheet.customer.name), D.location(_words("further", sheet.customer.address))),
        D.statements(*_statements(snapshot)),
    )


def _standard(standard: sheets.Standard) -> Any:
    about = [f"{extent}: {accuracy}" for extent, accuracy in zip(standard.range, standard.accuracy, strict=True)]
    traced = say(
        "溯源至{issuer}，有效期至 {day}",
        "Traceable to {issuer}, valid until {day}",
        issuer=standard.issuer,
        day=standard.valid_until,
    )
    return D.measuringEquipment(
        _words("name", standard.name),
        _words("description", *about, traced),
        *_made_by(standard.maker, standard.model),
        D.identifications(
            _identification("calibrationLaboratory", standard.number, Text("编号", "Number")),
            _identification("other", standard.certificate, Text("证书号", "Certificate number")),
        ),
        refType="basic_normalUsed",
    )


def _condition(fact: sheets.Fact) -> Any:
    ends = fact.value.split("～") if isinstance(fact.value, str) and fact.unit else []
    data = [D.quantity(_real(end, fact.unit)) for end in ends] or [_words("text", fact.value)]
    kind = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}.get(fact.key)
    return D.influenceCondition(_words("name", fact.title), D.data(*data), **({"refType": kind} if kind else {}))


def _point(item: sheets.Item, point: sheets.Point) -> Any:
    row = D.list(D.quantity(_words("name", item.point.title), _real(point.at, item.point.unit)))
    if item.group_title and point.group:
        row.insert(0, _words("name", item.group_title + f" {point.group}"))
    for name, figure in point.figures.items():
        result = item.results[name]
        title = result.title + (" (%FS)" if result.unit == "%FS" else "")
        quantity = D.quantity(
            _words("name", title), _real(figure.value, result.unit, figure.U, figure.k, item.probability)
        )
        if figure.outcome:
            words = next(words for outcome, words in OUTCOMES.items() if outcome == figure.outcome)
            limit = with_unit(figure.limit, result.unit)
            quantity.append(
                D.measurementMetaData(
                    _statement(words, limit, more=_decision(figure.outcome), tag="metaData", refType="basic_conformity")
                )
            )
        row.append(quantity)
    if point.outside_scope:
        scope = Text("认可范围", "Accredited scope"), Text("不在认可范围内", "Outside the accredited scope")
        row.append(D.measurementMetaData(_statement(*scope, tag="metaData")))
    return row


def _results(item: sheets.Item) -> Iterator[Any]:
    for stage in dict.fromkeys(point.stage for point in item.points):
        title, staged = item.title + (Text("，", ", ") + STAGES[stage] if stage else ""), []
        if stage:
            state = D.influenceCondition(
                _words("name", STAGES[stage]), D.status(f"{stage}Adjustment"), D.data(_words("text", STAGES[stage]))
            )
            staged = [D.influenceConditions(state)]
        points = (_point(item, point) for point in item.points if point.stage == stage)
        yield D.measurementResult(
            _words("name", title),
            _words("description", *item.notes),
            *staged,
            D.results(D.result(_words("name", title), D.data(*points))),
        )


def build(snapshot: Snapshot) -> bytes:
    sheet = snapshot.sheet
    root = D.digitalCalibrationCertificate(
        _administration(snapshot),
        D.measurementResults(
            D.usedMethods(
                D.usedMethod(
                    _words("name", sheet.specification.title),
                    *_optional("norm", sheet.specification.designation.strip()),
                )
            ),
            *([D.measuringEquipments(*map(_standard, sheet.standards))] if sheet.standards else []),
            D.influenceConditions(*map(_condition, sheet.conditions)),
            *(result for item in sheet.items for result in _results(item)),
        ),
        schemaVersion="3.3.0",
    )
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
