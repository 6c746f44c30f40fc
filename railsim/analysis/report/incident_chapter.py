"""All the accidents and near misses, and which of them get a page of their own."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from pathlib import Path
from typing import Final, NamedTuple

from railsim.analysis.report.parts import Finding, ReportTable, Section
from railsim.analysis.risk.wording import counted
from railsim.analysis.scoring import SessionScore
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels

_PAGES: Final = 12  # For several sessions, unless more are asked for. Each runs its session again.


class Listed(NamedTuple):
    folder: Path
    drive: str
    train_id: str
    kind: str
    at_s: float
    speed_kmh: float
    margin_s: float | None = None
    page: int = 0  # From 1, if it has one.

    @property
    def mildness(self) -> tuple[float, float]:
        """Accidents come first, the fastest leading. Then near misses, by their margins."""
        return (-inf if self.margin_s is None else self.margin_s), -self.speed_kmh


class IncidentChapter:
    def __init__(self, labels: Labels, pages: int | None) -> None:
        self._labels, self._pages = labels, pages
        self._found: list[Listed] = []

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        for train in score.trains:
            if train.id in session.subject_ids:
                where = session.folder, self._labels.drive(session, train.id), train.id
                found = [
                    Listed(*where, a.kind, a.at_s, a.speed_kmh or 0.0) for a in train.accidents
                ]
                for miss in train.near_misses:
                    margin_s = inf if miss.margin_s is None else miss.margin_s
                    found.append(
                        Listed(*where, miss.kind, miss.at_s, miss.speed_kmh or 0.0, margin_s)
                    )
                self._found += sorted(found, key=lambda each: each.at_s)

    def paged(self) -> Iterator[list[Listed]]:
        """Those that get a page, session by session."""
        chosen = (each for each in self._numbered() if each.page)
        return (list(group) for _, group in groupby(chosen, lambda each: each.folder))

    def sections(self) -> Sequence[Section]:
        listed = sorted(
            self._numbered(), key=lambda each: (not each.page, each.page, each.mildness)
        )
        if not listed:
            return []
        rows = [
            (each.drive, each.kind.replace("_", " "), each.at_s, each.speed_kmh, each.page or None)
            for each in listed
        ]
        header = ["Drive", "What", "Time (s)", "km/h", "Page"]
        table = ReportTable("incidents", "Every accident and near miss.", header, rows, _PAGES)
        pages, findings = sum(bool(each.page) for each in listed), []
        if 0 < pages < len(listed):
            text = (
                f"Of {len(listed):,} accidents and near misses, the report has "
                f"{counted(pages, 'page')} on the gravest. For more, give --incidents N, or report "
                "on one session."
            )
            findings.append(Finding(text))
        return [Section("Incidents", findings, [table])]

    def _numbered(self) -> list[Listed]:
        found, pages = self._found, self._pages
        if pages is None:
            pages = len(found) if len({each.folder for each in found}) == 1 else _PAGES
        chosen = sorted(sorted(range(len(found)), key=lambda at: found[at].mildness)[:pages])
        numbers = {at: number for number, at in enumerate(chosen, 1)}
        return [each._replace(page=numbers.get(at, 0)) for at, each in enumerate(found)]
