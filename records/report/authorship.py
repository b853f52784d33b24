"""Who entered a record's data and what they corrected, replayed from the audit trail."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from accounts import audit
from accounts.models import AuditEntry, Lab
from common.rules import rule
from common.text import Text, join
from records.history import CORRECTED, ENTERED, SEPARATOR, TAKEN_FROM, UPLOADED, lineage
from records.models import Record
from records.report.sheet import Correction, Value

EVERYONE_IS_NAMED = rule("everyone-who-entered-is-named", "safeguard", __name__)
CORRECTIONS_PRINT = rule("corrections-print", "safeguard", __name__)

# As the trail has them, in every release.
_DELETED = f"{SEPARATOR}已删除"
_REASON_FOR_DEVIATION = "偏离的说明"

_ROW_REMOVED = Text("整行删除", "Row removed")


def _changes_cells(entry: AuditEntry) -> bool:
    action = entry.facts["action"]
    if action in (ENTERED, CORRECTED, UPLOADED):
        return True
    taken_from = TAKEN_FROM.format(name="")
    return bool(action.zh.startswith(taken_from.zh))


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
            title = change["what"]
            if title.zh.endswith(_DELETED):
                self._follow_removal(entry, change)
            elif title.zh != _REASON_FOR_DEVIATION:
                if change["old"] and title in self.values:
                    self._add_correction(entry, title, change["old"], change["new"])
                self.values[title] = change["new"]

    def _follow_removal(self, entry: AuditEntry, change: dict[str, Any]) -> None:
        title = change["what"]
        row_title = Text(title.zh.rpartition(SEPARATOR)[0], title.en.rpartition(SEPARATOR)[0])
        is_removed = change["new"]
        if is_removed:
            self._add_correction(entry, row_title, self._contents_of(row_title), _ROW_REMOVED)
        else:
            self._add_correction(entry, row_title, _ROW_REMOVED, Text("恢复", "Restored"))

    def _contents_of(self, row_title: Text) -> Text:
        prefix = row_title + SEPARATOR
        cells = []
        for title, value in self.values.items():
            if value and title.zh.startswith(prefix.zh):
                column_title = Text(title.zh.removeprefix(prefix.zh), title.en.removeprefix(prefix.en))
                cells.append(column_title + " " + value)
        return join(cells, "；", "; ")

    def _add_correction(self, entry: AuditEntry, what: Text, old: Value, new: Value) -> None:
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
    subjects = [audit.subject_of(ancestor) for ancestor in lineage(record)]
    trail = AuditEntry.objects.filter(subject__in=subjects).order_by("number")
    cell_entries = [entry for entry in trail if _changes_cells(entry)]
    replay = _Replay(lab)
    # The first holds the defaults that opening the record filled in.
    for entry in cell_entries[1:]:
        replay.follow(entry)
    return Authorship(list(replay.names.values()), replay.corrections)
