import pkgutil
import re
from importlib import import_module

import pytest

from common import rules
from tests.tools import ROOT

pytestmark = pytest.mark.no_database
LINE = re.compile(r"^\| `(?P<name>[a-z-]+)` \| (?P<effect>\w+) \| .+ \| `(?P<file>[\w/.]+)` \|$", re.MULTILINE)


def declared():
    for package in ("accounts", "certificates", "common", "equipment", "procedures", "records"):
        for module in pkgutil.walk_packages([str(ROOT / package)], f"{package}."):
            if not module.name.endswith(".urls"):
                import_module(module.name)
    return sorted((one.name, one.effect, one.module.replace(".", "/") + ".py") for one in rules.RULES.values())


def test_the_assessors_list_has_every_rule_with_its_effect_and_its_place():
    lines = LINE.finditer((ROOT / "docs/assessment.md").read_text(encoding="utf-8"))
    listed = sorted((line["name"], line["effect"].lower(), line["file"]) for line in lines)
    assert [line for line in listed if line[2].endswith(".py")] == declared()
    for name, _, file in listed:
        assert name in (ROOT / file).read_text(encoding="utf-8")


def test_a_rule_has_one_place():
    name, effect, _ = declared()[0]
    with pytest.raises(ValueError, match="already declared"):
        rules.rule(name, effect, __name__)
