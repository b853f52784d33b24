"""Starting a record and its tables: fresh, like last time, as a correction, from suggested points or a cited series."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from django.db.models import Max, QuerySet

from accounts import audit
from accounts.models import Lab, User
from common.db.transactions import writing
from common.errors import Refusal, located, refuse, require_known
from common.rules import rule
from common.text import Text, quoted, say
from equipment.models import Instrument
from procedures import publishing
from procedures.authorisations import require_authorised
from procedures.engine.calculation.cells import read_choice, read_number, unfilled
from procedures.engine.calculation.document import ItemData
from procedures.engine.schema import Item, Procedure
from procedures.metrology.rounding import brief, plain, significant, to_place
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.readings import number
from procedures.metrology.units import unit
from records.cells import Cell, cells_of, find_cell
from records.checking.to_document import item_rows
from records.entry.editing import Edit, edit_cells, heading_edits, row_edits, taken_from, track_standards
from records.models import Attachment, Record, Row, RowKind, State

MAX_CHANNELS = 500

NO_COPIED_OBSERVATION = rule("no-copied-observation", "safeguard", __name__)


def previous_record(instrument: Instrument, key: str) -> Record | None:
    earlier = instrument.records.filter(procedure__key=key, state=State.APPROVED)
    return earlier.order_by("-calibrated_on", "-pk").first()


def _carries(cell: Cell, item: Item | None) -> bool:
    """Settings and set points carry to the next calibration. An observation never does."""
    if item and cell.name in item.cells and item.cells[cell.name].set_point is False:
        return False
    if item and item.is_set_point(cell.name):
        return True
    return cell.setting and cell.name != "stage"


def _carried(row: Row, procedure: Procedure) -> dict[str, str]:
    try:
        cells = cells_of(procedure, row.kind, row.item)
    except Refusal:  # A newer version of the procedure may have dropped the item.
        return {}
    item = procedure.items[row.item] if row.kind == RowKind.POINT else None
    return {cell.name: row.cells[cell.name] for cell in cells if _carries(cell, item) and cell.name in row.cells}


def _point_of(row: Row, procedure: Procedure) -> tuple[str, ...]:
    """Its item, channel and set point."""
    if row.kind != RowKind.POINT or row.item not in procedure.items:
        return ()
    item = procedure.items[row.item]
    carried = _carried(row, procedure)
    return (row.item, carried.get(item.group_by, ""), carried.get(item.point_name, ""))


def _settings_of(previous: Record, procedure: Procedure) -> Iterator[Edit]:
    rows = [row for row in previous.rows.order_by("number") if row.is_live and row.kind != RowKind.SERIES]
    # A point that was measured before and after adjustment is one point.
    after = Counter(_point_of(row, procedure) for row in rows if row.cells.get("stage") == "after")
    for row in rows:
        point = _point_of(row, procedure)
        if row.cells.get("stage") == "before" and after[point]:
            after[point] -= 1
            continue
        kept = _carried(row, procedure)
        yield from heading_edits(kept) if row.kind == RowKind.HEADING else row_edits(row.kind, row.item, kept)


@writing()
def open_record(actor: User, instrument: Instrument, procedure_key: str, *, like_last_time: bool = False) -> Record:
    version, today = publishing.current(procedure_key), Lab.get().today()
    require_authorised(actor, "calibrate", version.definition, today)
    record = Record.objects.create(instrument=instrument, procedure=version, technician=actor)
    opened = [
        audit.Change(Text("仪器", "Instrument"), "", str(instrument)),
        audit.Change(Text("校准程序", "Procedure"), "", str(version)),
    ]
    audit.log(actor, Text("新建记录", "Opened the record"), record, opened)
    defaults = {cell.name: cell.default for cell in cells_of(version.definition, RowKind.HEADING, "") if cell.default}
    edit_cells(actor, record, heading_edits({"calibrated_on": today.isoformat(), **defaults}))
    if like_last_time:
        if (previous := previous_record(instrument, procedure_key)) is None:
            raise refuse(
                "该仪器没有按此程序签发过的记录。",
                "This instrument has no issued record under this procedure.",
                at=("like_last_time",),
            )
        edit_cells(actor, record, list(_settings_of(previous, version.definition)), action=taken_from(str(previous)))
    return record


@writing()
def open_correction(actor: User, original: Record, reason: str) -> Record:
    """A whole copy. Those who entered the original's data entered the copy's too."""
    require_authorised(actor, "calibrate", original.procedure.definition, Lab.get().today())
    record = Record.objects.create(
        instrument=original.instrument,
        procedure=original.procedure,
        calibrated_on=original.calibrated_on,
        technician=actor,
        replaces=original,
        replacement_reason=reason,
    )
    record.contributors.add(actor, *original.contributors.all())
    parts: list[Row | Attachment] = [*original.rows.all(), *original.attachments.filter(removed=False)]
    for part in parts:
        part.pk, part.record = None, record
        part.save(force_insert=True)
    track_standards(record)
    audit.log(
        actor,
        say("由 {original} 复制，用于更正", "Copied from {original} for correction", original=str(original)),
        record,
        reason=reason,
    )
    return record


@writing()
def add_readings(
    actor: User, record: Record, items: Mapping[str, ItemData], edits: Sequence[Edit] = (), reason: str = ""
) -> None:
    """Adds the rows and series of a record document, in one step with any other edits."""
    added, procedure = list(edits), record.procedure.definition
    for key, data in items.items():
        with located("items", key):
            require_known(key, procedure.items)
            if any(row.standards for row in data.rows):
                raise refuse(
                    "记录中的标准器须用 use.ROLE 单元格选择。",
                    "In a record, a row chooses its standard with a use.ROLE cell.",
                )
            last = record.rows.filter(kind=RowKind.POINT, item=key).aggregate(last=Max("number"))["last"] or 0
            for kind, cells in item_rows(data, last + 1):
                if kind == RowKind.SERIES and list(procedure.items[key].series_terms) == [cells.get("of")]:
                    del cells["of"]  # With one subject there is no such cell.
                offered = cells_of(procedure, kind, key)
                added += row_edits(
                    kind, key, {find_cell(offered, kind, name).name: text for name, text in cells.items()}
                )
    edit_cells(actor, record, added, reason)


def channels(typed: str) -> list[str]:
    """1-16, CH01~CH08, or a list of names."""
    found: list[str] = []
    for part in filter(None, re.split(r"[,;、\s]+", re.sub(r"\s*([-~])\s*", r"\1", narrow(typed)))):
        run = re.fullmatch(r"(\D*)([0-9]{1,6})[-~](?:\1)?([0-9]{1,6})", part)
        if run and not 0 <= int(run[3]) - int(run[2]) < MAX_CHANNELS:
            raise refuse(
                "{part} 应从小到大，且不超过 {n} 个。",
                "{part} must run upward, over at most {n}.",
                part=quoted(part),
                n=MAX_CHANNELS,
            )
        found += [f"{run[1]}{n:0{len(run[2])}d}" for n in range(int(run[2]), int(run[3]) + 1)] if run else [part]
    if not 1 <= len(found) <= MAX_CHANNELS:
        raise refuse("请填写 1 到 {n} 个，如 1-16。", "Give from 1 to {n}, such as 1-16.", n=MAX_CHANNELS)
    return list(dict.fromkeys(found))


def _suggested(item: Item, settings: Mapping[str, str]) -> list[str]:
    points = list(item.points.values)
    if item.points.of_range:
        if not settings.get("range"):
            raise Refusal(unfilled(item.columns["range"].title), ("range",))
        scale = unit(item.unit_of("range")).factor / unit(item.unit_of(item.points.column)).factor
        low, high = (
            read_number(settings.get(name) or "0", item.cells[name], difference=False).value * scale
            for name in ("range_min", "range")
        )
        if low >= high:
            raise refuse("测量范围下限应小于上限。", "The range must start below its top.", at=("range",))
        values = [low + number(share) * (high - low) for share in item.points.of_range]
        column = item.cells.get("resolution")
        step = (
            read_number(settings["resolution"], column, difference=True).value
            if column and settings.get("resolution")
            else 0
        )
        same_unit = step > 0 and item.unit_of("resolution") == item.unit_of(item.points.column)
        points += [
            plain(to_place(v, min(significant(step, 12).adjusted(), 0))) if same_unit else brief(v, 12) for v in values
        ]
    if points and item.columns[item.points.column].set_point is False:
        points = [""] * len(points)  # The rows are laid out, and what is observed is left to be read.
    return points + [""] * (item.points.at_least - len(points))


def lay_out_points(actor: User, record: Record, item_key: str, typed: Mapping[str, str]) -> None:
    """The suggested points for one range, on as many channels as are named."""
    items = record.procedure.definition.items
    require_known(item_key, items)
    item = items[item_key]
    settings = {
        name: text for name, c in item.cells.items() if c.setting and (text := typed.get(name, "").strip() or c.default)
    }
    for name, text in settings.items():
        with located(name):
            if item.cells[name].choices:
                read_choice(text, item.cells[name])
            elif item.cells[name].unit is not None and name != item.group_by:
                read_number(text, item.cells[name], difference=name == "resolution")
    with located(item.group_by):
        groups = [{item.group_by: name} for name in channels(typed.get(item.group_by, ""))] if item.group_by else [{}]
    shared = settings | ({"stage": typed["stage"]} if typed.get("stage") else {})
    rows = [
        shared | group | ({item.points.column: point} if point else {})
        for group in groups
        for point in _suggested(item, settings)
    ]
    edit_cells(actor, record, [edit for cells in rows for edit in row_edits(RowKind.POINT, item_key, cells)])


def _checked(record: Record) -> QuerySet[Record]:
    return Record.objects.filter(state__in=(State.CHECKED, State.APPROVED), procedure__key=record.procedure.key)


def citable(record: Record) -> QuerySet[Record]:
    """The likeliest records to cite: this instrument's own."""
    return (
        _checked(record)
        .filter(instrument=record.instrument)
        .select_related("instrument")
        .defer("frozen")
        .order_by("-pk")[:10]
    )


@writing()
def cite_series(actor: User, record: Record, item_key: str, typed_number: str) -> None:
    """Copies the series of an earlier checked record, with its number as their reference."""
    match = re.fullmatch(r"R?([0-9]{1,9})", narrow(typed_number).split(" ")[0].upper())
    if not match or not (earlier := _checked(record).filter(pk=int(match[1])).first()):
        raise refuse(
            "{typed} 不是按此程序核验过的记录。",
            "{typed} is not a checked record under this procedure.",
            typed=quoted(typed_number),
        )
    rows = [row for row in earlier.rows.filter(kind=RowKind.SERIES, item=item_key).order_by("number") if row.is_live]
    if not rows:
        raise refuse(
            "{earlier} 没有该项目的重复性数据。", "{earlier} has no series for this item.", earlier=str(earlier)
        )
    then, now = (one.procedure.definition.items[item_key] for one in (earlier, record))
    if {n: then.unit_of(n) for n in then.series_terms} != {n: now.unit_of(n) for n in now.series_terms}:
        raise refuse(
            "{earlier} 所用的程序版本以其他量或单位记录重复性。",
            "{earlier} used a version whose series are in other quantities or units.",
            earlier=str(earlier),
        )
    edits = []
    for row in rows:
        reference = row.cells.get("reference") or f"{earlier} ({earlier.calibrated_on})"
        edits += row_edits(RowKind.SERIES, item_key, {**row.cells, "row": "", "reference": reference})
    edit_cells(actor, record, edits, action=taken_from(str(earlier)))
