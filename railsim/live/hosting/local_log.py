"""A train's own copy of its log, in the cache of the machine that runs it.

A copy that the host never received may be the only record of a drive. It is never removed.
"""

import hashlib
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Final

from libfiles.cache import cache_folder, prune_folder
from libfiles.errors import InputError
from libfiles.writing import patiently, write_atomically
from libnet.protocol import Offer
from railsim.live.hosting.disk import Disk

_IDLE_S: Final = 60.0
_LOG_FILE: Final = re.compile(r"\w+-[0-9a-f]{8}-[0-9a-f]{8}\.tsv")


class LocalLog:
    """Each start of a train writes a new file, so one that has only stalled cannot spoil it."""

    def __init__(self, session: str, train: str, hosts: Offer) -> None:
        self._folder = logs_folder()
        self._stem = f"{session}-{hashlib.sha256(train.encode()).hexdigest()[:8]}"
        self._hosts = hosts
        self.path = self._folder / f"{self._stem}-{secrets.token_hex(4)}.tsv"

    def continues_the_hosts(self) -> bool:
        """Take over what an earlier start left here, if that begins with all the host has."""
        for path in self._starts():
            content = path.read_bytes()
            if hashlib.sha256(content[: self._hosts.size]).hexdigest() == self._hosts.digest:
                self.replace(content[: content.rfind(b"\n") + 1])
                return True
        return False

    def replace(self, content: bytes) -> None:
        write_atomically(self.path, content)
        for path in self._starts():
            with suppress(OSError):  # On Windows, one that has only stalled may have it open.
                earlier = path.read_bytes()
                if path != self.path and content.startswith(earlier[: earlier.rfind(b"\n") + 1]):
                    path.unlink()

    def unsent(self) -> str:
        """The rows that the host lacks."""
        return self.path.read_bytes()[self._hosts.size :].decode(errors="replace")

    def cut_back(self) -> None:
        """Go on without the rows that the host lacks. They stay in a file beside this one."""
        content = self.path.read_bytes()
        write_atomically(self.path.with_suffix(".damaged.tsv"), content)
        self.replace(content[: self._hosts.size])

    def remove(self) -> None:
        """For when the host has stored all of it."""
        with suppress(OSError):
            patiently(self.path.unlink)

    def _starts(self) -> list[Path]:
        return list(self._folder.glob(f"{self._stem}-????????.tsv"))


def logs_folder() -> Path:
    return cache_folder() / "logs"


def rescue_logs(disk: Disk, say: Callable[[str], None]) -> None:
    """At the end, keep here each of the host's logs that its own disk would not take whole."""
    for log in disk.logs:
        if not log.stored:
            copy = logs_folder() / f"rescued-{secrets.token_hex(4)}-{log.path.name}"
            with suppress(InputError):
                write_atomically(copy, log.content())
                say(f"The rows that {log.path} lacks are in {copy}")


def prune_logs() -> None:
    """Remove the old logs of trains whose session never began."""
    prune_folder(logs_folder(), _LOG_FILE, needed=holds_a_drive)


def stranded_logs() -> list[Path]:
    """Those that hold a drive, and that no train is writing."""
    found = []
    for path in logs_folder().glob("*.tsv"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _IDLE_S and holds_a_drive(path):
                found.append(path)
    return found


def holds_a_drive(path: Path) -> bool:
    """Whether a log has anything after its header but rows at time 0."""
    with path.open("rb") as file:
        file.readline()
        return any(not line.startswith(b"0.000\t") for line in file)
