"""The BIDS export: a behavioural data set, with a subject for each participant."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Final

from libfiles.writing import csv_text, spreadsheet_cell
from railsim.analysis.export import events
from railsim.analysis.export.draft import ExportDraft, new_folder
from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables import KEYS, TABLES, Record, keys_of, value_tables
from railsim.analysis.scoring.measures import measure
from railsim.analysis.scoring.results import Measure
from railsim.engine.session.build import railsim_version

_BIDS_VERSION: Final = "1.10.0"
_SESSION_COLUMNS: Final = {key: KEYS[key] for key in KEYS if key != "participant"} | {
    key: meaning for key, meaning in TABLES["sessions"].columns.items() if key != "started"
}
_AFTER_SCORES: Final = ("plugins", "plugin_problems")
_RATING_COLUMNS: Final = TABLES["ratings"].columns
_README: Final = """\
{title}

Sessions of the railsim rail simulator, exported by railsim {version}.

Each subject's _sessions.tsv gives every session's condition, status and scores. Analyse the rows
whose `counts` is true: the rest are practice, what-ifs or attempts cut short. Each session has
its events in _task-drive_events.tsv, and any answers on rating scales in _task-ratings_beh.tsv.
Answers given at the start of the study are in the first session, even if that was practice.
The .json files at the top explain every column.

The column `driver` says whether a session was driven by a person or by a simulated driver.
Before sharing this data set, add its Authors and License to dataset_description.json, and read
the notes and radio messages among the events for anything that could identify a participant.
"""
_ON_VALUES: Final = "\nThe values that plug-ins logged are in each session's _task-drive_beh.tsv.\n"


def write_bids(sources: Iterable[ExportSource], out: Path) -> list[Path]:
    with new_folder(out) as draft:
        data_set = _DataSet(draft)
        for source in sources:
            data_set.add(source)
        data_set.close()
        return draft.listing()


class _DataSet:
    def __init__(self, draft: ExportDraft) -> None:
        self._draft = draft
        self._subjects: dict[str, str] = {}  # By participant.
        self._taken: Counter[str] = Counter()
        self._sessions: defaultdict[str, list[Record]] = defaultdict(list)
        self._measures: dict[str, Measure] = {}
        self._titles: dict[str, None] = {}
        self._rated = False
        self._value_columns: dict[str, tuple[str, str]] = {}

    def add(self, source: ExportSource) -> None:
        subject = self._subject(source.participant)
        session = f"ses-{len(self._sessions[subject]) + 1:02}"
        stem = f"{subject}/{session}/beh/{subject}_{session}"
        self._table(f"{stem}_task-drive_events.tsv", [*events.COLUMNS], events.event_rows(source))
        for name, path in source.sounds().items():
            self._draft.copy(f"stimuli/{name}", path)
        if ratings := list(TABLES["ratings"].records(source)):
            self._rated = True
            self._records(f"{stem}_task-ratings_beh.tsv", [*_RATING_COLUMNS], ratings)
        self._add_values(f"{stem}_task-drive_beh.tsv", source)
        (facts,), (first, *others) = TABLES["sessions"].records(source), source.trains
        values = {} if others else measure(source.score, first)
        self._measures |= {each.name: each for each in values}
        scores = {each.name: value for each, value in values.items()}
        own = {"session_id": session, "acq_time": source.session.meta.started}
        self._sessions[subject].append(facts | keys_of(source) | scores | own)
        self._titles[source.record.title if source.record else "railsim sessions"] = None

    def close(self) -> None:
        scores = {name: (each.unit, each.description) for name, each in self._measures.items()}
        for subject, sessions in self._sessions.items():
            first = [column for column in _SESSION_COLUMNS if column not in _AFTER_SCORES]
            columns = ["session_id", "acq_time", *first, *scores, *_AFTER_SCORES]
            self._records(f"{subject}/{subject}_sessions.tsv", columns, sessions)
        self._json("sessions.json", _sidecar(_SESSION_COLUMNS | scores))
        people = sorted((subject, code) for code, subject in self._subjects.items())
        self._table("participants.tsv", ["participant_id", "code"], people)
        self._json("participants.json", _sidecar({"code": KEYS["participant"]}))
        title, version = "; ".join(self._titles), railsim_version()
        task = {
            "TaskName": "drive",
            "TaskDescription": "Driving or dispatching trains on a simulated railway.",
            "StimulusPresentation": {"SoftwareName": "railsim", "SoftwareVersion": version},
        }
        self._json("task-drive_events.json", task | events.COLUMNS)
        if self._value_columns:
            self._json("task-drive_beh.json", task | _sidecar(self._value_columns))
        if self._rated:
            self._json(
                "task-ratings_beh.json", {"TaskName": "ratings", **_sidecar(_RATING_COLUMNS)}
            )
        description = {"Name": title, "BIDSVersion": _BIDS_VERSION, "DatasetType": "raw"}
        maker = {"GeneratedBy": [{"Name": "railsim", "Version": version}]}
        self._json("dataset_description.json", description | maker)
        readme = _README.format(title=title, version=version)
        self._draft.append("README", readme + _ON_VALUES * bool(self._value_columns))

    def _add_values(self, name: str, source: ExportSource) -> None:
        """A row for each moment, with a column for each value."""
        columns: dict[str, tuple[str, str]] = {}
        moments: defaultdict[tuple[Any, Any], Record] = defaultdict(dict)
        for table in value_tables(source).values():
            columns |= table.columns
            for record in table.records(source):
                moments[record["at_s"], record["train"]] |= record
        if moments:
            self._value_columns |= columns
            self._records(name, [*columns], (moments[key] for key in sorted(moments)))

    def _subject(self, participant: str) -> str:
        """A label has only letters and digits, so p-1 and p1 must be told apart in another way."""
        if participant not in self._subjects:
            label = stem = re.sub(r"[^A-Za-z0-9]", "", participant)[-40:] or "x"
            while self._taken[label.lower()]:
                self._taken[stem.lower()] += 1
                label = f"{stem}x{self._taken[stem.lower()]}"
            self._taken[label.lower()] = 1
            self._subjects[participant] = f"sub-{label}"
        return self._subjects[participant]

    def _records(self, name: str, columns: Sequence[str], records: Iterable[Record]) -> None:
        self._table(name, columns, ([each.get(column) for column in columns] for each in records))

    def _table(self, name: str, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
        self._draft.append(name, csv_text(header, (map(_cell, row) for row in rows), "\t"))

    def _json(self, name: str, content: Mapping[str, Any]) -> None:
        self._draft.append(name, json.dumps(content, indent=2, ensure_ascii=False) + "\n")


def _cell(value: object) -> str:
    return " ".join(spreadsheet_cell(value).split()) or "n/a"


def _sidecar(columns: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    return {
        name: {"Description": meaning} | ({"Units": unit} if unit else {})
        for name, (unit, meaning) in columns.items()
    }
