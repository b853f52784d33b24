"""Files kept with a record, and taking figures from an instrument log into its cells."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Literal

from accounts import audit
from accounts.models import User
from common.db.transactions import writing
from common.errors import refuse
from common.files import downloads, storage, uploads
from common.text import Text
from procedures.engine.calculation.document import MAX_READINGS
from procedures.engine.schema import CONDITIONS
from procedures.metrology.typed.readings import read
from records.cells import HEADING, Cell, cells_of, list_in, point_cells, row_title, series_cells
from records.entry import editing
from records.entry.editing import Edit
from records.files.logs.reader import LogColumn, read_log
from records.models import Attachment, Record, RowKind
from records.review import workflow

LOG_FORMAT = 1
Figure = Literal["peak", "mean", "series"]


def attach(actor: User, record: Record, name: str, content: bytes, *, as_log: bool) -> Attachment:
    attachment = Attachment(record=record, name=downloads.file_name(name), media_type="application/octet-stream")
    if as_log:
        log = read_log(content)
        columns = [column.summary() | {"trace": column.trace(), "rows": len(column.values)} for column in log.columns]
        attachment.log = {
            "format": LOG_FORMAT,
            "columns": columns,
            "warnings": [asdict(text) for text in log.warnings],
            "flagged": [],
        }
    else:
        attachment.media_type = uploads.photo_or_pdf(content)
    attachment.digest = storage.keep(content)
    with writing():
        editing.begin_change(actor, record)
        if same := record.attachments.filter(digest=attachment.digest, removed=False).first():
            return same
        editing.note_change(actor, record)
        return audit.save(actor, attachment, Text("添加文件", "Attached a file"), under=record)


@writing()
def remove(actor: User, attachment: Attachment, reason: str) -> None:
    """It no longer prints, but stays on file."""
    record = attachment.record
    editing.begin_change(actor, record)
    reason = workflow.written(reason)
    Attachment.objects.filter(pk=attachment.pk).update(removed=True)
    editing.note_change(actor, record)
    audit.log(
        actor,
        Text("移除文件", "Removed a file"),
        record,
        [audit.Change(Attachment.LABELS["name"], attachment.name, "")],
        reason,
    )


@dataclass(frozen=True)
class Target:
    title: Text
    row: str  # blank for a new row
    kind: str
    item: str
    cell: Cell


def targets(record: Record) -> dict[str, Target]:
    """Where a figure can go: a condition, a reading of any row, or a new series."""
    procedure = record.procedure.definition
    heading = cells_of(procedure, RowKind.HEADING, "")
    found = [Target(cell.heading, HEADING, RowKind.HEADING, "", cell) for cell in heading if cell.name in CONDITIONS]
    rows = [row for row in record.rows.filter(kind=RowKind.POINT).order_by("number") if row.is_live]
    for key, item in procedure.items.items():
        readings = [cell for cell in point_cells(procedure, item) if cell.kind == "number" and not cell.setting]
        for row in (row for row in rows if row.item == key):
            where = row_title(procedure, row.kind, key, row.number) + " · "
            found += [Target(where + cell.heading, row.key, RowKind.POINT, key, cell) for cell in readings]
        found += [
            Target(item.title + Text(" 新的一行 · ", ", a new row · ") + cell.heading, "", RowKind.POINT, key, cell)
            for cell in readings
        ]
        if series := [cell for cell in series_cells(item) if cell.name == "readings"]:
            found.append(
                Target(
                    item.title + Text(" 新的重复性数据", ", a new repeatability series"),
                    "",
                    RowKind.SERIES,
                    key,
                    series[0],
                )
            )
    return {f"{one.kind}/{one.item}/{one.row}/{one.cell.name}": one for one in found}


def _figures(column: LogColumn, figure: Figure) -> list[str]:
    if not len(positions := column.positions):
        raise refuse("所选范围内没有读数。", "There is no reading in that stretch.", at=("first",))
    if figure != "series":
        return [column.peak() if figure == "peak" else column.mean()]
    if len(positions) > MAX_READINGS:
        raise refuse(
            "一组最多 {n} 个读数，请缩小行的范围。",
            "A series holds at most {n} readings; narrow the rows.",
            n=MAX_READINGS,
            at=("last",),
        )
    return [column.written(position) for position in positions]


def take(
    actor: User,
    attachment: Attachment,
    number: int,
    figure: Figure,
    target: Target,
    window: tuple[int, int],
    reason: str = "",
) -> list[str]:
    if (figure == "series") != target.cell.open_ended:
        raise refuse(
            "一组读数只能放入重复性数据或多读数的列；峰值和平均值只能放入单个单元格。",
            "A series goes to a series; a peak or mean goes to one cell.",
            at=("target",),
        )
    column = next((one for one in read_log(storage.fetch(attachment.digest)).columns if one.number == number), None)
    if column is None:
        raise refuse("日志中没有第 {n} 列。", "The log has no column {n}.", n=number, at=("column",))
    column = column.window(*window)
    texts = _figures(column, figure)
    if column.unit and target.cell.unit and column.unit != target.cell.unit:
        texts = [f"{text} {column.unit}" for text in texts]
        read(texts[0], target.cell.unit)
    key, record = target.row or editing.new_key(), attachment.record
    with writing():
        cells = {target.cell.name: texts[0]}
        if target.cell.open_ended:
            held = record.rows.filter(key=key).values_list("cells", flat=True).first() or {}
            surplus = [""] * (len(list_in(held, target.cell.name)) - len(texts))
            cells = {f"{target.cell.name}.{index}": text for index, text in enumerate(texts + surplus)}
        edits = [Edit(key, name, text, target.kind, target.item) for name, text in cells.items()]
        editing.edit_cells(
            actor,
            record,
            edits,
            reason,
            editing.taken_from(f"{attachment.name} ({attachment.digest[:12]}) #{number} {figure}"),
        )
        attachment.refresh_from_db()
        if column.overloads and attachment.log:
            attachment.log["flagged"].append(
                {"row": key, "cell": edits[0].cell, "text": texts[0], "overloads": column.overloads}
            )
            attachment.save(update_fields=["log"])
    return texts
