"""Warnings about a file, which are given again when what was read from it is remembered."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

Notices = list[Callable[[], None]]  # Each gives its warning again.

_open_lists: ContextVar[tuple[Notices, ...]] = ContextVar("notices", default=())


def repeatable(tell: Callable[[str], None]) -> Callable[[str], None]:
    def tell_and_note(message: str) -> None:
        for notices in _open_lists.get():
            notices.append(partial(tell_and_note, message))
        tell(message)

    return tell_and_note


@repeatable
def warn(message: str) -> None:
    warnings.warn(message, stacklevel=1)


@contextmanager
def noting_warnings() -> Iterator[Notices]:
    notices: Notices = []
    token = _open_lists.set((*_open_lists.get(), notices))
    try:
        yield notices
    finally:
        _open_lists.reset(token)
