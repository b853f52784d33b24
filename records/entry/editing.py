"""Changing a record's cells. Every way in (grid, workbook, log, API) ends here."""

from __future__ import annotations

import re
import secrets
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from django.db.models import Max

from accounts import audit
from accounts.models import Lab, User
from common.dates import read_date
from common.db.transactions import writing
from common.db.validation import check_text
from common.errors import Refusal, located, refuse
from common.text import Text, join, quoted
from procedures.authorisations import require_authorised
from procedures.engine.calculation.document import MAX_ROWS
from records import cells, history
from records.cells import HEADING, USE, Cell
from records.checking import reasons, standards
from records.checking.findings import Assessment
from records.models import Record, Row, RowKind, StandardUse

MAX_TEXT = 200
MAX_PROSE = 2000
MAX_COMPONENTS = 50


@dataclass(frozen=True)
class Edit:
    row: str
    cell: str
    text: str
    # Where a row of this key goes, if it is new.
    kind: str = RowKind.HEADING
    item: str = ""
    # What the sender believes the cell may hold. None overwrites whatever is there.
    was: Sequence[str] | None = None


@dataclass(frozen=True)
class Conflict:
    edit: Edit
    theirs: str


@dataclass
class Saved:
    rows: dict[str, Row] = field(default_factory=dict)
    conflicts: list[Conflict] = field(default_factory=list)


class NeedsReason(Refusal):
    def __init__(self) -> None:
        super().__init__(
            Text(
                "此记录提交过，更正须写明原因。",
                "This record has been submitted before, so a correction needs a reason.",
            ),
            ("reason",),
        )


def new_key() -> str:
    return secrets.token_hex(8)


def heading_edits(cells: Mapping[str, str]) -> list[Edit]:
    return [Edit(HEADING, name, text) for name, text in cells.items()]


def row_edits(kind: str, item: str, cells: Mapping[str, str], key: str = "") -> list[Edit]:
    key = key or new_key()
    return [Edit(key, name, text, kind, item) for name, text in cells.items()]


def begin_change(actor: User, record: Record) -> None:
    """Inside `writing`: refuses unless this person may change the record as it is now."""
    record.refresh_from_db(fields=["state", "version", "submitted_at", "reason_causes"])
    require_authorised(actor, "calibrate", record.procedure.definition, Lab.get().today())
    if not record.is_editable:
        raise refuse(
            "记录处于“{state}”状态，不能修改。",
            'The record is "{state}", so it cannot be changed.',
            state=record.badge.words,
        )


def note_change(actor: User, record: Record) -> None:
    record.version += 1
    record.save(update_fields=["version", "calibrated_on"])
    record.contributors.add(actor)


class _Batch:
    def __init__(self, record: Record, edits: Sequence[Edit]) -> None:
        self.record, self.procedure = record, record.procedure.definition
        keys = {edit.row for edit in edits}
        stored = record.rows.filter(key__in=keys) if len(keys) < 500 else record.rows.all()
        self.saved = Saved({row.key: row for row in stored if row.key in keys})
        self.before = {key: dict(row.cells) for key, row in self.saved.rows.items()}
        self.changes: list[tuple[Row, Cell, str, str]] = []
        self._layouts: dict[tuple[str, str], list[Cell]] = {}
        self._last: dict[tuple[str, str], int] = {}

    def _row(self, edit: Edit) -> Row:
        if edit.row not in self.saved.rows:
            table = (edit.kind, "" if edit.kind == RowKind.HEADING else edit.item)
            if not re.fullmatch(r"[A-Za-z0-9_-]{1,40}", edit.row) or (edit.row == HEADING) != (
                edit.kind == RowKind.HEADING
            ):
                raise refuse("没有行 {key}。", "There is no row {key}.", key=quoted(edit.row))
            self._cells(*table)
            if table not in self._last:
                self._last[table] = (
                    self.record.rows.filter(kind=table[0], item=table[1]).aggregate(n=Max("number"))["n"] or 0
                )
            self._last[table] += 1
            if self._last[table] > (most := MAX_ROWS if edit.kind == RowKind.POINT else MAX_COMPONENTS):
                raise refuse("一个表最多 {n} 行。", "A table holds at most {n} rows.", n=most)
            self.saved.rows[edit.row] = Row(
                record=self.record, key=edit.row, kind=table[0], item=table[1], number=self._last[table]
            )
        return self.saved.rows[edit.row]

    def _cells(self, kind: str, item: str) -> list[Cell]:
        if (kind, item) not in self._layouts:
            self._layouts[kind, item] = cells.cells_of(self.procedure, kind, item)
        return self._layouts[kind, item]

    def apply(self, edit: Edit) -> None:
        if not edit.text.strip() and edit.row not in self.saved.rows:
            return
        row = self._row(edit)
        cell = cells.find_cell(self._cells(row.kind, row.item), row.kind, edit.cell)
        old, new = row.cells.get(edit.cell, ""), edit.text.strip().replace("\r\n", "\n")
        check_text(new)
        if len(new) > (most := MAX_PROSE if cell.kind == "prose" else MAX_TEXT):
            raise refuse("{title}最多 {n} 个字符。", "{title} holds at most {n} characters.", title=cell.title, n=most)
        if new == old:
            return
        if edit.was is not None and old not in edit.was:
            self.saved.conflicts.append(Conflict(edit, old))
            return
        row.cells = {name: text for name, text in {**row.cells, edit.cell: new}.items() if text}
        self.changes.append((row, cell, old, new))

    def corrects(self) -> bool:
        """Filling a blank is no correction, and neither is rewording why a deviation was made."""
        return any(
            (self.before.get(row.key, {}).get(cell.name) or cell.name == "deleted")
            and not cell.name.startswith(reasons.CELL)
            for row, cell, _, _ in self.changes
        )

    def in_words(self) -> list[audit.Change]:
        chosen = (text for _, cell, *texts in self.changes if cell.kind == "standard" for text in texts)
        names = {choice: str(one) for choice, one in standards.resolve(chosen, Lab.get().today()).items()}
        found = []
        for row, cell, *texts in self.changes:
            where = cells.row_title(self.procedure, row.kind, row.item, row.number)
            old, new = (
                names.get(text, text) if cell.kind == "standard" else cell.options.get(text, text) for text in texts
            )
            found.append(
                audit.Change(
                    join([where, cell.heading] if where.zh else [cell.heading], history.SEPARATOR, history.SEPARATOR),
                    old,
                    new,
                )
            )
        return found

    def store(self) -> None:
        changed = list({row.key: row for row, *_ in self.changes}.values())
        for row in changed:
            if row.pk:
                row.save(update_fields=["cells"])
        Row.objects.bulk_create([row for row in changed if not row.pk])
        if any(cell.kind == "standard" or cell.name == "deleted" for _, cell, _, _ in self.changes):
            track_standards(self.record)
        self.record.refresh_from_db(fields=["calibrated_on"])
        if HEADING in self.saved.rows:
            self.record.calibrated_on = None
            with suppress(Refusal):
                self.record.calibrated_on = read_date(self.saved.rows[HEADING].cells.get("calibrated_on", ""))


def track_standards(record: Record, relied_on: Iterable[str] | None = None) -> None:
    """While it can change, every standard it names. Once submitted, those that a row relies on."""
    rows = (row for row in record.rows.all() if row.is_live)
    choices = (text for row in rows for name, text in row.cells.items() if name.startswith(USE))
    named = {
        one.standard.pk
        for one in standards.resolve(choices if relied_on is None else relied_on, Lab.get().today()).values()
    }
    record.standard_uses.all().delete()
    StandardUse.objects.bulk_create(StandardUse(record=record, standard_id=pk) for pk in named)


def _tie_reasons(record: Record, edits: Sequence[Edit]) -> None:
    """Sending the same words again says that they hold for today's cause too."""
    topics = {edit.cell.removeprefix(reasons.CELL) for edit in edits if edit.cell.startswith(reasons.CELL)}
    if topics:
        reasons.tie(record, topics, Assessment(record).deviations)


@writing()
def edit_cells(
    actor: User, record: Record, edits: Sequence[Edit], reason: str = "", action: Text | None = None
) -> Saved:
    """Whatever was typed is kept, number or not. A cell that someone else changed meanwhile is left as a conflict."""
    begin_change(actor, record)
    batch = _Batch(record, edits)
    for edit in edits:
        with located(edit.row, edit.cell):
            batch.apply(edit)
    if batch.changes:
        needed = record.corrections_need_reason and batch.corrects()
        with located("reason"):
            check_text(reason)
        if needed and not reason.strip():
            raise NeedsReason
        batch.store()
        note_change(actor, record)
        words = action or (history.CORRECTED if batch.corrects() else history.ENTERED)
        audit.log(actor, words, record, batch.in_words(), reason.strip()[:MAX_PROSE] if batch.corrects() else "")
    _tie_reasons(record, edits)
    return batch.saved


def taken_from(name: str) -> Text:
    return history.TAKEN_FROM.format(name=name)
