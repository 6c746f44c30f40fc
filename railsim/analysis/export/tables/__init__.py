"""The tidy tables: each one's columns with their meanings, and its rows for a session."""

from typing import Final

from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables import (
    answers,
    dispatching,
    driving,
    happenings,
    samples,
    sessions,
)
from railsim.analysis.export.tables.table import TidyTable

TABLES: Final[dict[str, TidyTable]] = (
    sessions.TABLES
    | happenings.TABLES
    | driving.TABLES
    | dispatching.TABLES
    | answers.TABLES
    | samples.TABLES
)


def tables_for(source: ExportSource) -> dict[str, TidyTable]:
    """With one for each value that a plug-in logged in the session."""
    return TABLES | {f"value_{name}": each for name, each in samples.value_tables(source).items()}
