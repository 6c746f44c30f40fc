"""Working out plug-ins' scores, and keeping them with the session."""

from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.log_reader import Row
from libdb.plan import Meaning
from libdb.vocabulary import Action
from libfiles.errors import suggest
from librail.units import clock
from railsim.engine.plugins.blame import PROBLEM, PluginError, as_number
from railsim.engine.plugins.extensions import LoggedValue, Score
from railsim.engine.plugins.loading import plugins_for
from railsim.engine.plugins.plugin import Plugins, Provided
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.meta import StoredScore
from railsim.engine.session.presence import counted_rows, since

Series = list[tuple[float, float]]  # Times in s, each with the value then.
VALUE_ROW: Final = f"action={Action.VALUE}|"
_PROBLEM_ROW: Final = f"action={Action.NOTICE}|target={PROBLEM}|"


class _NotLoggedError(LookupError):
    """The session is older than a logged value, so a score that needs it is unknown."""


class Span(NamedTuple):
    """A block of a session's time."""

    from_s: float
    until_s: float
    is_last: bool = False

    def holds(self, time_s: float) -> bool:
        return self.from_s <= time_s and (time_s < self.until_s or self.is_last)


class RecordedDrive:
    """One train in one session, or in one block of it, as a score sees it."""

    def __init__(
        self,
        session: SessionFolder,
        train_id: str,
        newer_values: Collection[str] = (),
        span: Span | None = None,
    ) -> None:
        self._session, self._newer_values, self._span = session, newer_values, span
        self.train_id = train_id

    @property
    def duration_s(self) -> float:
        if self._span:
            return self._span.until_s - self._span.from_s
        return self._session.simulated_s - self._session.counted_from_s

    def rows(self, events: Collection[str] | None = None) -> Iterator[Row]:
        """The rows of the train's log: all, or those of some events. A branch's own only."""
        rows, span = counted_rows(self._session, self.train_id, events), self._span
        return takewhile(lambda r: span.holds(r.time_s), since(span.from_s, rows)) if span else rows

    def values(self, name: str) -> Series:
        """A logged value, as pairs of the time in s and the value then."""
        logged = logged_meanings(self._session)
        if name in logged:
            series = logged_values(self._session, self.train_id)[name]
            return [each for each in series if self._span is None or self._span.holds(each[0])]
        if name in self._newer_values:
            raise _NotLoggedError(name)
        hint = suggest(str(name), [*logged, *self._newer_values])
        raise LookupError(f"there is no logged value {name!r}. {hint}")


def logged_meanings(session: SessionFolder) -> dict[str, Meaning]:
    return {name: each for plugin in session.meta.plugins for name, each in plugin.values.items()}


def logged_values(session: SessionFolder, train_id: str) -> dict[str, Series]:
    found: dict[str, Series] = {name: [] for name in logged_meanings(session)}
    for row in counted_rows(session, train_id, Event.COMMAND) if found else ():
        if row.detail.startswith(VALUE_ROW) and row.value is not None:
            found.get(row.fields.get("target", ""), []).append((row.time_s, row.value))
    return found


def logged_problems(session: SessionFolder) -> list[str]:
    """Each aid or value that failed in a live session, which went on without it."""
    found: dict[str, str] = {}
    for train_id in session.subject_ids if session.meta.plugins else ():
        for row in counted_rows(session, train_id, Event.COMMAND):
            if row.detail.startswith(_PROBLEM_ROW):
                text = row.fields.get("text", "")
                found.setdefault(text, f"{text} (train {train_id}, at {clock(row.time_s)})")
    return list(found.values())


def plugin_scores(
    session: SessionFolder, plugins: Plugins, span: Span | None = None
) -> dict[str, StoredScore]:
    """Those of `plugins`, worked out anew, and for a whole session those that it has stored."""
    loaded, stored = plugins.of_kind(Score).items(), {} if span else session.meta.scores
    return stored | {name: _work_out(each, session, plugins, span) for name, each in loaded}


def store_scores(session: SessionFolder) -> None:
    """When a session has ended. If one score fails, the others are still stored."""
    plugins, faults = plugins_for(session.inputs.plan), []
    scores: dict[str, StoredScore] = {}
    for name, each in plugins.of_kind(Score).items():
        try:
            scores[name] = _work_out(each, session, plugins)
        except PluginError as error:
            faults.append(error)
    if scores:
        session.update(scores=scores)
    if faults:
        raise faults[0]


def _work_out(
    provided: Provided[Score], session: SessionFolder, plugins: Plugins, span: Span | None = None
) -> StoredScore:
    score, trains = provided.extension, dict[str, float | None]()
    for train_id in session.subject_ids:
        for log in (None, train_id):
            session.check_log(log)  # A damaged log is not the plug-in's fault.
        drive = RecordedDrive(session, train_id, plugins.of_kind(LoggedValue), span)
        with provided.blamed():
            try:
                trains[train_id] = as_number(score.function(drive))
            except _NotLoggedError:
                trains[train_id] = None
    main, is_count = bool(score.main), bool(score.is_count)
    return StoredScore(**dict(score.meaning), main=main, is_count=is_count, trains=trains)
