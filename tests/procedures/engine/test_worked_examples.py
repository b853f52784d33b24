"""Unrounded figures of the specifications' examples, from a separate calculation in exact fractions."""

import json

import pytest

from calibration_lab.cli import main
from procedures.engine import loader
from procedures.engine.calculation.record import calculate
from procedures.engine.worked_examples import document_of, run_examples
from tests.tools import reference

pytestmark = pytest.mark.no_database
# By procedure and example: each result's value and uc.
FIGURES = {
    ("battery-short-circuit", 0): {"error": (0.796, 4.71958), "error_fs": (0.0398, 0.235979)},
    ("battery-short-circuit", 1): {"error": (2.7, 0.400761), "error_pct": (3.375, 0.500951)},
    ("battery-short-circuit", 2): {"error": (0.009, 0.00120185), "error_fs": (0.09, 0.0120185)},
    ("battery-short-circuit", 3): {"error": (0.5, 0.15422)},
    ("battery-crush", 0): {"error": (-0.72, 1.05489), "error_pct": (-0.12, 0.175605)},
    ("battery-crush", 1): {"error": (-0.2, 0.223905), "error_pct": (-0.1, 0.111852)},
    ("battery-crush", 2): {"error": (-0.2666666667, 0.216247)},
    ("battery-crush", 3): {"error": (0.01, 0.00544927), "error_pct": (0.5025125628, 0.275209)},
    ("switching-power-supply", 0): {"error": (-0.004, 0.00290002)},
    ("switching-power-supply", 1): {"error": (6, 6.0928)},
    ("switching-power-supply", 2): {"ripple": (305, 8.72309), "ripple_pct": (2.541666667, 0.0726924)},
    ("switching-power-supply", 3): {"effect": (0.012, 0.00270391), "regulation_pct": (0.1, 0.0225326)},
    ("conductor-resistance", 0): {"r20": (0.2618975985, 0.000380245)},
    ("conductor-resistance", 1): {"r20": (0.2618975985, 0.000183664)},
}


@pytest.mark.parametrize(("key", "index"), FIGURES)
def test_unrounded_figures(key, index):
    procedure = loader.built_in(key)
    (item,) = calculate(procedure, document_of(procedure, procedure.examples[index])).items.values()
    for name, (value, uc) in FIGURES[key, index].items():
        figure = item.rows[0].results[name]
        assert (float(figure.value), figure.budget.uc, figure.U) == pytest.approx((value, uc, 2 * uc), rel=1e-5)


@pytest.mark.parametrize("key", loader.built_in_sources())
def test_every_file_reproduces_its_reported_figures(key):
    trials = run_examples(loader.built_in(key))
    assert trials and all(trial.comparisons and not trial.faults for trial in trials)


def assert_holds(expected, found):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(value, found[key])
    elif isinstance(expected, list):
        for pair in zip(expected, found, strict=True):
            assert_holds(*pair)
    else:
        assert found == (expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-5))


def test_the_command_gives_the_reference_cases(tmp_path, capsys):
    cases = json.loads(reference("cases/worked-examples.json").read_text())
    assert len(cases) >= len(FIGURES)
    for case in cases:
        (tmp_path / "record.json").write_text(json.dumps(case["record"]))
        assert main(["calculate", str(tmp_path / "record.json"), "--json"]) == 0
        assert_holds(case["expected"], json.loads(capsys.readouterr().out))
