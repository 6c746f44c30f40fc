"""Where a command's words go: results to standard output, all else to standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from textwrap import fill
from typing import Annotated

import typer

from libfiles.errors import printable

_WIDTH = 100

JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]


def say(text: object) -> None:
    """Progress, warnings and errors."""
    print(printable(text), file=sys.stderr, flush=True)


def show(text: object = "") -> None:
    """A result."""
    print(printable(text), flush=True)


def paragraph(text: str, indent: str = "", later_indent: str | None = None) -> None:
    later = indent if later_indent is None else later_indent
    show(fill(text, _WIDTH, initial_indent=indent, subsequent_indent=later, break_on_hyphens=False))


def show_json(result: Mapping[str, object]) -> None:
    """A result as one JSON object, with null for whatever is infinite or unknown."""
    print(json.dumps(_finite(result), allow_nan=False), flush=True)


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns: the first to the left, the others to the right."""
    lines = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *others in lines:
        cells = map(str.rjust, others, widths[1:])
        show("  ".join([first.ljust(widths[0]), *cells]).rstrip())


@contextmanager
def progress(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """A progress bar for long work. Call what it yields with the amount just done."""
    if not sys.stderr.isatty():  # Nothing is shown, and importing rich slows the start.
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda amount: bar.advance(task, amount)


def _finite(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return value
