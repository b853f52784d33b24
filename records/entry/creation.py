"""Starting a record (fresh, like last time or as a correction) and adding rows to it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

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


def _carried_cells(row: Row, procedure: Procedure) -> dict[str, str]:
    try:
        cells = cells_of(procedure, row.kind, row.item)
    except Refusal:  # A newer version of the procedure may have dropped the item.
        return {}
    item = procedure.items[row.item] if row.kind == RowKind.POINT else None
    return {cell.name: row.cells[cell.name] for cell in cells if _carries(cell, item) and cell.name in row.cells}


def _point_of(row: Row, procedure: Procedure) -> tuple[str, ...]:
    """What tells one point from another. Empty for a row that is no point of this procedure."""
    if row.kind != RowKind.POINT or row.item not in procedure.items:
        return ()
    item = procedure.items[row.item]
    cells = _carried_cells(row, procedure)
    channel = cells.get(item.group_by, "")
    set_point = cells.get(item.point_name, "")
    return (row.item, channel, set_point)


def _settings_of(previous: Record, procedure: Procedure) -> Iterator[Edit]:
    rows = [row for row in previous.rows.order_by("number") if row.is_live and row.kind != RowKind.SERIES]
    # A point that was measured before and after adjustment is one point.
    adjusted_points = Counter(_point_of(row, procedure) for row in rows if row.cells.get("stage") == "after")
    for row in rows:
        point = _point_of(row, procedure)
        if row.cells.get("stage") == "before" and adjusted_points[point] > 0:
            adjusted_points[point] -= 1
            continue
        cells = _carried_cells(row, procedure)
        if row.kind == RowKind.HEADING:
            yield from heading_edits(cells)
        else:
            yield from row_edits(row.kind, row.item, cells)


NO_PREVIOUS_RECORD = Text(
    "该仪器没有按此程序签发过的记录。", "This instrument has no issued record under this procedure."
)


@writing()
def open_record(actor: User, instrument: Instrument, procedure_key: str, *, like_last_time: bool = False) -> Record:
    version = publishing.current(procedure_key)
    today = Lab.get().today()
    require_authorised(actor, "calibrate", version.definition, today)
    record = Record.objects.create(instrument=instrument, procedure=version, technician=actor)
    changes = [
        audit.Change(Text("仪器", "Instrument"), "", str(instrument)),
        audit.Change(Text("校准程序", "Procedure"), "", str(version)),
    ]
    audit.log(actor, Text("新建记录", "Opened the record"), record, changes)

    heading_cells = cells_of(version.definition, RowKind.HEADING, "")
    defaults = {cell.name: cell.default for cell in heading_cells if cell.default}
    edit_cells(actor, record, heading_edits({"calibrated_on": today.isoformat(), **defaults}))

    if like_last_time:
        previous = previous_record(instrument, procedure_key)
        if previous is None:
            raise Refusal(NO_PREVIOUS_RECORD, ("like_last_time",))
        edits = list(_settings_of(previous, version.definition))
        edit_cells(actor, record, edits, action=taken_from(str(previous)))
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
        part.pk = None  # so that it is saved as a copy
        part.record = record
        part.save(force_insert=True)
    track_standards(record)
    action = say("由 {original} 复制，用于更正", "Copied from {original} for correction", original=str(original))
    audit.log(actor, action, record, reason=reason)
    return record


STANDARD_BY_CELL = Text(
    "记录中的标准器须用 use.ROLE 单元格选择。", "In a record, a row chooses its standard with a use.ROLE cell."
)


def _item_edits(record: Record, procedure: Procedure, item_key: str, data: ItemData) -> list[Edit]:
    require_known(item_key, procedure.items)
    if any(row.standards for row in data.rows):
        raise Refusal(STANDARD_BY_CELL)
    points = record.rows.filter(kind=RowKind.POINT, item=item_key)
    last_number = points.aggregate(last=Max("number"))["last"] or 0
    edits = []
    for kind, cells in item_rows(data, last_number + 1):
        if kind == RowKind.SERIES and list(procedure.items[item_key].series_terms) == [cells.get("of")]:
            del cells["of"]  # With one subject there is no such cell.
        table_cells = cells_of(procedure, kind, item_key)
        texts = {find_cell(table_cells, kind, name).name: text for name, text in cells.items()}
        edits += row_edits(kind, item_key, texts)
    return edits


@writing()
def add_readings(
    actor: User, record: Record, items: Mapping[str, ItemData], edits: Sequence[Edit] = (), reason: str = ""
) -> None:
    """Adds the rows and series of a record document, in one step with any other edits."""
    all_edits = list(edits)
    procedure = record.procedure.definition
    for item_key, data in items.items():
        with located("items", item_key):
            all_edits += _item_edits(record, procedure, item_key, data)
    edit_cells(actor, record, all_edits, reason)


MAX_CHANNELS = 500
# Enough for any set point, and too few to show the tail of a repeating fraction.
_POINT_DIGITS = 12
_CHANNEL_RUN = re.compile(
    r"""
    (?P<prefix>\D*) (?P<first>[0-9]{1,6})
    [-~]
    (?P=prefix)? (?P<last>[0-9]{1,6})
    """,
    re.VERBOSE,
)

RUN_MUST_RISE = Text("{part} 应从小到大，且不超过 {n} 个。", "{part} must run upward, over at most {n}.")
CHANNELS_NEEDED = Text("请填写 1 到 {n} 个，如 1-16。", "Give from 1 to {n}, such as 1-16.")


def _channels_in(part: str) -> list[str]:
    """Each name of a run such as CH01~CH08, with as many digits as its first. Anything else is one name."""
    run = _CHANNEL_RUN.fullmatch(part)
    if not run:
        return [part]
    channel_numbers = range(int(run["first"]), int(run["last"]) + 1)
    if not 1 <= len(channel_numbers) <= MAX_CHANNELS:
        raise Refusal(RUN_MUST_RISE.format(part=quoted(part), n=MAX_CHANNELS))
    digits = len(run["first"])
    return [run["prefix"] + str(channel).zfill(digits) for channel in channel_numbers]


def channels(typed: str) -> list[str]:
    """1-16, CH01~CH08, or a list of names."""
    without_spaces_in_runs = re.sub(r"\s*([-~])\s*", r"\1", narrow(typed))
    names: list[str] = []
    for part in re.split(r"[,;、\s]+", without_spaces_in_runs):
        if part:
            names += _channels_in(part)
    if not 1 <= len(names) <= MAX_CHANNELS:
        raise Refusal(CHANNELS_NEEDED.format(n=MAX_CHANNELS))
    return list(dict.fromkeys(names))


def _range_ends(item: Item, settings: Mapping[str, str]) -> tuple[Fraction, Fraction]:
    """In the unit of the points."""
    if not settings.get("range"):
        raise Refusal(unfilled(item.columns["range"].title), ("range",))
    scale = unit(item.unit_of("range")).factor / unit(item.unit_of(item.points.column)).factor
    low = read_number(settings.get("range_min", "0"), item.cells["range_min"], difference=False).value * scale
    high = read_number(settings["range"], item.cells["range"], difference=False).value * scale
    if low >= high:
        raise refuse("测量范围下限应小于上限。", "The range must start below its top.", at=("range",))
    return low, high


def _last_place(item: Item, settings: Mapping[str, str]) -> int | None:
    """The power of ten that a point is written to: the resolution's, where that is given in the points' unit."""
    column = item.cells.get("resolution")
    if not column or not settings.get("resolution"):
        return None
    resolution = read_number(settings["resolution"], column, difference=True).value
    if resolution <= 0 or item.unit_of("resolution") != item.unit_of(item.points.column):
        return None
    leading_place = significant(resolution, _POINT_DIGITS).adjusted()
    return min(leading_place, 0)


def _points_across_range(item: Item, settings: Mapping[str, str]) -> list[str]:
    low, high = _range_ends(item, settings)
    points = [low + number(share) * (high - low) for share in item.points.of_range]
    place = _last_place(item, settings)
    if place is None:
        return [brief(point, _POINT_DIGITS) for point in points]
    return [plain(to_place(point, place)) for point in points]


def _suggested_points(item: Item, settings: Mapping[str, str]) -> list[str]:
    """Blanks make up the number that the procedure asks for."""
    points = list(item.points.values)
    if item.points.of_range:
        points += _points_across_range(item, settings)
    if points and item.columns[item.points.column].set_point is False:
        points = [""] * len(points)  # The rows are laid out, and what is observed is left to be read.
    missing = item.points.at_least - len(points)
    return points + [""] * missing


def _read_settings(item: Item, typed: Mapping[str, str]) -> dict[str, str]:
    """Each as typed, or else its default; a blank is left out. Refuses one that cannot be read."""
    settings = {}
    for name, column in item.cells.items():
        if not column.setting:
            continue
        text = typed.get(name, "").strip() or column.default
        if not text:
            continue
        with located(name):
            if column.choices:
                read_choice(text, column)
            elif column.unit is not None and name != item.group_by:
                read_number(text, column, difference=name == "resolution")
        settings[name] = text
    return settings


def _channel_cells(item: Item, typed: Mapping[str, str]) -> list[dict[str, str]]:
    """For each channel, the cell that names it. An item without channels is laid out once."""
    if not item.group_by:
        return [{}]
    with located(item.group_by):
        names = channels(typed.get(item.group_by, ""))
    return [{item.group_by: name} for name in names]


def lay_out_points(actor: User, record: Record, item_key: str, typed: Mapping[str, str]) -> None:
    """The suggested points for one range, on as many channels as are named."""
    items = record.procedure.definition.items
    require_known(item_key, items)
    item = items[item_key]
    settings = _read_settings(item, typed)
    channel_cells = _channel_cells(item, typed)
    points = _suggested_points(item, settings)
    if typed.get("stage"):
        settings["stage"] = typed["stage"]
    edits = []
    for channel_cell in channel_cells:
        for point in points:
            cells = settings | channel_cell
            if point:
                cells[item.points.column] = point
            edits += row_edits(RowKind.POINT, item_key, cells)
    edit_cells(actor, record, edits)


_MOST_OFFERED = 10

NOT_A_CHECKED_RECORD = Text(
    "{typed} 不是按此程序核验过的记录。", "{typed} is not a checked record under this procedure."
)
NO_SERIES_TO_CITE = Text("{earlier} 没有该项目的重复性数据。", "{earlier} has no series for this item.")
SERIES_IN_OTHER_UNITS = Text(
    "{earlier} 所用的程序版本以其他量或单位记录重复性。",
    "{earlier} used a version whose series are in other quantities or units.",
)


def _checked_records_like(record: Record) -> QuerySet[Record]:
    return Record.objects.filter(state__in=(State.CHECKED, State.APPROVED), procedure__key=record.procedure.key)


def citable(record: Record) -> QuerySet[Record]:
    """The likeliest records to cite: this instrument's own."""
    own_records = _checked_records_like(record).filter(instrument=record.instrument)
    return own_records.select_related("instrument").defer("frozen").order_by("-pk")[:_MOST_OFFERED]


def _cited_record(record: Record, typed_number: str) -> Record:
    first_word = narrow(typed_number).split(" ")[0]
    record_number = re.fullmatch(r"R?(?P<id>[0-9]{1,9})", first_word.upper())
    if record_number:
        earlier = _checked_records_like(record).filter(pk=int(record_number["id"])).first()
        if earlier:
            return earlier
    raise Refusal(NOT_A_CHECKED_RECORD.format(typed=quoted(typed_number)))


def _series_units(record: Record, item_key: str) -> dict[str, str]:
    item = record.procedure.definition.items[item_key]
    return {quantity: item.unit_of(quantity) for quantity in item.series_terms}


@writing()
def cite_series(actor: User, record: Record, item_key: str, typed_number: str) -> None:
    """Copies the series of an earlier checked record, with its number as their reference."""
    earlier = _cited_record(record, typed_number)
    series_rows = earlier.rows.filter(kind=RowKind.SERIES, item=item_key).order_by("number")
    live_rows = [row for row in series_rows if row.is_live]
    if not live_rows:
        raise Refusal(NO_SERIES_TO_CITE.format(earlier=str(earlier)))
    if _series_units(earlier, item_key) != _series_units(record, item_key):
        raise Refusal(SERIES_IN_OTHER_UNITS.format(earlier=str(earlier)))
    edits = []
    for row in live_rows:
        reference = row.cells.get("reference") or f"{earlier} ({earlier.calibrated_on})"
        # The point that it was taken at is a row of the earlier record, not of this one.
        cells = {**row.cells, "row": "", "reference": reference}
        edits += row_edits(RowKind.SERIES, item_key, cells)
    edit_cells(actor, record, edits, action=taken_from(str(earlier)))
