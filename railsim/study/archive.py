"""A study's folder: one for each participant, and in that one for each attempt at a session."""

import filecmp
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Final, NamedTuple

from libdb.inputs import Inputs
from libfiles.errors import InputError
from libfiles.writing import not_written, patiently
from railsim.analysis.scoring.record import Occasion, Rating, StudyRecord, record_of
from railsim.analysis.withdrawals import withdrawals_in
from railsim.engine.plugins.plugin import digests_of, plugin_change
from railsim.engine.session.folder import (
    ABANDONED_AFTER_S,
    META_FILE,
    SessionFolder,
    create_session,
    open_folder,
)
from railsim.engine.session.meta import Status
from railsim.study.design import Slot, order_of, orders
from railsim.study.loading import Study

# Both are hidden, so that no report takes what they hold for sessions.
SET_ASIDE: Final = ".set-aside"  # For what is in the way. Only a withdrawal deletes anything.
_UNSTARTED: Final = ".unstarted-"  # An attempt with no drive, whose answers the next one inherits.


class Attempt(NamedTuple):
    session: SessionFolder
    record: StudyRecord

    @property
    def complete(self) -> bool:
        return self.session.meta.status is Status.COMPLETE and self.begun

    @property
    def begun(self) -> bool:
        """A damaged log may have held a drive."""
        if self.session.meta.status is Status.COMPLETE and self.damage():
            return True
        try:
            return self.session.simulated_s > 0.0
        except InputError:
            return True

    def damage(self) -> InputError | None:
        try:
            for name in [None, *self.session.train_ids]:
                self.session.check_log(name)
        except InputError as error:
            return error
        return None


def sessions_in(folder: Path, code: str = "*") -> list[SessionFolder]:
    """Those of one participant, or of all."""
    return [open_folder(path) for path in _meta_files(folder, code)]


def _meta_files(folder: Path, code: str) -> list[Path]:
    return sorted(folder.glob(f"{code}/*/{META_FILE}"))


class Archive:
    def __init__(self, folder: Path, study: Study) -> None:
        if folder.exists() and (not folder.is_dir() or (folder / META_FILE).exists()):
            raise InputError(folder, "expected a folder for the whole study, or a new one")
        self._folder, self._study = folder, study
        self._opened: dict[Path, tuple[bytes, Attempt | None]] = {}
        self._stored_font: Path | None = None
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

    def plugin_changes(self) -> list[str]:
        """How the plug-ins differ from those of the sessions that are here."""
        present = digests_of(self._study.plugins)
        changes = (plugin_change(digests_of(s.meta.plugins), present) for s, _ in self._found)
        return list(dict.fromkeys(filter(None, changes)))

    def order_for(self, code: str, asked: int | None) -> int:
        """The order that a participant began with; or the one asked, numbered, or least used.

        Once someone has withdrawn, a code's number counts only if no order is used less than its.
        """
        withdrawn = {each.participant.lower(): each.order for each in withdrawals_in(self._folder)}
        if code.lower() in withdrawn:
            raise InputError("--participant", f"{code} has withdrawn. Give a new code")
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
        freed, numbered = withdrawn.values(), order_of(self._study.file, code)
        least_used = min(range(1, count + 1), key=lambda order: (used[order], order not in freed))
        if numbered and withdrawn and used[numbered] > used[least_used]:
            numbered = None
        return given.get(code) or asked or numbered or least_used

    def check(self, slots: list[Slot], say: Callable[[str], None]) -> None:
        """Refuse to go on where that would mix two designs, or disturb a running session."""
        planned = {(slot.number, slot.condition.name, slot.seed) for slot in slots}
        for attempt in self._read(slots[0].participant):
            session, record = attempt
            if (record.number, session.meta.condition, session.meta.seed) not in planned:
                raise InputError(session.folder, _redesigned("is not in the participant's plan"))
            if session.meta.status is Status.RUNNING and not self._study.pilot:
                _await_silence(session, say)
                session = open_folder(session.folder)  # It may have gone on, or ended, meanwhile.
                if session.meta.status is Status.RUNNING:
                    session.update(status=Status.INTERRUPTED)
            elif damage := attempt.damage():
                say(f"warning: {damage}. The session is left as it is.")

    def completed(self, slot: Slot) -> Attempt | None:
        return next((attempt for attempt in self._attempts(slot) if attempt.complete), None)

    def begin(self, slot: Slot) -> Attempt:
        """A new attempt. It inherits the answers that need not be given again."""
        for attempt in self._attempts(slot):
            self.hide_if_unstarted(attempt)
        earlier = self._attempts(slot)
        kept = [attempt for attempt in earlier if attempt.begun]
        number = max((record.attempt for _, record in kept), default=0) + 1
        changes = {"attempt": number, "ratings": _inherited(earlier)}
        unstarted = (run for each in earlier if each not in kept for run in each.record.vigilance)
        changes["vigilance"] = list({run.model_dump_json(): run for run in unstarted}.values())
        record = self._study.record_for(slot).model_copy(update=changes)
        folder = self._folder / slot.participant / slot.folder_name(number)
        if folder.exists():  # Its making was cut short, or it has lost its session.json.
            self._move_away(folder)
        session = create_session(
            folder,
            self._with_shared_font(self._study.inputs_for(slot)),
            participant=slot.participant,
            condition=slot.condition.name,
            study=record.model_dump(mode="json"),
        )
        self._stored_font = session.inputs.font_path
        for attempt in earlier:
            if attempt not in kept:
                self._move_away(attempt.session.folder, quietly=True)
        return Attempt(session, record)

    def hide_if_unstarted(self, attempt: Attempt) -> None:
        """One whose drive never began is no session, but may hold answers."""
        folder = attempt.session.folder
        if not (attempt.begun or folder.name.startswith(_UNSTARTED)):
            rename(folder, folder.with_name(f"{_UNSTARTED}{uuid.uuid4().hex[:8]}"))

    def make_way(self, slot: Slot) -> None:
        """For a pilot, which can make the same session again."""
        for attempt in self._attempts(slot):
            self._move_away(attempt.session.folder, quietly=not attempt.damage())

    def _with_shared_font(self, inputs: Inputs) -> Inputs:
        stored, font = self._stored_font, inputs.font_path
        is_same = stored and font and stored.exists() and filecmp.cmp(stored, font, shallow=False)
        return replace(inputs, font_path=stored) if is_same else inputs

    def _move_away(self, folder: Path, quietly: bool = False) -> None:
        name = f"{folder.name.lstrip('.')}-{uuid.uuid4().hex[:8]}"
        place = self._folder / SET_ASIDE / folder.parent.name / name
        rename(folder, place)
        if not quietly:
            fact = f"{folder} is not a whole session, so it is set aside as {place}"
            warnings.warn(fact, stacklevel=1)

    def _attempts(self, slot: Slot) -> list[Attempt]:
        return [each for each in self._read(slot.participant) if each.record.number == slot.number]

    def _read(self, code: str) -> list[Attempt]:
        """Between two trials there is no time to parse all of a participant's sessions again."""
        paths = _meta_files(self._folder, code)
        for path in paths:
            content = patiently(path.read_bytes)
            if path not in self._opened or self._opened[path][0] != content:
                record = record_of(session := open_folder(path))
                self._opened[path] = content, Attempt(session, record) if record else None
        return [attempt for path in paths if (attempt := self._opened[path][1])]


def rename(folder: Path, place: Path) -> None:
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        patiently(lambda: folder.rename(place))
    except OSError as error:
        raise not_written(folder, error) from None


def _inherited(attempts: list[Attempt]) -> list[Rating]:
    """A rating from before a drive that then began says nothing of the next one."""
    ratings = {
        rating.question: rating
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


def _await_silence(session: SessionFolder, say: Callable[[str], None]) -> None:
    until_s = time.monotonic() + ABANDONED_AFTER_S + 2.0
    if session.status is Status.RUNNING:
        say(f"Making sure that {session.folder} is not still running...")
    while session.status is Status.RUNNING:
        if time.monotonic() > until_s:
            raise InputError(session.folder, "it is being run right now, by another railsim")
        time.sleep(0.2)
