"""Record documents for the tests of the calculation's rules."""

from common.errors import format_place
from procedures.engine import loader
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.record import calculate
from tests.cast import SERIES, SHORT

CRUSH = "battery-crush"
SUPPLY = "switching-power-supply"
STANDARDS = {
    "voltage_source": {"accuracy": "±0.01%"},
    "temperature_calibrator": {"accuracy": "±0.15 ℃"},
    "ohmmeter": {"accuracy": "±0.05%"},
    "dmm": {"accuracy": "±0.0034%"},
    "shunt": {"accuracy": "±0.01%"},
    "ruler": {"accuracy": "±0.27 mm"},
    "stopwatch": {"accuracy": "±0.07 s"},
    "dynamometer": {"accuracy": "±0.3%"},
    "voltmeter": {"accuracy": "±0.00048 V"},
    "current_sensor": {"accuracy": "±10 A"},
    "rms_voltmeter": {"accuracy": "±4%"},
    "tester": {"accuracy": "Urel=0.12% (k=2)"},
    "thermometer": {"accuracy": "U=0.06 ℃ (k=2)"},
    "fixture": {"accuracy": "±0.3 mm"},
}


def volts(standard, indicated, **more):
    return {"channel": "1", "range": "10", "resolution": "0.001", "standard": standard, "indicated": indicated, **more}


def channel(*shown, **more):
    """At 2, 4, 6, 8 and 10 V."""
    shown = shown or ("2.001", "4.003", "6.005", "8.007", "10.009")
    return [volts(f"{2 * n}.000", indicated, **more) for n, indicated in enumerate(shown, 1)]


def calculated(items, procedure=SHORT, standards=None, **more):
    procedure = loader.built_in(procedure) if isinstance(procedure, str) else procedure
    chosen = {role: STANDARDS[role] for role in procedure.standards if role in STANDARDS} | (standards or {})
    document = {"procedure": procedure.key, "standards": chosen, "items": items, **more}
    return calculate(procedure, RecordDocument.model_validate(document))


def one_item(key, rows, series=SERIES, procedure=SHORT, **more):
    return calculated({key: {"rows": rows, "repeatability": series}}, procedure, **more)


def found(calculation, severity="notice"):
    """Each finding's rule, and its place after the item."""
    problems = [problem for problem in calculation.problems if problem.severity == severity]
    return [(one.rule, format_place(one.place[2:] if one.place[0] == "items" else one.place)) for one in problems]


def words(calculation, topic):
    return next((problem.message.en for problem in calculation.problems if problem.topic == topic), "")
