"""The tables of whole sessions: their facts, their measures, their blocks and their windows."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final

from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables.table import (
    TRAIN,
    Columns,
    Record,
    TidyTable,
    flag,
    number,
    text,
    whole,
)
from railsim.analysis.scoring.measures import measure
from railsim.analysis.scoring.results import Measure, Values


def measure_columns(measures: Iterable[Measure]) -> Columns:
    return {each.name: number(each.unit, each.description) for each in measures}


def by_name(values: Values) -> Record:
    return {each.name: value for each, value in values.items()}


def _session(source: ExportSource) -> Iterator[Record]:
    meta, score, record = source.session.meta, source.score, source.record
    facts: Record = {
        "status": score.status,
        "duration_s": score.simulated_s,
        "started": meta.started,
        "driver": source.trains[0].driver,
        "seed": meta.seed,
        "timing_problems": "; ".join(score.timing_problems),
        "railsim": meta.railsim,
        "plugins": "; ".join(f"{plugin.name} {plugin.digest}" for plugin in meta.plugins),
        "plugin_problems": "; ".join(score.plugin_problems),
    }
    if parent := meta.parent:
        facts |= {"parent": Path(parent.session).name, "parts_at_s": parent.at_s}
        facts |= {"branch": parent.kind, "change": parent.change}
    if record:
        facts |= {"study": record.name, "study_digest": record.digest}
        facts |= record.model_dump(include={"pilot", "order", "attempt", "stopped"})
    yield facts


def _measures(source: ExportSource) -> Iterator[Record]:
    for train in source.trains:
        yield {"train": train.id} | by_name(measure(source.score, train))


def _measures_columns(source: ExportSource) -> Columns:
    measures = (each for train in source.trains for each in measure(source.score, train))
    return measure_columns(measures)


def _blocks(source: ExportSource) -> Iterator[Record]:
    for train in source.trains:
        for each in train.blocks:
            span = {
                "train": train.id,
                "block": each.block,
                "from_s": each.from_s,
                "to_s": each.to_s,
            }
            yield span | by_name(each.measures)


def _blocks_columns(source: ExportSource) -> Columns:
    blocks = [block for train in source.trains for block in train.blocks]
    return measure_columns(each for block in blocks for each in block.measures)


def _areas(source: ExportSource) -> Iterator[Record]:
    for window in source.session.meta.windows:
        for name, (x, y, width, height) in window.areas.items():
            yield dict(window) | {"area": name, "x": x, "y": y, "width": width, "height": height}


TABLES: Final = {
    "sessions": TidyTable("a session", {
        "status": text("complete, interrupted or running."),
        "duration_s": number("s", "Session time recorded. Of a branch, since it parted."),
        "started": text("Local date and time at which the session was set up."),
        "driver": text("human, simulated, autopilot, custom or what_if; or a plug-in's driver."),
        "seed": whole("The seed of all that happened by chance."),
        "study": text("The study's name."),
        "study_digest": text("It differs between sessions if the study's files were changed."),
        "pilot": flag("true if it comes from a pilot."),
        "order": whole("Which of the study's orders the participant had."),
        "attempt": whole("Above 1 if earlier attempts were cut short."),
        "stopped": flag("true if the experimenter ended it early."),
        "timing_problems": text("What puts its response times in doubt, if anything."),
        "railsim": text("The version that recorded it."),
        "plugins": text("The name and digest of each plug-in that it was run with."),
        "plugin_problems": text("Any aid or logged value that failed during the drive."),
        "parent": text("For a branch, the name of the session that it comes from."),
        "parts_at_s": number("s", "When it parts from that. No table holds the time before."),
        "branch": text("what_if or retake."),
        "change": text("What is different in the branch."),
    }, _session),
    "measures": TidyTable("a session's train, with every measure of the report", TRAIN,
                          _measures, _measures_columns),
    "blocks": TidyTable("a block of a train's time on task, with every measure", TRAIN | {
        "block": whole("Its number, from 1."),
        "from_s": number("s", "Session time at its start."),
        "to_s": number("s", "At its end. The last block may be short."),
    }, _blocks, _blocks_columns),
    "areas": TidyTable("a window or an instrument on a participant's screen", {
        "at_s": number("s", "Session time from which it was there."),
        "program": text("Whose window it is in."),
        "screen": whole("The screen's number on that machine, from 1."),
        "screen_width": whole("In pixels."),
        "screen_height": whole("In pixels."),
        "fullscreen": flag("Whether the window filled the screen."),
        "area": text("window, view, or the name of an instrument or a task."),
        "x": whole("Its left edge, in pixels from the screen's."),
        "y": whole("Its top edge, in pixels from the screen's."),
        "width": whole("In pixels."),
        "height": whole("In pixels."),
    }, _areas),
}  # fmt: skip
