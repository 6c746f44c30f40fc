"""A session for an analysis that asks many things of it, and so should read each log only once."""

from collections.abc import Collection, Iterator
from typing import Final

from libdb.log_damage import checked_blocks
from libdb.log_reader import Row, warn_if_torn
from libdb.log_table import BULKY, LogTable
from libfiles.errors import InputError
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.meta import Status

_MOST_KEPT: Final = 8  # Of the trains under study. Any other train's log is not asked for twice.


class LoadedSession(SessionFolder):
    """It keeps what it has read, a few megabytes for each hour, and can be pickled with that."""

    def __init__(self, session: SessionFolder) -> None:
        super().__init__(session.folder, session.meta)
        self.inputs = session.inputs
        self._tables: dict[str | None, LogTable] = {}

    def log_table(self, train_id: str | None) -> LogTable:
        """A train's, or with None the CTC's."""
        table = self._tables.get(train_id) or self._read(train_id)
        if train_id is None or train_id in self.subject_ids[:_MOST_KEPT]:
            self._tables[train_id] = table
        return table

    def rows(self, train_id: str | None, events: Collection[str] | None = None) -> Iterator[Row]:
        events = {events} if isinstance(events, str) else events
        if events is None or not BULKY.isdisjoint(events):
            return super().rows(train_id, events)
        return self.log_table(train_id).rows(events)

    def _read(self, train_id: str | None) -> LogTable:
        path, version = self.log_path(train_id), self._version_of(train_id)
        try:
            table = LogTable(checked_blocks(path, self.meta.status is Status.COMPLETE), path)
        except InputError:
            self.check_log(train_id)  # A failed checksum says more than the bad row does.
            raise
        self._whole.add(version)
        warn_if_torn(path, table.last_line + 1)
        return table


def loaded(session: SessionFolder) -> LoadedSession:
    return session if isinstance(session, LoadedSession) else LoadedSession(session)
