"""Which edition of the notation is being read: today's, unless a frozen record asks for an earlier one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

CURRENT = 2

Readers = Mapping[str, Callable[..., Any]]
P = ParamSpec("P")
R = TypeVar("R")

_earlier: ContextVar[Readers | None] = ContextVar("earlier notation", default=None)


def is_current() -> bool:
    return _earlier.get() is None


@contextmanager
def reading_with(readers: Readers | None) -> Iterator[None]:
    token = _earlier.set(readers)
    try:
        yield
    finally:
        _earlier.reset(token)


def by_edition(current: Callable[P, R]) -> Callable[P, R]:
    """A reader that gives way to its namesake while an earlier edition is being read."""

    @wraps(current)
    def reader(*arguments: P.args, **options: P.kwargs) -> R:
        earlier = _earlier.get()
        chosen = current if earlier is None else earlier[current.__name__]
        return chosen(*arguments, **options)

    return reader
