"""A row that is neither before nor after adjustment, among rows that are."""

from __future__ import annotations

from collections.abc import Sequence

from common.text import Text
from procedures.engine.calculation.figures import Problems, RowFigures

_STAGE_NEEDED = Text("已有调整前后的数据时，每一行都须注明阶段。", "Once one row has a stage, every row needs one.")


def check(rows: Sequence[RowFigures], problems: Problems) -> None:
    is_any_staged = any(row.stage for row in rows)
    unstaged = [row for row in rows if not row.stage]
    if is_any_staged and unstaged:
        problems.add("blank", (*unstaged[0].place, "stage"), _STAGE_NEEDED)
