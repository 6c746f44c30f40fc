"""What a report is made of. All text is plain, and is escaped when the page is written."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railsim.analysis.scoring import SessionScore
from railsim.engine.session.folder import SessionFolder

Cell = str | int | float | bool | None


class Finding(NamedTuple):
    """A sentence or two for the top of the page."""

    text: str
    caution: bool = False


class ReportTable(NamedTuple):
    """The page shows the first `shown` rows, and offers all of them as `name`.csv."""

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    shown: int = 20


class Chart(NamedTuple):
    """`draw` fills an empty figure of the page's width. Its numbers are offered as `name`.csv.

    Once the chart is drawn, `draw` is its picture, in SVG.
    """

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    draw: Callable[[Figure], None] | bytes
    height_in: float = 3.2


class Photo(NamedTuple):
    label: str
    jpeg: bytes


class Photos(NamedTuple):
    caption: str
    photos: Sequence[Photo]


class Points(NamedTuple):
    """Sentences that stand out, as findings do."""

    texts: Sequence[str]


Block = str | ReportTable | Chart | Photos | Points  # A string is a paragraph.


class Section(NamedTuple):
    title: str
    findings: Sequence[Finding]
    blocks: Sequence[Block]
    is_page: bool = False  # In print it begins a new one.


class Chapter(Protocol):
    """Sees each session once, and keeps only a small summary of it."""

    def add(self, session: SessionFolder, score: SessionScore) -> None: ...

    def sections(self) -> Sequence[Section]:
        """None at all if the sessions give it nothing to say."""
        ...
