"""The named rules that keep an invalid certificate from being issued.

Each is declared once, beside the code that applies it, and has a line in docs/assessment.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from common.errors import Place, Refusal
from common.text import Text

# A stop refuses. A deviation waits for a written reason, which prints. A notice is shown and blocks nothing.
# A safeguard is something that the product does or prints by itself.
Effect = Literal["stop", "deviation", "notice", "safeguard"]

RULES: dict[str, Rule] = {}


@dataclass(frozen=True)
class Rule:
    name: str
    effect: Effect
    module: str

    def refusal(self, message: Text, at: Place = ()) -> Refusal:
        refusal = Refusal(message, at)
        refusal.rule = self.name
        return refusal


def rule(name: str, effect: Effect, module: str) -> Rule:
    """Declare a rule; `module` is the caller's `__name__`."""
    new_rule = Rule(name, effect, module)
    if name not in RULES:
        RULES[name] = new_rule
    elif RULES[name] != new_rule:
        raise ValueError(f"The rule {name} is already declared in {RULES[name].module}")
    return new_rule
