"""Each kind of injected failure: how often harm followed, its category and its safety target."""

from collections.abc import Sequence

from librisk.targets import CATEGORIES, safety_targets
from railsim.analysis.methods.controllability import AFTERMATH_S, CAUTION, Outcome, Trials
from railsim.analysis.report.parts import Block, Finding, ReportTable, Section
from railsim.analysis.risk.wording import counted
from railsim.analysis.scoring import SessionScore
from railsim.engine.session.folder import SessionFolder


class TargetChapter:
    def __init__(self) -> None:
        self._trials = Trials()

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        self._trials.add(session)

    def sections(self) -> Sequence[Section]:
        outcomes = self._trials.outcomes(safety_targets())
        if not outcomes:
            return []
        rows = [
            (
                kind,
                found.trials,
                found.events,
                *found.interval,
                background,
                found.target.category,
                *found.target[2:],
            )
            for kind, found, background in outcomes
        ]
        header = [
            "Failure", "Trials", "Harm followed", "Share, low", "Share, high", "Share by chance",
            "Category", "Target, low (per h)", "Target, high (per h)",
        ]  # fmt: skip
        caption = (
            f"How often an incident or accident came during a failure or within {AFTERMATH_S:g} s "
            "of its end, with the exact 95% interval, and how often one would in as long a spell "
            "with no failure. The category is the one that the interval's upper end supports. "
            "Near misses count as incidents, and so do the near collisions of the model that each "
            "session ran with."
        )
        blocks: list[Block] = [
            f"A target is the tolerable failure rate of one system, for one fatality. {CAUTION}",
            ReportTable("controllability", caption, header, rows),
            *(f"{each.kind.capitalize()}: {each.advice}" for each in outcomes if each.advice),
        ]
        return [Section("Safety targets", [_finding(outcomes)], blocks)]


def _finding(outcomes: Sequence[Outcome]) -> Finding:
    found = {outcome.kind: outcome.assessment for outcome in outcomes}
    events = sum(each.events for each in found.values())
    trials = counted(sum(each.trials for each in found.values()), "injected failure")
    placed: dict[str, list[str]] = {}
    for kind, each in found.items():
        if not each.rival or each.target.category != CATEGORIES[0]:
            category = each.target.category + (" at worst" if each.rival else "")
            placed.setdefault(category, []).append(kind)
    verdict = "Trials are too few to place any kind in a category."
    if placed:
        groups = (f"{category} ({', '.join(kinds)})" for category, kinds in placed.items())
        verdict = f"They rate as {' and '.join(groups)}."
    return Finding(f"An incident or accident followed {events:,} of {trials}. {verdict}")
