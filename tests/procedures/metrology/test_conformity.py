from fractions import Fraction

import pytest

from procedures.metrology.conformity import decide

pytestmark = pytest.mark.no_database


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("rule", "error", "expanded", "limit", "outcome"),
    [
        ("simple", "0.3", "0.2", "0.3", "pass"),
        ("simple", "0.3000001", "0.2", "0.3", "fail"),
        ("guard_band", "295", "55", "350", "pass"),
        ("guard_band", "295.01", "55", "350", "conditional_pass"),
        ("guard_band", "350", "55", "350", "conditional_pass"),
        ("guard_band", "350.01", "55", "350", "conditional_fail"),
        ("guard_band", "405", "55", "350", "conditional_fail"),
        ("guard_band", "405.01", "55", "350", "fail"),
        ("jjf", "0.3", "0.1", "0.3", "pass"),
        ("jjf", "0.31", "0.1", "0.3", "fail"),
        ("jjf", "0.19", "0.11", "0.3", "pass"),
        ("jjf", "0.191", "0.11", "0.3", "undecided"),
        ("jjf", "0.409", "0.11", "0.3", "undecided"),
        ("jjf", "0.41", "0.11", "0.3", "fail"),
    ],
)
def test_each_rule_on_and_beside_its_boundaries(rule, error, expanded, limit, outcome, sign):
    assert decide(rule, sign * Fraction(error), Fraction(expanded), Fraction(limit)) == outcome
