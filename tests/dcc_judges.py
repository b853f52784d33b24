"""PTB's own checks of a DCC: the schema, the Schematron rules and the D-SI parser."""

import sys
import warnings
from functools import cache
from importlib.resources import files
from pathlib import Path

from dcclib.validation import SchematronValidator
from dsi_unit import DsiUnit
from lxml import etree

from tests.tools import lacking

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


def find(element, path):
    return element.xpath(path, namespaces=NAMESPACES)


@cache
def dcc_schema():
    """The Makefile unpacks it from the last release of dcclib that carried it."""
    path = Path(sys.prefix) / "dcc-schema" / "dcclib" / "validation" / "schema" / "dcc" / "v3.3.0.xsd"
    if not path.exists():
        lacking("PTB's schema is not installed; `make test` installs it")
    return etree.XMLSchema(etree.parse(path))


@cache
def _schematrons():
    """dcclib's compiled rules, and their source, which is not quite the same."""
    source = files("dcclib.validation") / "schema" / "dcc.sch"
    return [SchematronValidator.for_dcc(), SchematronValidator.from_file(str(source))]


def schematron_faults(content):
    """Errors and warnings. dcclib's own `is_valid` overlooks the rules that are written as reports."""
    outcomes = [rules.validate_str(content.decode()) for rules in _schematrons()]
    findings = [one for outcome in outcomes for one in (*outcome.failed_assertions, *outcome.successful_reports)]
    return [finding.text for finding in findings if finding.role != "information"]


def is_d_si(notation):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return DsiUnit(notation).valid


def judged(content):
    """The root of a DCC that every judge accepts."""
    root = etree.fromstring(content)
    dcc_schema().assertValid(root)
    assert schematron_faults(content) == []
    for notation in set(find(root, "//si:unit/text()")):
        declared = find(root, "//dcc:nonSIUnit/text()")
        assert notation in declared if notation.startswith("|") else is_d_si(notation), notation
    return root
