"""Who entered a record's data and what they corrected, replayed from the audit trail."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from accounts import audit
from accounts.models import AuditEntry, Lab
from common.rules import rule
from common.text import Text, as_text, join
from records.history import CORRECTED, ENTERED, SEPARATOR, TAKEN_FROM, UPLOADED, lineage
from records.models import Record
from records.report.sheet import Correction, Value

EVERYONE_IS_NAMED = rule("everyone-who-entered-is-named", "safeguard", __name__)
CORRECTIONS_PRINT = rule("corrections-print", "safeguard", __name__)

# As the trail has them, in every release.
_DELETED = f"{SEPARATOR}已删除"
_REASON_FOR_DEVIATION = "偏离的说明"


def _changes_cells(entry: AuditEntry) -> bool:
    action = entry.facts["action"]
    return action in (ENTERED, CORRECTED, UPLOADED) or action.zh.startswith(TAKEN_FROM.format(name="").zh)


@dataclass
class Authorship:
    entered_by: list[str] = field(default_factory=list)
    corrections: list[Correction] = field(default_factory=list)


class _Replay:
    """Follows the trail from the first cell on."""

    def __init__(self, lab: Lab) -> None:
        self.zone = ZoneInfo(lab.time_zone)
        self.names: dict[int, str] = {}
        self.corrections: list[Correction] = []
        # What someone put in each cell. The defaults of a new record are nobody's observation.
        self.values: dict[Text, Value] = {}

    def follow(self, entry: AuditEntry) -> None:
        who = entry.facts["who"]
        self.names[who["id"]] = who["name"]
        for change in entry.facts["changes"]:
            what = change["what"]
            if what.zh.endswith(_DELETED):
                self._removal(entry, change)
            elif what.zh != _REASON_FOR_DEVIATION:
                if change["old"] and what in self.values:
                    self._add(entry, what, change["old"], change["new"])
                self.values[what] = change["new"]

    def _removal(self, entry: AuditEntry, change: dict[str, Any]) -> None:
        what = change["what"]
        row = Text(what.zh.rpartition(SEPARATOR)[0], what.en.rpartition(SEPARATOR)[0])
        start = row.zh + SEPARATOR
        held = [
            Text(cell.zh.removeprefix(start), cell.en.removeprefix(row.en + SEPARATOR)) + " " + as_text(value)
            for cell, value in self.values.items()
            if value and cell.zh.startswith(start)
        ]
        gone = Text("整行删除", "Row removed")
        if change["new"]:
            self._add(entry, row, join(held, "；", "; "), gone)
        else:
            self._add(entry, row, gone, Text("恢复", "Restored"))

    def _add(self, entry: AuditEntry, what: Text, old: Value, new: Value) -> None:
        self.corrections.append(
            Correction(
                what=what,
                old=old,
                new=new,
                by=entry.facts["who"]["name"],
                at=f"{entry.at.astimezone(self.zone):%Y-%m-%d %H:%M}",
                reason=entry.facts["reason"],
            )
        )


def authorship_of(record: Record, lab: Lab) -> Authorship:
    subjects = [audit.subject_of(one) for one in lineage(record)]
    entries = filter(_changes_cells, AuditEntry.objects.filter(subject__in=subjects).order_by("number"))
    next(entries, None)  # the defaults that opening it filled in
    replay = _Replay(lab)
    for entry in entries:
        replay.follow(entry)
    return Authorship(list(replay.names.values()), replay.corrections)
