"""Small procedures such as a lab writes for itself, made into snapshots from their worked example."""

import json
from datetime import date

from certificates.snapshot import Laboratory, Signature, Snapshot
from records.entry import preview
from records.report import build

DAY = date(2026, 3, 1)


def source(results, unit="V", row=None, standard_on="standard", scatter_on="indicated", more=""):
    """`results` gives each one's formula, or its formula and unit. Every key of `row` becomes a column."""
    row = row or {"standard": "10.000", "indicated": "10.020"}
    lines = [
        'format = 1\nkey = "own"\nversion = 1\ntitle = "自编方法"\nsubject = "被校仪器"',
        'standards.master.title = "标准器"',
        '[items.main]\ntitle = "项目"',
        more,
        f'budget = [{{ kind = "resolution", of = "{scatter_on}" }},',
        f'  {{ kind = "standard", role = "master", of = {json.dumps(standard_on)} }}]',
        f'columns.resolution = {{ unit = "{unit}", setting = true, title = "分辨力" }}',
    ]
    for name, typed in row.items():
        runs = len(typed) if isinstance(typed, list) else 1
        lines.append(f'columns.{name} = {{ unit = "{unit}", runs = {runs}, title = "{name}" }}')
    for name, given in results.items():
        formula, own_unit = given if isinstance(given, tuple) else (given, unit)
        lines.append(f'results.{name} = {{ formula = "{formula}", unit = "{own_unit}", title = "{name}" }}')
    cells = ", ".join(f"{name} = {json.dumps(typed)}" for name, typed in row.items())
    lines += [
        '[[examples]]\nsource = "手算"',
        f'standards.master.accuracy = "U=0.004 {unit} (k=2)"',
        f'items.main.rows = [{{ resolution = "0.001", {cells} }}]',
        f'expect = [{{ item = "main", result = "{next(iter(results))}", value = "0" }}]',
    ]
    return "\n".join(lines)


def snapshot_of(procedure_source):
    sheet = build.sheet_of(preview.assess(procedure_source))
    temperature = {"key": "temperature", "title": {"zh": "温度", "en": "Temperature"}, "value": "20.0", "unit": "℃"}
    sheet = sheet.model_validate(sheet.model_dump() | {"calibrated_on": DAY, "conditions": [temperature]})
    blank = dict.fromkeys(("name_en", "phone", "email", "accreditation_number", "logo", "seal"), "")
    lab = Laboratory(name="虚构校准实验室", address="虚构市", accreditation_mark="", **blank)
    person = Signature(name="王戊", post="", image="", on=DAY)
    return Snapshot(
        number="JZ-1", issued_on=DAY, lab=lab, sheet=sheet, technician=person, checker=person, approver=person
    )
