from common.rules import Rule
from common.text import Text
from procedures.engine.calculation.figures import breach
from records.checking import findings
from tests.cast import sheet


def test_a_new_rules_deviation_takes_a_reason_though_it_names_no_topic(lab, monkeypatch):
    new_rule = Rule("too-noisy", "deviation", __name__)
    problem = breach(new_rule, ("items", "voltage"), Text("噪声过大。", "Too noisy."))
    monkeypatch.setattr(findings, "MORE_RULES", [lambda assessment: [problem]])
    record = lab.submitted()
    assert [(one.what.en, one.reason) for one in sheet(record).deviations] == [("Too noisy.", "经客户同意")]
