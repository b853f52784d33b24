"""A status in words, with the tone that colours it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from common.text import Text

Tone = Literal["plain", "good", "busy", "warn", "bad"]


@dataclass(frozen=True)
class Badge:
    words: Text
    tone: Tone = "plain"

    def __str__(self) -> str:
        return str(self.words)
