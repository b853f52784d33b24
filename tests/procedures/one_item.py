"""A procedure of one item in any unit, to try notation through a whole calculation."""

import json

from procedures.engine import loader
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.frozen import calculate

SOURCE = """
format = 1
key = "trial"
version = 1
title = "Trial"
subject = "Trial"
standards.reference.title = "Reference"

[items.main]
title = "Main"
budget = [{{ kind = "standard", role = "reference", of = "standard" }}{terms}]
constants = {{ {constants} }}
columns.standard = {{ unit = "{unit}", title = "Standard" }}
columns.indicated = {{ unit = "{indicated}", title = "Indicated" }}
{columns}
results.error = {{ formula = "{formula}", unit = "{result}", title = "Error" }}
"""


def source(unit, *, indicated=None, result=None, formula="indicated - standard", constants="", terms="", **columns):
    more = "\n".join(
        f'columns.{name} = {{ unit = {json.dumps(symbol)}, title = "{name}", optional = true }}'
        for name, symbol in columns.items()
    )
    return SOURCE.format(
        unit=unit,
        indicated=indicated or unit,
        result=result or unit,
        formula=formula,
        constants=constants,
        terms=terms,
        columns=more,
    )


def calculated(text, row, standard=None, **document):
    reference = {"accuracy": "±0.1% of reading", **(standard or {})}
    given = {"procedure": "trial", "standards": {"reference": reference}, "items": {"main": {"rows": [row]}}}
    return calculate(loader.parse(text), RecordDocument.model_validate(given | document))


def error_of(calculation):
    assert not calculation.errors, [str(problem.message) for problem in calculation.errors]
    return calculation.items["main"].rows[0].results["error"]
