"""Words in Chinese and English.

Documents print both languages at once and the calculation runs without Django, so a message carries
its two wordings side by side instead of a key into a catalogue. None can be left untranslated.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass

_LONGEST_QUOTE = 80
_CUT_QUOTE = 77


def _terminal_language() -> str | None:
    return os.environ.get("LC_ALL") or os.environ.get("LANG")


_language: Callable[[], str | None] = _terminal_language


def take_language_from(source: Callable[[], str | None]) -> None:
    global _language
    _language = source


def in_chinese() -> bool:
    language = _language() or ""
    return language.lower().startswith("zh")


@dataclass(frozen=True, slots=True)
class Text:
    zh: str
    en: str

    def __str__(self) -> str:
        return self.zh if in_chinese() else self.en

    def __add__(self, other: Text | str) -> Text:
        other = as_text(other)
        return Text(self.zh + other.zh, self.en + other.en)

    def format(self, **values: object) -> Text:
        """Fill both wordings. A value that is itself a Text gives each its own language."""
        zh = {name: value.zh if isinstance(value, Text) else value for name, value in values.items()}
        en = {name: value.en if isinstance(value, Text) else value for name, value in values.items()}
        return Text(self.zh.format(**zh), self.en.format(**en))


def as_text(words: Text | str) -> Text:
    return words if isinstance(words, Text) else Text(words, words)


def say(zh: str, en: str, /, **values: object) -> Text:
    return Text(zh, en).format(**values)


def join(parts: Iterable[Text | str], zh: str = "、", en: str = ", ") -> Text:
    texts = [as_text(part) for part in parts]
    return Text(zh.join(text.zh for text in texts), en.join(text.en for text in texts))


def quoted(typed: object) -> Text:
    """Offending input, cut short enough to sit in a message."""
    excerpt = str(typed).encode(errors="replace").decode()  # A lone surrogate could not be sent.
    if len(excerpt) > _LONGEST_QUOTE:
        excerpt = excerpt[:_CUT_QUOTE] + "…"
    return Text(f"“{excerpt}”", f'"{excerpt}"')
