"""The notes under a certificate's tables. What all of them say is said once."""

from __future__ import annotations

from collections.abc import Sequence

from common.text import Text
from records.report.sheet import PrintedItem
from records.report.tables.items import REFERENCE_ONLY

_LIMITS = Text("参考技术指标：{limits}。", "Reference limits: {limits}.")
_NO_JUDGEMENT = Text(
    "参考技术指标仅供参考，不作合格性判别。", "Reference limits are for reference only, and no judgement of conformity."
)


def _between(words: str, pattern: str) -> str | None:
    start, _, end = pattern.partition("{limits}")
    return words.removeprefix(start).removesuffix(end) if words.startswith(start) and words.endswith(end) else None


def _sentences(note: Text) -> list[Text]:
    """Snapshots store a table's reference limits in one sentence with the caution that all tables share."""
    zh = _between(note.zh, REFERENCE_ONLY.zh)
    en = _between(note.en, REFERENCE_ONLY.en)
    return [note] if zh is None or en is None else [_LIMITS.format(limits=Text(zh, en)), _NO_JUDGEMENT]


def _of(item: PrintedItem) -> list[Text]:
    return [sentence for note in item.notes for sentence in _sentences(note)]


def shared(items: Sequence[PrintedItem]) -> list[Text]:
    if len(items) < 2:
        return []
    return [note for note in _of(items[0]) if all(note in _of(item) for item in items)]


def own(items: Sequence[PrintedItem]) -> list[tuple[PrintedItem, list[Text]]]:
    """Each item with the notes that are left for it."""
    if len(items) < 2:
        return [(item, item.notes) for item in items]
    said_once = shared(items)
    return [(item, [note for note in _of(item) if note not in said_once]) for item in items]
