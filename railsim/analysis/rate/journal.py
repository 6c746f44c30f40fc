"""The work done so far on a rate, kept in the cache so that an interruption loses none of it."""

import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Final

from libfiles.cache import cache_folder, prune_folder
from libfiles.writing import write_atomically
from librisk.rare.rate import Runner, Task
from librisk.rare.tally import Tally
from railsim.engine.session.folder import append_rows

_NAMES: Final = re.compile(r"[0-9a-f]{64}\.jsonl?")


class Journal:
    """The same inputs and seed always give the same tasks in the same order.

    So a line for each result is enough. It is numbered, in case two programs write at once.
    """

    def __init__(self, digest: str, runner: Runner) -> None:
        self._path = cache_folder() / "rates" / f"{digest}.jsonl"
        self._runner = runner
        prune_folder(self._path.parent, _NAMES)
        lines = _whole_lines(self._path)
        write_atomically(self._path, "".join(lines))
        self._stored = deque(lines)
        self._count = self.earlier = len(lines)

    def run(self, work: Callable[[Task], Tally], tasks: Iterable[Task]) -> Iterator[Tally]:
        waiting = iter(tasks)
        while self._stored:
            if next(waiting, None) is None:
                return
            tally = Tally()
            tally.add(json.loads(self._stored.popleft())[1])
            yield tally
        for tally in self._runner(work, waiting):
            append_rows(self._path, json.dumps([self._count, tally.tables()]) + "\n")
            self._count += 1
            yield tally

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()


def _whole_lines(path: Path) -> list[str]:
    lines: list[str] = []
    with suppress(OSError, ValueError, LookupError, TypeError), path.open(encoding="utf-8") as file:
        for line in file:
            if line.endswith("\n") and json.loads(line)[0] == len(lines):
                lines.append(line)
    return lines
