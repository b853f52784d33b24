"""Worksheets: free-standing budgets that staff build on a page.

A worksheet stores its cells as typed, sound or not, and becomes a budget document when it is evaluated.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, User
from common.errors import Place, Refusal, Refusals
from common.files.json_toml import Section, read_model
from common.files.storage import canonical_json
from common.text import Text, quoted
from procedures.metrology.budget import DIVISORS
from procedures.metrology.spellings import narrow
from procedures.models import Worksheet
from procedures.uncertainty.budgets import BudgetDocument

SIZES = {
    "standard": Text("标准不确定度 u", "Standard u"),
    "expanded": Text("扩展不确定度 U", "Expanded U"),
    "rectangular": Text("半宽，均匀分布", "Half-width, rectangular"),
    "triangular": Text("半宽，三角分布", "Half-width, triangular"),
    "arcsine": Text("半宽，反正弦分布", "Half-width, arcsine"),
}
TABLES = {
    "inputs": {
        "name": Text("输入量", "Input"),
        "value": Text("估计值，或以空格分隔的读数", "Value, or readings with spaces between"),
        "averaged": Text("平均次数 m", "Averaged m"),
        "unit": Text("单位", "Unit"),
    },
    "components": {
        "input": Text("输入量", "Input"),
        "name": Text("不确定度来源", "Source"),
        "kind": Text("给出方式", "Given as"),
        "size": Text("大小", "Size"),
        "k": Text("k", "k"),
        "dof": Text("自由度", "Degrees of freedom"),
    },
    "correlations": {
        "a": Text("输入量", "Input"),
        "b": Text("与输入量", "With input"),
        "r": Text("相关系数 r", "Correlation r"),
    },
}
# The keys of a budget document that a table holds under another name.
_COLUMN_OF_KEY = {
    "standard": "size",
    "expanded": "size",
    "half_width": "size",
    "readings": "value",
    "distribution": "kind",
}

_REPEATED_INPUT = Text("输入量 {name} 重复。", "The input {name} appears twice.")
_NO_SUCH_INPUT = Text("上表中没有输入量 {name}。", "There is no input {name} above.")


class Cells(Section):
    model: str = ""
    unit: str = ""
    k: str = ""
    p: str = ""
    rounding: str = "2 up"
    trials: str = ""
    seed: str = ""
    inputs: list[dict[str, str]] = []
    components: list[dict[str, str]] = []
    correlations: list[dict[str, str]] = []


def cells_of(worksheet: Worksheet) -> Cells:
    return Cells.model_validate_json(worksheet.document or "{}")


def save(actor: User, worksheet: Worksheet, title: str, cells: Cells) -> Worksheet:
    require(actor, *STAFF)
    worksheet.title = title
    worksheet.document = canonical_json(cells.model_dump())
    worksheet.author = actor
    return audit.save(actor, worksheet)


def _column_for(table: str, keys: Place) -> str:
    """The column that holds a part of a row; the first column for the row as a whole."""
    columns = list(TABLES[table])
    if keys:
        key = str(keys[0])
        column = _COLUMN_OF_KEY.get(key, key)
        if column in columns:
            return column
    return columns[0]


@dataclass
class Translation:
    """The document, and for each of its parts the table row that it came from."""

    data: dict[str, Any]
    origins: dict[Place, tuple[str, int]]
    faults: list[Refusal]

    def cell_at(self, place: Place) -> str:
        """The name of the cell that a place in the document came from, or "" if there is none."""
        # A component is four steps in, as inputs.x.components[0] is. An input or a correlation is two.
        for depth in (4, 2):
            origin = self.origins.get(place[:depth])
            if origin:
                table, row = origin
                return f"{table}.{row}.{_column_for(table, place[depth:])}"
        if place and place[-1] in Cells.model_fields:
            return str(place[-1])
        return ""

    def document(self) -> BudgetDocument:
        if self.faults:
            raise Refusals(self.faults)
        return read_model(BudgetDocument, self.data)


def _input_data(row: dict[str, str]) -> dict[str, Any]:
    figures = re.split(r"[\s;]+", narrow(row["value"]))
    estimate = {"readings": figures} if len(figures) > 1 else {"value": figures[0]}
    return {**estimate, "averaged": narrow(row["averaged"]) or None, "unit": row["unit"], "components": []}


def _component_data(row: dict[str, str]) -> dict[str, Any]:
    kind = row["kind"]
    size = {"half_width": row["size"], "distribution": kind} if kind in DIVISORS else {kind: row["size"]}
    return {"name": row["name"], **size, "k": row["k"] or None, "dof": row["dof"] or None}


def _monte_carlo_data(cells: Cells) -> dict[str, Any] | None:
    if not cells.trials:
        return None
    return {"trials": narrow(cells.trials), "seed": narrow(cells.seed) or 1}


def translate(cells: Cells) -> Translation:
    origins: dict[Place, tuple[str, int]] = {}
    faults: list[Refusal] = []

    inputs: dict[str, Any] = {}
    for index, row in enumerate(cells.inputs):
        origin = ("inputs", index)
        origins[origin] = origin  # A fault found here is placed by its row.
        name = narrow(row["name"])
        if name in inputs:
            faults.append(Refusal(_REPEATED_INPUT.format(name=quoted(name)), origin))
            continue
        origins["inputs", name] = origin
        inputs[name] = _input_data(row)

    for index, row in enumerate(cells.components):
        origin = ("components", index)
        origins[origin] = origin
        name = narrow(row["input"])
        if name not in inputs:
            faults.append(Refusal(_NO_SUCH_INPUT.format(name=quoted(name)), origin))
            continue
        components = inputs[name]["components"]
        origins["inputs", name, "components", len(components)] = origin
        components.append(_component_data(row))

    correlations = []
    for index, row in enumerate(cells.correlations):
        origin = ("correlations", index)
        origins[origin] = origin
        correlations.append([narrow(row["a"]), narrow(row["b"]), narrow(row["r"])])

    digits, _, mode = cells.rounding.partition(" ")
    data = {
        "model": cells.model,
        "unit": cells.unit,
        "inputs": inputs,
        "correlations": correlations,
        "coverage": {"k": cells.k or None, "p": cells.p or None},
        "rounding": {"digits": digits, "mode": mode},
        "monte_carlo": _monte_carlo_data(cells),
    }
    return Translation(data, origins, faults)
