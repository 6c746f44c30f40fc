"""Writing the page: each chapter sees the same sessions, and its sections become one HTML file."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Final

import jinja2

from libfiles.errors import InputError
from libfiles.writing import csv_text, write_atomically
from railsim.analysis.report.blocks_chapter import BlocksChapter
from railsim.analysis.report.comparison_chapter import ComparisonChapter
from railsim.analysis.report.dispatching_chapter import DispatchingChapter
from railsim.analysis.report.drawing import with_charts_drawn
from railsim.analysis.report.forecast_chapter import ForecastChapter
from railsim.analysis.report.incident_chapter import IncidentChapter
from railsim.analysis.report.incident_page import incident_pages
from railsim.analysis.report.index_chapter import IndexChapter
from railsim.analysis.report.methods_chapter import MethodsChapter
from railsim.analysis.report.parts import (
    Cell,
    Chapter,
    Chart,
    Finding,
    Photos,
    Points,
    ReportTable,
    Section,
)
from railsim.analysis.report.pilot_chapter import PilotChapter
from railsim.analysis.report.risk_chapter import RiskChapter
from railsim.analysis.report.selection import select_sessions
from railsim.analysis.report.speed_chapter import SpeedChapter
from railsim.analysis.report.target_chapter import TargetChapter
from railsim.analysis.report.value_chapter import ValueChapter
from railsim.analysis.risk.wording import counted, digits
from railsim.analysis.scoring.dispatching import logs_the_desk
from railsim.analysis.scoring.many import jobs_for, load_and_score
from railsim.analysis.scoring.record import record_of
from railsim.analysis.statistics.observations import Observations
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.session.build import railsim_version
from railsim.engine.session.folder import SessionFolder, find_sessions, open_folder
from railsim.engine.session.labels import Labels
from railsim.engine.workers import local_workers

_READING_SHARE: Final = 0.6  # Of the whole work, roughly.
_NO_DRIVING: Final = (
    "The participants were dispatchers, so the sections on speed and on the drivers' risk are left "
    "out. Give --model to have them."
)


def write_report(
    folders: Sequence[Path],
    out: Path,
    model: str | Path | None = None,
    progress: Callable[[float], None] = lambda _: None,
    plugins: Plugins = NO_PLUGINS,
    incident_count: int | None = None,
) -> list[Section]:
    """`model` replaces the sessions' own. `progress` is given shares that add up to 1.

    `incident_count` is how many of the gravest accidents and near misses get a page.
    """
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(out, "expected the name of an .html file")
    paths, on_selection, left_out = select_sessions(find_sessions(folders))
    labels = Labels(map(open_folder, paths))
    risk = RiskChapter(open_folder(paths[0]), model, labels)
    incidents = IncidentChapter(labels, incident_count)
    observations = Observations(labels)
    on_driving = model is not None or not all(_is_dispatchers(open_folder(p)) for p in paths)
    drives: list[Chapter] = [SpeedChapter(labels), ForecastChapter(labels), risk]
    methods: list[Chapter] = [IndexChapter(), TargetChapter()]
    chapters: list[Chapter] = [
        PilotChapter(),
        DispatchingChapter(labels),
        *(drives if on_driving else []),
        ComparisonChapter(observations),
        BlocksChapter(labels),
        MethodsChapter(observations, [open_folder(path) for path in left_out]),
        ValueChapter(labels),
        *(methods if on_driving else []),
        incidents,
    ]
    step = (1 - _READING_SHARE) / (len(chapters) + 1)
    with local_workers(jobs_for(paths), out) as workers:
        for session, score in workers.in_order(partial(load_and_score, plugins.sources), paths):
            for chapter in chapters:
                chapter.add(session, score)
            progress(_READING_SHARE / len(paths))
        pages = workers.in_order(incident_pages, incidents.paged())
        sections = [risk.overview(on_selection) if on_driving else _overview(on_selection, labels)]
        for chapter in chapters:
            sections += map(with_charts_drawn, chapter.sections())
            progress(step)
        sections += [page for of_session in pages for page in of_session]
    title = paths[0].resolve().name if len(paths) == 1 else counted(len(paths), "session")
    write_atomically(out, render(title, sections))
    progress(step)
    return sections


def _is_dispatchers(session: SessionFolder) -> bool:
    """Whether it is of a dispatcher's study, and has a dispatcher's scores."""
    record = record_of(session)
    return record is not None and record.train is None and logs_the_desk(session)


def _overview(on_selection: Sequence[Finding], labels: Labels) -> Section:
    cautions = [Finding(note, caution=True) for note in labels.notes]
    return Section("Sessions", [*on_selection, *cautions], [_NO_DRIVING])


def render(title: str, sections: Sequence[Section]) -> str:
    sections = [with_charts_drawn(section) for section in sections]
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters.update(cell=_cell, shown=_shown, csv=_csv_address, address=_address)
    environment.tests.update(
        chart=lambda block: isinstance(block, Chart),
        photos=lambda block: isinstance(block, Photos),
        points=lambda block: isinstance(block, Points),
    )
    templates = files(__package__) / "templates"
    template = environment.from_string((templates / "report.html").read_text("utf-8"))
    style = (templates / "report.css").read_text("utf-8")
    return template.render(title=title, sections=sections, style=style, version=railsim_version())


def _shown(table: ReportTable) -> ReportTable:
    """Its first rows, without the columns that are empty in all of them."""
    rows = table.rows[: table.shown]
    kept = [
        at
        for at in range(len(table.header))
        if any(_cell(row[at]) not in ("", "–") for row in rows)
    ]
    return table._replace(
        header=[table.header[at] for at in kept], rows=[[row[at] for at in kept] for row in rows]
    )


def _cell(value: Cell) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    return f"{value:,}" if isinstance(value, int) else digits(value)


def _csv_address(block: ReportTable | Chart) -> str:
    # The byte-order mark tells Excel that the text is UTF-8.
    return _address(csv_text(block.header, block.rows).encode("utf-8-sig"), "text/csv")


def _address(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{b64encode(content).decode()}"
