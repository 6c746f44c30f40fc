"""Turning whatever a plug-in raises into a message with the plug-in's file and line."""

import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Final

from libdb.vocabulary import Action
from libfiles.errors import InputError
from libnet.messages import Command

PROBLEM: Final = "plugin"  # The target of a notice that a plug-in has failed.


class PluginError(InputError):
    """A plug-in has failed. Its own exception is the `__cause__`."""

    @property
    def notice(self) -> Command:
        """For the log of a live session, which goes on without the part that failed."""
        return Command(Action.NOTICE, target=PROBLEM, text=str(self)[:2000])


@contextmanager
def blaming(home: str, failure: str, function: object = None) -> Iterator[None]:
    """`home` is the plug-in's file, or its package's folder.

    If no line of it was running, as when it gave a wrong result, the place is `function`'s own.
    """
    try:
        yield
    except (Exception, SystemExit) as error:
        words = error.msg if isinstance(error, SyntaxError) else str(error)
        kind = "" if isinstance(error, InputError) else type(error).__name__
        cause = ": ".join(filter(None, [failure, kind, words]))
        raise PluginError(_place(error, home, function), cause) from error


def as_number(result: Any) -> float | None:
    """What a value or a score gave. A number that is not finite is unknown."""
    if result is None:
        return None
    if not hasattr(result, "__float__") or isinstance(result, str | bytes):
        raise TypeError(f"it gave {repr(result)[:80]}; expected a number or None")
    return float(result) if math.isfinite(result) else None


def _place(error: BaseException, home: str, function: Any) -> str:
    lines = [(f.f_code.co_filename, line) for f, line in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        lines.append((error.filename, error.lineno))
    own = [(file, line) for file, line in lines if Path(file).is_relative_to(home)]
    if not own and function is not None:
        with suppress(AttributeError):
            code = getattr(function, "__code__", None) or function.__call__.__code__
            own = [(code.co_filename, code.co_firstlineno)]
    return f"{own[-1][0]}, line {own[-1][1]}" if own else home
