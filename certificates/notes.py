"""The notes under a certificate's tables. What all of them say is said once."""

from __future__ import annotations

from collections.abc import Sequence

from common.text import Text
from records.report.sheet import PrintedItem
from records.report.tables.notes import REFERENCE_ONLY

_LIMITS = Text("参考技术指标：{limits}。", "Reference limits: {limits}.")
_NO_JUDGEMENT = Text(
    "参考技术指标仅供参考，不作合格性判别。", "Reference limits are for reference only, and no judgement of conformity."
)


def _limits_in(words: str, pattern: str) -> str | None:
    """What was filled in for {limits}; None if the words are not of this pattern."""
    start, _, end = pattern.partition("{limits}")
    if words.startswith(start) and words.endswith(end):
        return words.removeprefix(start).removesuffix(end)
    return None


def _sentences(note: Text) -> list[Text]:
    """Snapshots store a table's reference limits in one sentence with the caution that all tables share."""
    zh = _limits_in(note.zh, REFERENCE_ONLY.zh)
    en = _limits_in(note.en, REFERENCE_ONLY.en)
    if zh is None or en is None:
        return [note]
    return [_LIMITS.format(limits=Text(zh, en)), _NO_JUDGEMENT]


def _notes_of(item: PrintedItem) -> list[Text]:
    return [sentence for note in item.notes for sentence in _sentences(note)]


def said_by_all_tables(items: Sequence[PrintedItem]) -> list[Text]:
    if len(items) < 2:
        return []
    said_by_all = _notes_of(items[0])
    for item in items[1:]:
        notes = _notes_of(item)
        said_by_all = [note for note in said_by_all if note in notes]
    return said_by_all


def left_for_each_table(items: Sequence[PrintedItem]) -> list[tuple[PrintedItem, list[Text]]]:
    """Each item with the notes that are left for it."""
    if len(items) < 2:
        return [(item, item.notes) for item in items]
    said_once = said_by_all_tables(items)
    items_with_notes = []
    for item in items:
        own_notes = [note for note in _notes_of(item) if note not in said_once]
        items_with_notes.append((item, own_notes))
    return items_with_notes
