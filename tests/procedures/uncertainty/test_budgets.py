"""Published budgets. Linear figures are GTC's for the same inputs; simulated ones are from a separate 10⁶-trial run."""

import json
import math

import pytest
from pytest import approx

from common.files.json_toml import read_model
from procedures.uncertainty import budgets
from tests.tools import reference, refused

pytestmark = pytest.mark.no_database
TRIALS = {"trials": 1_000_000, "seed": 1}


def x(value, *components):
    return {"value": value, "components": list(components)}


def normal(u, dof=None):
    return {"standard": u, "dof": dof}


def limit(a, shape="rectangular", dof=None):
    return {"half_width": a, "distribution": shape, "dof": dof}


def certified(expanded):
    return {"expanded": expanded, "k": 2}


def evaluate(model, inputs, **more):
    return budgets.as_json(
        budgets.evaluate(read_model(budgets.BudgetDocument, {"model": model, "inputs": inputs, **more}))
    )


def test_jcgm_100_h1_end_gauge():
    inputs = {
        "ls": x(50000623, normal(25, 18)),
        "d": x(215, normal(5.8, 24), normal(3.9, 5), normal(6.7, 8)),
        "da": x(0, limit("1e-6", dof=50)),
        "theta": x(-0.1, normal(0.2), limit(0.5, "arcsine")),
        "als": x("11.5e-6", limit("2e-6")),
        "dt": x(0, limit(0.05, dof=2)),
    }
    found = evaluate("ls + d - ls*(da*theta + als*dt)", inputs, coverage={"p": 0.99})
    assert [found[key] for key in ("value", "uc", "dof", "k", "U")] == approx(
        [50000838, 31.663879, 16.751856, 2.9207816, 92.483276]
    )
    assert found["reported"] == {"value": "50000838", "U": "93"}


def test_jcgm_100_h2_correlated_readings():
    readings = {
        "V": "5.007 4.994 5.005 4.990 4.999",
        "I": "0.019663 0.019639 0.019640 0.019685 0.019678",
        "phi": "1.0456 1.0438 1.0468 1.0428 1.0433",
    }
    inputs = {name: {"readings": typed.split(), "averaged": 5} for name, typed in readings.items()}
    found = evaluate(
        "V/I*cos(phi)", inputs, correlations=[["V", "I", -0.355311], ["V", "phi", 0.857624], ["I", "phi", -0.645111]]
    )
    assert (found["value"], found["uc"], found["dof"]) == (approx(127.73217), approx(0.0710714, rel=1e-5), None)
    assert "Welch-Satterthwaite does not apply" in found["warnings"][0]


def test_jcgm_101_9_2_4_dominant_rectangular():
    inputs = {f"x{n}": x(0, limit(math.sqrt(3) * (10 if n == 4 else 1))) for n in range(1, 5)}
    found = evaluate("x1 + x2 + x3 + x4", inputs, coverage={"p": 0.95}, monte_carlo=TRIALS)
    assert (found["uc"], found["U"]) == approx((math.sqrt(103), 19.891462))
    assert found["monte_carlo"]["symmetric"] == approx((-17.0, 17.0), abs=0.06)
    assert not found["monte_carlo"]["agrees"] and "disagrees" in found["warnings"][0]


def test_jcgm_101_9_4_comparison_loss_at_zero():
    found = evaluate(
        "x1**2 + x2**2",
        {"x1": x(0, normal(0.005)), "x2": x(0, normal(0.005))},
        coverage={"p": 0.95},
        monte_carlo=TRIALS,
    )
    assert (found["uc"], found["dof"]) == (0, None)
    assert "All sensitivities are zero" in found["warnings"][0]
    # The output is exponential with mean 50e-6, so its shortest 95% interval ends at −50e-6 ln 0.05.
    run = found["monte_carlo"]
    assert (run["mean"], run["u"], *run["shortest"]) == approx((5e-5, 5e-5, 0, -5e-5 * math.log(0.05)), abs=7e-7)


def test_ea_4_02_s2_weight():
    inputs = {
        "ms": x(10000.005, certified(0.045), limit(0.015)),
        "dm": x(0.020, normal(0.01443376)),
        "dc": x(0, limit(0.01)),
        "db": x(0, limit(0.01)),
    }
    assert evaluate("ms + dm + dc + db", inputs)["reported"] == {"value": "10000.025", "U": "0.059"}


def test_ea_4_02_s4_gauge_block_needs_the_second_order():
    inputs = {
        "ls": x(50000020, certified(30), limit(30, "triangular")),
        "dl": x(-94, normal(5.366563)),
        "dlc": x(0, limit(32)),
        "dt": x(0, limit(0.05)),
        "da": x(0, limit("2e-6", "triangular")),
        "theta": x(0, limit(0.5)),
        "dlv": x(0, limit(6.7)),
    }
    found = evaluate("ls + dl + dlc - 50000000*(11.5e-6*dt + da*theta) - dlv", inputs, monte_carlo=TRIALS)
    assert (found["uc"], found["monte_carlo"]["u"]) == (approx(32.181011), approx(34.27, abs=0.1))


def test_npl_dem_es_011_logarithm():
    run = evaluate("log(x)", {"x": x(0.6, limit(0.5))}, coverage={"p": 0.95}, monte_carlo=TRIALS)["monte_carlo"]
    assert (run["mean"], run["u"], *run["shortest"]) == approx(
        (-0.665, 0.606, math.log(0.15), math.log(1.1)), abs=0.005
    )


def test_the_reference_cases():
    cases = json.loads(reference("cases/published-budgets.json").read_text())
    assert len(cases) >= 10
    for case in cases:
        found = evaluate(**case["budget"])
        expected = dict(case["expected"])
        for name, figure in expected.pop("monte_carlo", {}).items():
            assert found["monte_carlo"][name] == approx(figure, abs=0.03 * found["monte_carlo"]["u"]), case["id"]
        for name, figure in expected.items():
            assert found[name] == (None if figure is None else approx(figure, rel=1e-5)), case["id"]


@pytest.mark.parametrize(
    "component", [normal(2), limit(2 * 3**0.5), limit(2 * 6**0.5, "triangular"), limit(2 * 2**0.5, "arcsine")]
)
def test_each_distribution_is_drawn_with_its_own_u(component):
    found = evaluate("a", {"a": x(5, component)}, monte_carlo={"trials": 200_000, "seed": 3})
    assert (found["uc"], found["monte_carlo"]["u"], found["monte_carlo"]["mean"]) == approx((2, 2, 5), abs=0.02)


@pytest.mark.parametrize("r", [-1, 0.5, 1])
def test_a_correlated_normal_model_agrees_with_its_simulation(r):
    found = evaluate(
        "a + b", {"a": x(1, normal(1.5)), "b": x(2, normal(0.5))}, correlations=[["a", "b", r]], monte_carlo=TRIALS
    )
    assert (found["uc"], found["monte_carlo"]["u"]) == approx([math.sqrt(2.5 + 1.5 * r)] * 2, rel=0.005)
    assert found["monte_carlo"]["agrees"] and not found["warnings"]


def test_a_seed_gives_the_same_figures_every_time():
    def mean(seed):
        return evaluate("a", {"a": x(0, normal(1))}, monte_carlo={"trials": 1000, "seed": seed})["monte_carlo"]["mean"]

    assert mean(7) == mean(7) != mean(8)


THREE = {name: x(1, normal(1)) for name in "abc"}


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"correlations": [["a", "b", 0.9], ["b", "c", 0.9], ["a", "c", -0.9]]}, "correlations", "impossible together"),
        ({"correlations": [["a", "b", 1.2]]}, "correlations[0]", '"1.2" is impossible'),
        ({"correlations": [["a", "z", 0.2]]}, "correlations[0]", '"z"'),
        ({"correlations": [["a", "b", 0.2], ["b", "a", 0.3]]}, "correlations[1]", "another correlation"),
        ({"model": "a + q"}, "model", '"q"'),
        ({"model": "a / (b - 1)"}, "model", "divides by zero"),
        ({"model": "log(a)", "monte_carlo": {"trials": 1000}}, "monte_carlo", "undefined in"),
        ({"monte_carlo": {"trials": 10**9}}, "monte_carlo.trials", "≤ 10000000"),
        ({"coverage": {"p": 95}}, "coverage.p", "below 1"),
        ({"inputs": THREE | {"a": x(1, normal(-1))}}, "inputs.a.components[0].standard", '"-1"'),
        (
            {"inputs": THREE | {"a": x(1, {"half_width": 1})}},
            "inputs.a.components[0].distribution",
            "needs a distribution",
        ),
        ({"inputs": THREE | {"a": x(1, {"expanded": 1})}}, "inputs.a.components[0].k", "missing"),
        ({"inputs": THREE | {"a": x(1, {"standrad": 1})}}, "inputs.a.components[0].standrad", "Unknown key"),
        ({"inputs": THREE | {"a": {"readings": ["1"]}}}, "inputs.a.readings", "At least 2"),
    ],
)
def test_a_faulty_budget_is_refused_at_its_place(changes, place, words):
    with refused(words, place):
        evaluate(**{"model": "a + b + c", "inputs": THREE, **changes})
