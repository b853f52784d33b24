"""A statement's text, cut into tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from common.errors import refuse
from common.text import quoted
from procedures.metrology.statements.plain_text import plain_text
from procedures.metrology.statements.vocabulary import TOKEN_PATTERNS

_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in TOKEN_PATTERNS.items()), re.ASCII)
# A letter with the subscript of a rated or a largest value: Un, Ie, Rm, Qmax.
_RATED_VALUE = re.compile(r"[VUIXRPQF](?:[mnN]|max|fs)|[UI]e")


@dataclass(frozen=True)
class StatementToken:
    kind: str  # a sign is its own kind
    match: re.Match[str]

    @property
    def text(self) -> str:
        return self.match.group().strip()

    def part(self, name: str) -> str:
        """One of the named groups in its kind's pattern, or nothing where that was not typed."""
        return self.match[f"{self.kind}_{name}"] or ""


def _ends_a_share(token: StatementToken) -> bool:
    return token.kind in ("ratio", "power") or "e-" in token.text.lower()


def _kind_of(match: re.Match[str], previous: StatementToken | None) -> str:
    """Some words name what a share is of only where they follow one."""
    kind = str(match.lastgroup)
    is_multiplied = previous is not None and previous.kind in ("times", "of")
    is_after_share = previous is not None and _ends_a_share(previous)
    if kind == "word" and (is_multiplied or is_after_share) and _RATED_VALUE.fullmatch(match.group()):
        return "range"
    if kind == "capacity" or (kind == "max" and is_multiplied):
        return "upper"
    if kind == "max" and not is_after_share:
        is_last = match.end() == len(match.string)
        return "remark" if is_last else "word"
    if kind == "sign":
        return match.group()
    return kind


def is_unit_remark(text: str) -> bool:
    """Whether text such as "L: m" is read as the unit of a letter."""
    return re.fullmatch(TOKEN_PATTERNS["counted_in"], text, re.ASCII) is not None


def tokenise(typed: str) -> Iterator[StatementToken]:
    text = plain_text(typed)
    position = 0
    previous = None
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match:
            token = StatementToken(_kind_of(match, previous), match)
            yield token
            previous = token
            position = match.end()
        elif text[position] == " ":
            position += 1
        else:
            raise refuse("无法理解 {rest}。", "{rest} is not understood.", rest=quoted(text[position:]))
