"""A study's folder: one for each participant, and in that one for each attempt at a session."""

import shutil
import time
import uuid
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Final, NamedTuple

from libdb.errors import InputError
from railsim.scoring.record import Occasion, Rating, StudyRecord, record_of
from railsim.session.folder import (
    ABANDONED_AFTER_S,
    INPUTS_FOLDER,
    META_FILE,
    Session,
    create_session,
    open_session,
)
from railsim.session.meta import Status
from railsim.study.design import Slot, order_of, orders
from railsim.study.loading import Study

_UNSTARTED: Final = ".unstarted-"  # Hidden, so that no report takes it for a session.


class Attempt(NamedTuple):
    session: Session
    record: StudyRecord

    @property
    def complete(self) -> bool:
        return self.session.meta.status is Status.COMPLETE and self.begun

    @property
    def begun(self) -> bool:
        return self.session.simulated_s > 0.0


class Archive:
    def __init__(self, folder: Path, study: Study) -> None:
        if folder.exists() and (not folder.is_dir() or (folder / META_FILE).exists()):
            raise InputError(folder, "expected a folder for the whole study, or a new one")
        self._folder, self._study = folder, study
        self._found = self._read("*")
        for session, record in self._found:
            if (record.name, record.pilot) != (study.name, study.pilot):
                kind = "a pilot" if record.pilot else "a participant's session"
                raise InputError(
                    session.folder,
                    f"this is {kind} of the study {record.name!r}, and does not belong with what "
                    "you are starting. Choose another folder for --out",
                )

    @property
    def changed(self) -> bool:
        """Whether any session here was run when the study's files said something else."""
        return any(record.digest != self._study.digest for _, record in self._found)

    def order_for(self, code: str, asked: int | None) -> int:
        """The order that a participant began with; or the one asked, numbered, or least used."""
        given = {session.folder.parent.name: record.order for session, record in self._found}
        count = len(orders(self._study.file))
        if twin := next((o for o in given if o != code and o.lower() == code.lower()), None):
            raise InputError("--participant", f"there is a {twin} already. Did you mean that one?")
        if asked is not None and not (1 <= asked <= count and given.get(code, asked) == asked):
            known = f"{code} began with order {given[code]}" if code in given else ""
            raise InputError("--order", known or f"this study has orders 1 to {count}")
        if given.get(code, 1) > count:
            raise InputError(self._folder / code, _redesigned(f"has order {given[code]}"))
        used = Counter(given.values())
        least_used = min(range(1, count + 1), key=lambda order: used[order])
        return given.get(code) or asked or order_of(self._study.file, code) or least_used

    def check(self, slots: list[Slot], say: Callable[[str], None]) -> None:
        """Refuse to go on where that would mix two designs, or disturb a running session."""
        planned = {(slot.number, slot.condition.name, slot.seed) for slot in slots}
        for session, record in self._read(slots[0].participant):
            if (record.number, session.meta.condition, session.meta.seed) not in planned:
                raise InputError(session.folder, _redesigned("is not in the participant's plan"))
            if session.meta.status is Status.RUNNING and not self._study.pilot:
                _await_silence(session, say)
                if session.status is Status.INTERRUPTED:  # It may have completed meanwhile.
                    session.update(status=Status.INTERRUPTED)

    def completed(self, slot: Slot) -> Attempt | None:
        return next((attempt for attempt in self._attempts(slot) if attempt.complete), None)

    def begin(self, slot: Slot) -> Attempt:
        """A new attempt. It inherits the answers that need not be given again."""
        for attempt in self._attempts(slot):
            self.set_aside(attempt)
        earlier = self._attempts(slot)
        kept = [attempt for attempt in earlier if attempt.begun]
        number = max((record.attempt for _, record in kept), default=0) + 1
        changes = {"attempt": number, "ratings": _inherited(earlier)}
        record = self._study.record_for(slot).model_copy(update=changes)
        folder = self._folder / slot.participant / slot.folder_name(number)
        if (folder / INPUTS_FOLDER).exists() and not (folder / META_FILE).exists():
            _hide(folder)  # Its making was cut short.
        session = create_session(
            folder,
            self._study.inputs_for(slot),
            participant=slot.participant,
            condition=slot.condition.name,
            study=record.model_dump(mode="json"),
        )
        for attempt in earlier:
            if attempt not in kept:
                shutil.rmtree(attempt.session.folder)
        return Attempt(session, record)

    def set_aside(self, attempt: Attempt) -> None:
        """One whose drive never began is no session, but may hold answers."""
        folder = attempt.session.folder
        if not (attempt.begun or folder.name.startswith(_UNSTARTED)):
            _hide(folder)

    def discard(self, slot: Slot) -> None:
        """For a pilot, which can make the same session again."""
        shutil.rmtree(self._folder / slot.participant / slot.folder_name(), ignore_errors=True)

    def _attempts(self, slot: Slot) -> list[Attempt]:
        return [each for each in self._read(slot.participant) if each.record.number == slot.number]

    def _read(self, code: str) -> list[Attempt]:
        sessions = map(open_session, sorted(self._folder.glob(f"{code}/*/{META_FILE}")))
        return [Attempt(session, record) for session in sessions if (record := record_of(session))]


def _hide(folder: Path) -> None:
    folder.rename(folder.with_name(f"{_UNSTARTED}{uuid.uuid4().hex[:8]}"))


def _inherited(attempts: list[Attempt]) -> list[Rating]:
    """A rating from before a drive that then began says nothing of the next one."""
    ratings = {
        (rating.scale, rating.occasion, rating.item): rating
        for attempt in attempts
        for rating in attempt.record.ratings
        if rating.occasion is Occasion.START or not attempt.begun
    }
    return list(ratings.values())


def _redesigned(fact: str) -> str:
    return (
        f"this {fact}, so the study's design or seed has changed since it was run. Put the study "
        "file back as it was, or choose another folder for --out"
    )


def _await_silence(session: Session, say: Callable[[str], None]) -> None:
    until_s = time.monotonic() + ABANDONED_AFTER_S + 2.0
    if session.status is Status.RUNNING:
        say(f"Making sure that {session.folder} is not still running...")
    while session.status is Status.RUNNING:
        if time.monotonic() > until_s:
            raise InputError(session.folder, "it is being run right now, by another railsim")
        time.sleep(0.2)
