"""Giving one core the inputs of its recorded log again."""

from typing import Final

from ctc.railway import Railway
from libfiles.errors import InputError
from libnet.messages import Command
from librail.forking import Shared, Stateful
from railsim.engine.recorded_inputs import RecordedDigest, RecordedInput, recorded_inputs
from railsim.engine.session.folder import SessionFolder
from railsim.engine.world import give
from sim.train import Train

_NEVER: Final = 1 << 40


class _Entries(Shared):
    def __init__(self, session: SessionFolder, train_id: str | None) -> None:
        self.log = str(session.log_path(train_id))
        self.all = list(recorded_inputs(session, train_id))


class InputTape(Stateful):
    """A core's place among its recorded inputs."""

    def __init__(self, session: SessionFolder, train_id: str | None, core: Train | Railway) -> None:
        self._entries = _Entries(session, train_id)
        self._core = core
        self._index = 0
        self.next_tick = self._entries.all[0].tick
        self.last_tick = self._entries.all[-1].tick

    def upcoming(self) -> RecordedInput:
        return self._entries.all[self._index]

    def sender_due(self) -> str | None:
        """That of the next input, if it is a command of the present tick, and not relayed."""
        message = self.upcoming().message if self.next_tick == self._core.tick else None
        return message.sender if isinstance(message, Command) and not message.relayed else None

    def play(self) -> object:
        """Give the core the next input, or check the core against the next digest. Returns that."""
        entry = self.upcoming()
        message = entry.message
        self.skip()
        if isinstance(message, RecordedDigest):
            if message.crc != message.crc_of(self._core.dynamic_state()):
                raise self._fault(entry, "running it again gives another drive than was recorded")
        elif message is not None:
            try:
                give(self._core, message)
            except (ArithmeticError, LookupError, ValueError):
                raise self._fault(entry, "this row is damaged") from None
        return message

    def skip(self) -> None:
        self._index += 1
        self.next_tick = self.upcoming().tick if self._index < len(self._entries.all) else _NEVER

    def _fault(self, entry: RecordedInput, cause: str) -> InputError:
        return InputError(f"{self._entries.log}, line {entry.line}", cause)
