"""A train's own copy of its log, in the cache of the machine that runs it."""

import hashlib
import secrets

from libdb.writing import cache_folder, write_atomically
from libnet.protocol import Offer


class LocalLog:
    """Each start of a train writes a new file, so one that has only stalled cannot spoil it."""

    def __init__(self, session: str, train: str, hosts: Offer) -> None:
        self._folder = cache_folder() / "logs"
        self._stem = f"{session}-{hashlib.sha256(train.encode()).hexdigest()[:8]}"
        self._hosts = hosts
        self.path = self._folder / f"{self._stem}-{secrets.token_hex(4)}.tsv"

    def continues_the_hosts(self) -> bool:
        """Take over what an earlier start left here, if that begins with all the host has."""
        for path in self._folder.glob(f"{self._stem}-*.tsv"):
            content = path.read_bytes()
            if hashlib.sha256(content[: self._hosts.size]).hexdigest() == self._hosts.digest:
                self.replace(content[: content.rfind(b"\n") + 1])
                return True
        return False

    def replace(self, content: bytes) -> None:
        write_atomically(self.path, content)
        for path in self._folder.glob(f"{self._stem}-*.tsv"):
            if path != self.path:
                path.unlink(missing_ok=True)

    def unsent(self) -> str:
        """The rows that the host lacks."""
        return self.path.read_bytes()[self._hosts.size :].decode(errors="replace")

    def cut_back(self) -> None:
        """Give up the rows that the host lacks."""
        self.replace(self.path.read_bytes()[: self._hosts.size])
