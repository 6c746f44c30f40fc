"""The chapters that follow those on risk, in the order of the page."""

from railsim.report.comparison_chapter import ComparisonChapter
from railsim.report.index_chapter import IndexChapter
from railsim.report.parts import Chapter
from railsim.report.target_chapter import TargetChapter


def further_chapters() -> list[Chapter]:
    return [ComparisonChapter(), IndexChapter(), TargetChapter()]
