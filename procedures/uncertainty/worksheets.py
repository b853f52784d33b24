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
from common.errors import Place, Refusal, Refusals, refuse
from common.files.json_toml import Section, read_model
from common.files.storage import canonical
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
    worksheet.title, worksheet.document, worksheet.author = title, canonical(cells.model_dump()), actor
    return audit.save(actor, worksheet)


@dataclass
class Translation:
    """The document, and for each of its parts the table row that it came from."""

    data: dict[str, Any]
    origins: dict[Place, tuple[str, int]]
    faults: list[Refusal]

    def cell_at(self, place: Place) -> str:
        renamed = {
            "standard": "size",
            "expanded": "size",
            "half_width": "size",
            "readings": "value",
            "distribution": "kind",
        }
        for length in (4, 2):
            if origin := self.origins.get(place[:length]):
                key = str(place[length]) if place[length:] else ""
                key = renamed.get(key, key)
                return f"{origin[0]}.{origin[1]}.{key if key in TABLES[origin[0]] else next(iter(TABLES[origin[0]]))}"
        return str(place[-1]) if place and place[-1] in Cells.model_fields else ""

    def document(self) -> BudgetDocument:
        if self.faults:
            raise Refusals(self.faults)
        return read_model(BudgetDocument, self.data)


def translate(cells: Cells) -> Translation:
    inputs: dict[str, Any] = {}
    origins: dict[Place, tuple[str, int]] = {}
    faults: list[Refusal] = []
    for index, row in enumerate(cells.inputs):
        name, values = narrow(row["name"]), re.split(r"[\s;]+", narrow(row["value"]))
        origins["inputs", index] = ("inputs", index)
        if name in inputs:
            faults.append(
                refuse(
                    "输入量 {name} 重复。", "The input {name} appears twice.", name=quoted(name), at=("inputs", index)
                )
            )
            continue
        origins["inputs", name] = ("inputs", index)
        given = {"readings": values} if len(values) > 1 else {"value": values[0]}
        inputs[name] = {**given, "averaged": narrow(row["averaged"]) or None, "unit": row["unit"], "components": []}
    for index, row in enumerate(cells.components):
        name, kind = narrow(row["input"]), row["kind"]
        origins["components", index] = ("components", index)
        if name not in inputs:
            faults.append(
                refuse(
                    "上表中没有输入量 {name}。",
                    "There is no input {name} above.",
                    name=quoted(name),
                    at=("components", index),
                )
            )
            continue
        origins["inputs", name, "components", len(inputs[name]["components"])] = ("components", index)
        size = {"half_width": row["size"], "distribution": kind} if kind in DIVISORS else {kind: row["size"]}
        inputs[name]["components"].append(
            {"name": row["name"], **size, "k": row["k"] or None, "dof": row["dof"] or None}
        )
    origins |= {("correlations", index): ("correlations", index) for index in range(len(cells.correlations))}
    digits, _, mode = cells.rounding.partition(" ")
    data = {
        "model": cells.model,
        "unit": cells.unit,
        "inputs": inputs,
        "correlations": [[narrow(row[key]) for key in "abr"] for row in cells.correlations],
        "coverage": {"k": cells.k or None, "p": cells.p or None},
        "rounding": {"digits": digits, "mode": mode},
        "monte_carlo": {"trials": narrow(cells.trials), "seed": narrow(cells.seed) or 1} if cells.trials else None,
    }
    return Translation(data, origins, faults)
