"""Working something out once for each procedure or item. They never change, but cannot be hashed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class _Key:
    thing: Any

    def __hash__(self) -> int:
        return id(self.thing)


def once_each(function: Callable[[T], R]) -> Callable[[T], R]:
    remembered = lru_cache(maxsize=512)(lambda key: function(key.thing))
    return lambda thing: remembered(_Key(thing))
