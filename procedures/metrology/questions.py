"""Asking which of several things was meant."""

from __future__ import annotations

from collections.abc import Sequence

from common.errors import Refusal
from common.text import Text, join, quoted, say


class Ambiguous(Refusal):
    """Each choice is the typed text rewritten so that it has one meaning."""

    def __init__(self, typed: str, choices: Sequence[str], why: Text | None = None) -> None:
        self.typed = typed
        self.why = why
        self.choices = tuple(dict.fromkeys(choices))
        message = say(
            "{typed} 有歧义：{why}是 {choices}？",
            "{typed} is ambiguous: {why}is it {choices}?",
            typed=quoted(typed),
            why=why + Text("。", "; ") if why else "",
            choices=join(self.choices, " 还是 ", " or "),
        )
        super().__init__(message)
