"""A program written against the first release still finds every name. What it had is read from the git history."""

import ast
import inspect
import subprocess
import sys
from importlib import import_module
from unittest import mock

import pytest

from common.moved import MOVED
from tests.tools import PACKAGES, RELEASE, ROOT, released_source, source_trees

pytestmark = pytest.mark.no_database
# Importing it starts the application.
NOT_IMPORTED = {"calibration_lab.wsgi"}


def module_name(path):
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


@pytest.fixture(scope="module")
def released():
    with released_source() as source:
        paths = [path for path in source.getnames() if path.endswith(".py") and path.split("/")[0] in PACKAGES]
        trees = {module_name(path): ast.parse(source.extractfile(path).read()) for path in paths}
    return {name: tree for name, tree in trees.items() if name not in NOT_IMPORTED}


def public_definitions(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = getattr(node, "targets", None) or [node.target]
            names = [one.id for target in targets for one in ast.walk(target) if isinstance(one, ast.Name)]
        else:
            continue
        yield from ((name, node) for name in names if not name.startswith("_") or name == "__init__")


def call_faults(old, function):
    """Ways in which a call that suited the old definition would fail now."""
    signature = inspect.signature(function)
    positional = [one.arg for one in old.args.posonlyargs + old.args.args if one.arg != "cls"]
    required = positional[: len(positional) - len(old.args.defaults)]
    keywords = dict(zip((one.arg for one in old.args.kwonlyargs), old.args.kw_defaults, strict=True))
    required_keywords = [name for name, default in keywords.items() if default is None]
    try:
        signature.bind(*required, **dict.fromkeys(required_keywords))
        signature.bind(*positional, **dict.fromkeys(keywords))
    except TypeError as error:
        yield str(error)
    if list(signature.parameters)[: len(positional)] != positional:
        yield f"its arguments were {positional}"


def has_member(cls, name):
    declared = (name in getattr(base, "__annotations__", {}) for base in cls.__mro__)
    # Forms, serializers and filter sets take their fields off the class.
    gathered = (name in getattr(cls, fields, {}) for fields in ("base_fields", "_declared_fields", "base_filters"))
    return hasattr(cls, name) or any(declared) or any(gathered) or name == "Meta"


def faults(owner, body):
    for name, node in public_definitions(body):
        if not (has_member(owner, name) if inspect.isclass(owner) else hasattr(owner, name)):
            yield f"{name} is gone"
        elif isinstance(node, ast.ClassDef) and name != "Meta":
            yield from (f"{name}.{fault}" for fault in faults(getattr(owner, name), node.body))
        elif isinstance(node, ast.FunctionDef) and callable(getattr(owner, name)):  # not a property
            yield from (f"{name}: {fault}" for fault in call_faults(node, getattr(owner, name)))


def test_every_released_name_resolves_and_takes_the_same_arguments(released):
    assert len(released) > 150
    import_module("calibration_lab.urls")  # It registers the converter that the apps' routes use.
    found = [f"{name}.{fault}" for name, tree in released.items() for fault in faults(import_module(name), tree.body)]
    assert found == []


def test_the_table_holds_only_what_a_release_had_and_no_file_stands_in_for_it(released):
    for old in MOVED:
        module, _, name = old.partition(":")
        assert module in released, f"{RELEASE} had no {module}"
        if name:
            assert name in dict(public_definitions(released[module].body)), old
        else:
            assert not (ROOT / f"{module.replace('.', '/')}.py").exists(), old


def test_an_old_name_is_the_same_object_as_the_new_one():
    from procedures.calculation import document
    from records.models import Kind
    from records.sheet import Table

    assert document.Row is import_module("procedures.engine.calculation.document").RowData
    assert Kind is import_module("records.models").RowKind
    assert Table is import_module("records.report.sheet").PrintedTable


def test_a_patch_of_an_old_name_reaches_its_new_home_and_is_undone():
    editing = import_module("records.entry.editing")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("records.editing.MAX_TEXT", 7)
        with mock.patch("records.editing.MAX_TEXT", 8):
            assert editing.MAX_TEXT == 8
        assert editing.MAX_TEXT == 7
    assert editing.MAX_TEXT == 200


def test_a_patch_of_a_renamed_name_reaches_the_callers_beside_it():
    numbering = import_module("certificates.numbering")
    original = numbering.last_used_sequence
    with mock.patch("certificates.numbering.last_used") as stand_in:
        assert numbering.next_number.__globals__["last_used_sequence"] is stand_in
    assert numbering.last_used is numbering.last_used_sequence is original


def test_a_patch_of_a_name_that_left_reaches_the_callers_that_stayed():
    tabular = import_module("common.tabular")
    with mock.patch("common.tabular.decode", return_value="a,b\n9,9\n") as stand_in:
        list(tabular.sheets(b"a,b\n1,2\n"))
    assert stand_in.call_count == 1
    list(tabular.sheets(b"a,b\n1,2\n"))
    assert stand_in.call_count == 1


def test_a_name_that_never_was_is_still_missing():
    with pytest.raises(ImportError):
        from records.models import Nothing
    with pytest.raises(ImportError):
        from records.sheet import Nothing  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("procedures.calculation.nothing")


@pytest.mark.parametrize(
    ("imports", "old", "new"),
    [
        ("import procedures.calculation.document", "procedures.calculation.document.Row", "RowData"),
        ("import procedures.calculation.record", "procedures.schema.Term", "BudgetTerm"),
        ("from procedures.calculation.document import *", "Row", "RowData"),
        ("from procedures.metrology.rounding import *", "report", "round_result"),
    ],
)
def test_an_old_path_may_be_a_programs_first_import(imports, old, new):
    program = f"{imports}; print({old}.__name__)"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).strip() == new


def test_tasks_keep_the_names_that_queued_messages_carry():
    from calibration_lab.celery import app

    app.loader.import_default_modules()
    assert {name for name in app.tasks if not name.startswith("celery.")} == {
        "accounts.tasks.send",
        "calibration_lab.jobs.check_integrity",
        "calibration_lab.jobs.sweep",
        "certificates.tasks.render_documents",
        "procedures.tasks.run_simulation",
    }


def test_the_project_itself_uses_todays_names():
    for path, tree in source_trees().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                for one in node.names:
                    asked = {node.module, f"{node.module}.{one.name}", f"{node.module}:{one.name}"}
                    assert not asked & MOVED.keys(), path
