"""Asking which of several things was meant."""

from __future__ import annotations

from collections.abc import Sequence

from common.errors import Refusal
from common.text import Text, join, quoted

_QUESTION = Text("{typed} 有歧义：{why}是 {choices}？", "{typed} is ambiguous: {why}is it {choices}?")


class Ambiguous(Refusal):
    """Each choice is the typed text rewritten so that it has one meaning."""

    def __init__(self, typed: str, choices: Sequence[str], why: Text | None = None) -> None:
        self.typed = typed
        self.why = why
        self.choices = tuple(dict.fromkeys(choices))
        reason = why + Text("。", "; ") if why else ""
        alternatives = join(self.choices, " 还是 ", " or ")
        super().__init__(_QUESTION.format(typed=quoted(typed), why=reason, choices=alternatives))
