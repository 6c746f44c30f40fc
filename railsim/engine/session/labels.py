"""The names under which fits, reports and exports list and group sessions."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Final, NamedTuple

from railsim.engine.session.folder import SessionFolder

TRAIN_IN_NAME: Final = ", train "  # Between a session's name and the id of one of its drives.


def condition_of(session: SessionFolder) -> str:
    """Its study's condition, or else its scenario."""
    return session.meta.condition or session.inputs.plan.scenario


class _Entry(NamedTuple):
    """A session with a participant's code."""

    folder: Path
    study: tuple[str, bool] | None  # Its name, and whether this is its pilot.
    place: tuple[str, str]  # Its number among the participant's sessions, and its attempt.
    started: str


class Labels:
    """Names for sessions that are analysed together, such that no two people share one.

    A session with no participant's code is its own participant. Sessions with the same code are
    one person's, unless they come from different studies or different runs of a study.
    """

    def __init__(
        self,
        sessions: Iterable[SessionFolder],
        taken: Collection[str] = (),
        names: Mapping[Path, str] | None = None,
    ) -> None:
        """No folder gets a name that is `taken`. `names` replaces the folders' own names."""
        self.notes: list[str] = []
        self._participants: dict[Path, str] = {}
        by_code: defaultdict[str, list[_Entry]] = defaultdict(list)
        uncoded, studied = [], set()
        for session in sessions:
            folder, meta = session.folder.resolve(), session.meta
            if meta.participant:
                by_code[meta.participant].append(_entry(session))
            else:
                uncoded.append(folder)
            if meta.study:
                studied.add(folder)
        for code, entries in by_code.items():
            self._name_people(code, _people(entries), {*by_code, *self._participants.values()})
        coded = [folder for folder in self._participants if folder not in studied]
        own = distinct_names(uncoded, {*taken, *self._participants.values()}, names)
        self._sessions = own | distinct_names(coded, own.values(), names)
        self._participants |= own

    def participant(self, session: SessionFolder) -> str:
        return self._participants[session.folder.resolve()]

    def drive(self, session: SessionFolder, train_id: str) -> str:
        """The session's name, with the train's where it has several drivers.

        All of a study's participants have sessions of the same names, so the code comes first.
        """
        folder = session.folder.resolve()
        name = self._sessions.get(folder) or f"{self._participants[folder]}/{folder.name}"
        return name if len(session.subject_ids) == 1 else f"{name}{TRAIN_IN_NAME}{train_id}"

    def _name_people(self, code: str, people: Sequence[list[_Entry]], taken: set[str]) -> None:
        names = [code]
        if len(people) > 1:
            homes = [entries[0].folder.parent for entries in people]
            homes = [home.parent if home.name == code else home for home in homes]
            places, names = distinct_names(homes), []
            for home in homes:
                names.append(unused_name(f"{places[home]}/{code}", {*taken, *names}))
            self.notes.append(
                f"The code {code} is used in different studies or different runs of a study, so "
                f"it is taken for {len(people)} participants: {', '.join(names)}."
            )
        for name, entries in zip(names, people, strict=True):
            self._participants |= {entry.folder: name for entry in entries}


def distinct_names(
    paths: Iterable[Path], taken: Collection[str] = (), given: Mapping[Path, str] | None = None
) -> dict[Path, str]:
    """Each path's name, with as many of the folders above it as tell it from the others."""
    waiting, used, names = list(dict.fromkeys(paths)), set(taken), dict[Path, str]()
    for depth in count(1):
        if not waiting:
            break
        tails = {path: "/".join(path.parts[1:][-depth:]) for path in waiting}
        if given and depth == 1:
            tails = {path: given.get(path, tail) for path, tail in tails.items()}
        shared = Counter(tails.values())
        for path, tail in tails.items():
            if (shared[tail] == 1 and tail not in used) or depth >= len(path.parts):
                names[path] = unused_name(tail, used)
                used.add(names[path])
        waiting = [path for path in waiting if path not in names]
    return names


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(each for each in numbered if each not in taken)


def _entry(session: SessionFolder) -> _Entry:
    record = session.meta.study
    study = (str(record.get("name")), bool(record.get("pilot"))) if record else None
    place = str(record.get("number")), str(record.get("attempt", 1))
    return _Entry(session.folder.resolve(), study, place, session.meta.started)


def _people(entries: Sequence[_Entry]) -> list[list[_Entry]]:
    """One code's sessions, by person. Nobody drives the same place in a study twice."""
    studies: defaultdict[object, list[_Entry]] = defaultdict(list)
    for entry in entries:
        studies[entry.study].append(entry)
    outside, people = studies.pop(None, []), list[list[_Entry]]()
    for own in studies.values():
        repeated = len({(e.place, e.started) for e in own}) > len({e.place for e in own})
        runs: defaultdict[Path | None, list[_Entry]] = defaultdict(list)
        for entry in own:
            runs[entry.folder.parent if repeated else None].append(entry)
        people += runs.values()
    if len(people) <= 1:
        return [list(entries)]
    return [*people, outside] if outside else people
