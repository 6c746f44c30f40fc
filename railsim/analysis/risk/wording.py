"""States, chains and figures in words, for the terminal and the report alike."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Final

from libdb.conditions import ConditionSet
from librisk.causes import Branch, Episode

OUTCOMES: Final = {True: "passed", False: "FAULT", None: "no verdict"}
NO_DATA: Final = "no data"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def digits(value: float | None) -> str:
    """To three significant digits, or from 100 on as a whole number."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    if 100 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return f"{value:.3g}" if not value or 1e-3 <= abs(value) < 100 else f"{value:.2e}"


def between(low: float, high: float) -> str:
    return "–" if math.isnan(low) or math.isnan(high) else f"{digits(low)} to {digits(high)}"


def span(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.1f} hours"


def state_words(conditions: ConditionSet | None, state: int) -> str:
    if conditions is None:
        return f"state {state}"
    return ", ".join(conditions.describe(state)) or "no condition"


def held_words(conditions: ConditionSet, state: int) -> str:
    """Only the conditions that are not in their first case."""
    return " + ".join(_changes(conditions, 0, state)).replace(" (on)", "") or "no condition"


def change_words(conditions: ConditionSet | None, before: int, after: int) -> str:
    if conditions is None or after in conditions.failure_states:
        return state_words(conditions, after)
    return ", ".join(_changes(conditions, before, after))


def chain_words(conditions: ConditionSet | None, episode: Episode) -> str:
    """The first state in full, then each change, timed from the accident or the peak."""
    first, *later = episode.chain
    moments = [(step.state, step.start_s) for step in (first, *later)]
    moments.append((episode.outcome, episode.chain[-1].start_s + episode.chain[-1].duration_s))
    words = [state_words(conditions, first.state)]
    for (before, _), (after, time_s) in pairwise(moments):
        offset = f"{time_s - episode.time_s:+.1f}".replace("+0.0", "0").replace("-", "−")
        words.append(f"{change_words(conditions, before, after)} at {offset} s")
    return " → ".join(words)


def tree_rows(
    conditions: ConditionSet | None, tree: Branch, depth: int = 0
) -> Iterator[tuple[int, str, Branch]]:
    """Each branch below the root, with its depth and the change that leads to it."""
    for branch in tree.branches:
        words = change_words(conditions, tree.state, branch.state)
        yield depth, words if branch.observed else f"{words} ({NO_DATA} on what follows)", branch
        yield from tree_rows(conditions, branch, depth + 1)


def _changes(conditions: ConditionSet, before: int, after: int) -> Iterator[str]:
    cases = zip(conditions.unpack(before), conditions.unpack(after), strict=True)
    for condition, (old, new) in zip(conditions.conditions, cases, strict=True):
        if old != new and condition.cases:
            yield condition.cases[new].name
        elif old != new:
            yield f"{condition.name} ({'on' if new else 'off'})"
