"""The BIDS export: a behavioural data set, with a subject for each participant."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Final

from libfiles.writing import csv_text, spreadsheet_cell
from railsim.analysis.export.draft import ExportDraft, new_folder
from railsim.analysis.export.event import EVENT_KINDS
from railsim.analysis.export.events import events_of
from railsim.analysis.export.hazards import HazardOrigin
from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables import TABLES
from railsim.analysis.export.tables.answers import vigilance_records
from railsim.analysis.export.tables.samples import value_tables
from railsim.analysis.export.tables.sessions import by_name, measure_columns
from railsim.analysis.export.tables.table import KEYS, Columns, Record, keys_of
from railsim.analysis.scoring.measures import measure, measure_session
from railsim.engine.session.build import railsim_version

_BIDS_VERSION: Final = "1.10.0"
_SESSION_COLUMNS: Final = {key: KEYS[key] for key in KEYS if key != "participant"} | {
    key: meaning for key, meaning in TABLES["sessions"].columns.items() if key != "started"
}
_AFTER_SCORES: Final = ("plugins", "plugin_problems")
_EVENT_COLUMNS: Final[dict[str, dict[str, Any]]] = {
    "onset": {
        "Description": "Session time. It stands still in a pause or a probe, so it is not the "
        "time of a recording made alongside: use the Lab Streaming Layer markers for that.",
        "Units": "s",
    },
    "duration": {"Description": "0 for a moment; the length of a stay.", "Units": "s"},
    "trial_type": {"Description": "The kind of event.", "Levels": EVENT_KINDS},
    "response_time": {
        "Description": "To the first response to a failure, to braking for a vehicle or an "
        "obstruction, to a probe's answer, to a task's key, to the first action in a take-over, "
        "or to the acknowledgement of an alarm at the desk.",
        "Units": "s",
    },
    "correct": {
        "Description": "Whether the response or answer was right.",
        "Levels": {"true": "Right.", "false": "Wrong, or missed."},
    },
    "train": {"Description": "The train's id."},
    "value": {"Description": "A number whose meaning is given for each trial_type."},
    "detail": {"Description": "Words whose meaning is given for each trial_type."},
    "origin": {
        "Description": "What caused a failure or a stuck vehicle.",
        "Levels": {
            HazardOrigin.SCRIPTED: "An event of the scenario.",
            HazardOrigin.RANDOM: "Chance, at the scenario's rates.",
            HazardOrigin.EXPERIMENTER: "A request by the experimenter.",
        },
    },
    "stim_file": {"Description": "A message's recording, in the folder stimuli."},
    "description": {"Description": "What happened, in words."},
}
_TASKS: Final = TABLES["tasks"].columns | KEYS
_ANSWERS: Final = {  # By BIDS's name for the task.
    "ratings": (TABLES["ratings"].columns, TABLES["ratings"].records),
    "pvt": (
        {
            key: _TASKS[key]
            for key in ("occasion", "number", "at_s", "response_s", "lapse", "counts")
        },
        vigilance_records,
    ),
}
_README: Final = """\
{title}

Sessions of the railsim rail simulator, exported by railsim {version}.

Each subject's _sessions.tsv gives every session's condition, status and scores. Analyse the rows
whose `counts` is true: the rest are practice, what-ifs or attempts cut short. Each session has
its events in _task-drive_events.tsv, any answers on rating scales in _task-ratings_beh.tsv, and any
vigilance tests in _task-pvt_beh.tsv.
Answers given at the start of the study are in the first session, even if that was practice.
The .json files at the top explain every column.

The column `driver` says whether a session was driven by a person or by a simulated driver.
Before sharing this data set, add its Authors and License to dataset_description.json, and read
the notes, radio messages and typed answers for anything that could identify a participant.
railsim export --no-free-text leaves those out.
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
        self._measures: Columns = {}
        self._design: Columns = {}
        self._titles: dict[str, None] = {}
        self._answered: set[str] = set()
        self._value_columns: Columns = {}

    def add(self, source: ExportSource) -> None:
        subject = self._subject(source.participant)
        session = f"ses-{len(self._sessions[subject]) + 1:02}"
        stem = f"{subject}/{session}/beh/{subject}_{session}"
        events = (each._asdict() for each in events_of(source))
        self._records(f"{stem}_task-drive_events.tsv", [*_EVENT_COLUMNS], events)
        for name, path in source.sounds().items():
            self._draft.copy(f"stimuli/{name}", path)
        for task, (columns, records_of) in _ANSWERS.items():
            if records := list(records_of(source)):
                self._answered.add(task)
                self._records(f"{stem}_task-{task}_beh.tsv", [*columns], records)
        self._add_values(f"{stem}_task-drive_beh.tsv", source)
        (facts,), (first, *others) = TABLES["sessions"].records(source), source.trains
        values = measure_session(source.score) if source.score.dispatching else {}
        values = values if others else measure(source.score, first)
        self._measures |= measure_columns(values)
        columns = TABLES["sessions"].columns_for(source)
        self._design |= {
            key: columns[key] for key in columns if key not in TABLES["sessions"].columns
        }
        own = {"session_id": session, "acq_time": source.session.meta.started}
        self._sessions[subject].append(facts | keys_of(source) | by_name(values) | own)
        self._titles[source.record.title if source.record else "railsim sessions"] = None

    def close(self) -> None:
        scores = self._measures | self._design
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
        self._json("task-drive_events.json", task | _EVENT_COLUMNS)
        if self._value_columns:
            self._json("task-drive_beh.json", task | _sidecar(self._value_columns))
        for name in self._answered:
            self._json(f"task-{name}_beh.json", {"TaskName": name, **_sidecar(_ANSWERS[name][0])})
        description = {"Name": title, "BIDSVersion": _BIDS_VERSION, "DatasetType": "raw"}
        maker = {"GeneratedBy": [{"Name": "railsim", "Version": version}]}
        self._json("dataset_description.json", description | maker)
        readme = _README.format(title=title, version=version)
        self._draft.append("README", readme + _ON_VALUES * bool(self._value_columns))

    def _add_values(self, name: str, source: ExportSource) -> None:
        """A row for each moment, with a column for each value."""
        columns: Columns = {}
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


def _sidecar(columns: Columns) -> dict[str, Any]:
    return {
        name: {"Description": meaning} | ({"Units": unit} if unit else {})
        for name, (unit, meaning, _) in columns.items()
    }
