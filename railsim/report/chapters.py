"""The chapters that follow those on risk, in the order of the page."""

from railsim.report.parts import Chapter


def further_chapters() -> list[Chapter]:
    return []
