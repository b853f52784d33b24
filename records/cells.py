"""Which cells a record has, from its procedure alone. The grid, the workbook and the history all read this."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from common.errors import refuse, require_known
from common.text import Text, join, quoted, say
from procedures.engine.calculation.document import MAX_READINGS
from procedures.engine.schema import CONDITIONS, STAGES, Column, Item, Procedure
from procedures.metrology.budget import DISTRIBUTIONS
from procedures.metrology.conformity import OUTCOMES, RULE_NAMES
from procedures.metrology.rounding import brief
from procedures.metrology.typed.readings import number
from records.models import RowKind

HEADING = "heading"
USE = "use."
SERIES_LENGTH = 10
IMPROVE = Text("待改进", "To be improved")
VERDICTS: dict[str, Text] = {"pass": OUTCOMES["pass"], "fail": OUTCOMES["fail"], "improve": IMPROVE}
KINDS: dict[str, Text] = {
    RowKind.POINT: Text("校准点", "Points"),
    RowKind.SERIES: Text("重复性", "Repeatability"),
    RowKind.COMPONENT: Text("附加分量", "Added components"),
}


@dataclass(frozen=True)
class Cell:
    name: str
    title: Text
    kind: Literal["number", "text", "prose", "date", "choice", "standard"] = "text"
    unit: str = ""
    options: Mapping[str, Text | str] = field(default_factory=dict)
    # A setting carries to the next row and the next calibration; a reading never does.
    setting: bool = False
    default: str = ""
    rare: bool = False
    # Stands for name.0, name.1 and so on.
    open_ended: bool = False
    hint: Text | str = ""

    @property
    def heading(self) -> Text:
        return self.title + (f" ({self.unit})" if self.unit else "")

    def nth(self, index: int) -> Cell:
        return replace(self, name=f"{self.name}.{index}", title=self.title + f" {index + 1}", open_ended=False)


def _of_column(name: str, column: Column) -> Cell:
    kind: Literal["choice", "text", "number"] = (
        "choice" if column.choices else "text" if column.unit is None else "number"
    )
    options = {key: choice.title for key, choice in column.choices.items()}
    return Cell(
        name,
        column.title,
        kind,
        column.unit or "",
        options,
        column.setting,
        column.default,
        open_ended=column.open_ended,
    )


def _standard(procedure: Procedure, role: str) -> Cell:
    about = procedure.standards[role]
    required = [say("要求 {required}", "Required: {required}", required=about.required)] if about.required else []
    return Cell(
        USE + role,
        about.title,
        "standard",
        setting=True,
        hint=join([*required, *filter(None, [about.note])], "；", ". "),
    )


def _suggestion(item: Item, name: str) -> Text | str:
    """Suggested points are not written into an observed column, so they are shown beside it."""
    points = item.points
    if name != points.column or item.columns[name].set_point is not False:
        return ""
    suggested: list[Text | str] = list(points.values)
    if points.of_range:
        shares = join(brief(number(share) * 100) for share in points.of_range)
        suggested.append(say("量程的 {shares} %", "{shares} % of range", shares=shares))
    return say("建议：{points}", "Suggested: {points}", points=join(suggested)) if suggested else ""


def point_cells(procedure: Procedure, item: Item) -> list[Cell]:
    cells = []
    for name, column in item.cells.items():
        cell = replace(_of_column(name, column), rare=name not in item.columns, hint=_suggestion(item, name))
        cells += [cell.nth(run) for run in range(column.runs)] if column.runs > 1 and not column.open_ended else [cell]
    cells.append(Cell("stage", Text("阶段", "Stage"), "choice", options=STAGES, setting=True, rare=True))
    return cells + [replace(_standard(procedure, role), rare=True) for role in item.roles]


def series_cells(item: Item) -> list[Cell]:
    terms = item.series_terms
    if not terms:
        return []
    units = {item.unit_of(name) for name in terms}
    symbol = units.pop() if len(units) == 1 else ""
    subjects = {name: item.quantities[name].title for name in terms}
    varying = dict.fromkeys(name for term in terms.values() for name in term.varies_with)
    return [
        *([Cell("of", Text("对象", "Of"), "choice", options=subjects)] if len(terms) > 1 else []),
        Cell("readings", Text("重复测量读数", "Repeat"), "number", symbol, open_ended=True),
        *(Cell(name, item.columns[name].title, "number", item.unit_of(name), open_ended=True) for name in varying),
        Cell("row", Text("仅用于行号", "Only for row"), rare=True),
        Cell("s", Text("已有评定的 s", "s of a study"), "number", symbol, rare=True),
        Cell("n", Text("已有评定的 n", "n of a study"), "number", rare=True),
        Cell("reference", Text("出处", "Reference"), rare=True),
    ]


def component_cells(item: Item) -> list[Cell]:
    shapes: dict[str, Text] = {name: title for name, title in DISTRIBUTIONS.items() if name != "normal"}
    return [
        Cell("name", Text("不确定度来源", "Source"), setting=True),
        Cell(
            "of",
            Text("作用于", "Acts on"),
            "choice",
            options={n: q.title for n, q in item.quantities.items()},
            setting=True,
        ),
        Cell("accuracy", Text("大小：±a 或 U=… (k=2)", "Size: ±a or U=… (k=2)"), setting=True),
        Cell(
            "distribution",
            Text("±a 的分布", "Distribution of ±a"),
            "choice",
            options=shapes,
            setting=True,
            default="rectangular",
        ),
        Cell("reason", Text("理由", "Reason"), setting=True),
    ]


def _closing_cells(procedure: Procedure) -> list[Cell]:
    if procedure.verdict:
        return [
            Cell(
                "verdict",
                Text("判定", "Verdict"),
                "choice",
                options={"improve": IMPROVE},
                hint=Text("留空则按计算结果判定", "Blank for the computed verdict"),
            ),
            Cell("suggestion", Text("改进建议", "Suggestion"), "prose"),
        ]
    rules: dict[str, Text] = dict(RULE_NAMES.items())
    hint = Text("仅在客户要求时选择", "Only where the customer asks")
    return [
        Cell("conformity", Text("符合性判定规则", "Conformity rule"), "choice", options=rules, setting=True, hint=hint)
    ]


def heading_sections(procedure: Procedure) -> dict[str, list[Cell]]:
    conditions = [replace(_of_column(n, c), hint=getattr(procedure.conditions, n)) for n, c in CONDITIONS.items()]
    if procedure.conditions.undisturbed:
        options = {"none": Text("无", "None"), "present": Text("有", "Present")}
        conditions.append(
            Cell("disturbance", Text("机械振动和电磁干扰", "Vibration or interference"), "choice", options=options)
        )
    looks = {"ok": Text("符合要求", "Satisfactory"), "faulty": Text("有异常", "Faulty")}
    return {
        "general": [
            Cell("calibrated_on", Text("校准日期", "Date of calibration"), "date"),
            Cell(
                "received_on",
                Text("接收日期", "Date of receipt"),
                "date",
                hint=Text("现场校准可不填", "Blank for work on site"),
            ),
            Cell(
                "place",
                Text("校准地点", "Place"),
                setting=True,
                hint=Text("留空表示本实验室", "Blank for this laboratory"),
            ),
            Cell(
                "sampling", Text("抽样说明", "Sampling"), hint=Text("与结果有关时填写", "Where it bears on the results")
            ),
            *(_of_column(f"field.{name}", column) for name, column in procedure.fields.items()),
        ],
        "conditions": conditions,
        "appearance": [
            Cell("appearance", Text("外观及功能检查", "Appearance and function"), "choice", options=looks),
            Cell("appearance_note", Text("检查说明", "Notes on the check")),
        ],
        "standards": [_standard(procedure, role) for role in procedure.standards],
        "closing": [
            *_closing_cells(procedure),
            Cell("other_deviation", Text("对校准方法的其他偏离", "Other deviations from the method"), "prose"),
            Cell("remarks", Text("备注", "Remarks"), "prose"),
        ],
        "limits": [
            Cell(
                f"limit.{key}.{name}",
                item.title + " · " + result.title,
                unit=result.unit,
                setting=True,
                hint=result.reference_limit,
            )
            for key, item in procedure.items.items()
            for name, result in item.results.items()
            if not procedure.verdict
        ],
    }


def cells_of(procedure: Procedure, kind: str, item_key: str) -> list[Cell]:
    if kind == RowKind.HEADING:
        return [cell for section in heading_sections(procedure).values() for cell in section]
    require_known(kind, KINDS)
    require_known(item_key, procedure.items)
    item = procedure.items[item_key]
    return (
        point_cells(procedure, item)
        if kind == RowKind.POINT
        else series_cells(item)
        if kind == RowKind.SERIES
        else component_cells(item)
    )


def find_cell(cells: list[Cell], kind: str, name: str) -> Cell:
    stem, _, index = name.rpartition(".")
    for cell in cells:
        if cell.name == name and not cell.open_ended:
            return cell
        if (
            cell.open_ended
            and cell.name == stem
            and re.fullmatch(r"0|[1-9][0-9]{0,3}", index)
            and int(index) < MAX_READINGS
        ):
            return cell.nth(int(index))
    if kind == RowKind.HEADING and re.fullmatch(r"deviation\.[a-z0-9_.]{1,100}", name):
        return Cell(name, Text("偏离的说明", "Reason for a deviation"), "prose")
    if kind != RowKind.HEADING and name == "deleted" and cells:
        return Cell(name, Text("已删除", "Deleted"), "choice", options={"1": Text("是", "Yes")})
    names = ", ".join(cell.name + (".N" if cell.open_ended else "") for cell in cells)
    raise refuse(
        "没有单元格 {name}；可用：{names}。", "There is no cell {name}; known: {names}.", name=quoted(name), names=names
    )


def list_in(cells: Mapping[str, str], name: str) -> list[str]:
    """The cells name.0, name.1 … as a list, with gaps kept in place."""
    found = {int(key.rpartition(".")[2]): text for key, text in cells.items() if re.fullmatch(rf"{name}\.[0-9]+", key)}
    return [found.get(index, "") for index in range(max(found, default=-1) + 1)]


def row_title(procedure: Procedure, kind: str, item_key: str, number: int) -> Text:
    if kind == RowKind.HEADING:
        return Text("", "")
    part = "" if kind == RowKind.POINT else Text(" ", " · ") + KINDS[kind]
    return procedure.items[item_key].title + part + say(" 第 {n} 行", ", row {n}", n=number)
