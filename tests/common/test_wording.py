"""No string is untranslated: every pair of wordings has Chinese in its first and none in its second."""

import ast
import re
from string import Formatter

from procedures.engine import loader
from tests.tools import ROOT

CHINESE = re.compile(r"[\u4e00-\u9fff]")
APPS = ("accounts", "calibration_lab", "certificates", "common", "equipment", "procedures", "records")
# The same in both languages, or the other language's name on the switch.
NEUTRAL = {"U", "s", "k", "CMC", "SHA-256", "zh-Hans", "en", "English", '{ zh = "…", en = "…" }'}


def pairs():
    for path in (path for app in APPS for path in (ROOT / app).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_wording = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Text", "say", "refuse")
            if is_wording and len(node.args) == 2 and all(isinstance(one, ast.Constant) for one in node.args):
                yield node.args[0].value, node.args[1].value
    for path in (ROOT / "templates").rglob("*.html"):
        yield from (
            found[1:] for found in re.findall(r"""{% t (["'])(.*?)\1 \1(.*?)\1""", path.read_text(encoding="utf-8"))
        )
    for source in loader.built_in_sources().values():
        yield from re.findall(r'zh = "(.*?)", en = "(.*?)"', source)


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_pair_is_translated_and_takes_the_same_values():
    every = [(zh, en) for zh, en in pairs() if zh not in NEUTRAL]
    assert len(every) > 1000
    assert [
        zh for zh, _ in every if re.search(r"[A-Za-z]{2}", re.sub(r"{.*?}", "", zh)) and not CHINESE.search(zh)
    ] == []
    assert [en for _, en in every if CHINESE.search(en)] == []
    assert [zh for zh, en in every if fields(zh) - fields(en)] == []


def test_no_page_has_words_outside_a_pair():
    found = []
    for path in (ROOT / "templates").rglob("*.html"):
        if "pdf" not in path.parts and path.name != "api.html":
            bare = re.sub(r"<(kbd|sub)>.*?</\1>|{%.*?%}|{{.*?}}", " ", path.read_text(encoding="utf-8"))
            found += re.findall(r"[A-Za-z]{4,}|[\u4e00-\u9fff]+", re.sub(r"<[^>]*>", " ", bare))
    assert found == []
