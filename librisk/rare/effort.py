"""Where to fork, as trial trees suggest. A poor choice costs time, but never biases the result."""

from collections.abc import Mapping
from itertools import count, takewhile
from math import sqrt
from typing import Final, NamedTuple

from librisk.rare.tally import ALL, Sums, Tally

TRUNK: Final = ""  # The cause of a run in which no forced draw is at work.
_FREQUENT: Final = 1.0  # A source that comes true this often in a run needs no forcing.
_FORCED_PER_STAGE: Final = 0.4  # Forks from the trunk.
_FORCED_AGAIN: Final = 0.3  # Forks from each of those, for events that need two causes.
_SHARED_EVENLY: Final = 0.3  # The rest of the forks go to the sources that have led to events.
_STAGES_PER_CLIMB: Final = 20.0  # A long run may reach each level more than once.
_GUESSED_STEP: Final = 0.25  # The chance of going on from the highest level that has been seen.
_MOST_COPIES: Final = 30


class Effort(NamedTuple):
    frequent: frozenset[str] = frozenset()
    # By cause: the chance that each forced fork stands for, as a share of its parent's weight.
    shares: Mapping[str, float] = {}
    # By cause: how many copies a run becomes at each level, from the first.
    copies: Mapping[str, tuple[int, ...]] = {}
    is_survey: bool = False  # Nothing is forced: the run only shows which sources are frequent.


def caused_by(cause: str, source: str) -> str:
    return f"{cause}+{source}" if cause else source


def frequent_sources(survey: Tally) -> frozenset[str]:
    runs = survey.totals["runs"]
    return frozenset(
        source for source, sums in survey.flows.items() if sums["offered"] >= _FREQUENT * runs
    )


def learnt_effort(frequent: frozenset[str], trials: Tally) -> Effort:
    """It aims at about as many forks at each level, and for each source."""
    flows = {cause: sums for cause, sums in trials.flows.items() if sums.get("started")}
    shares = {}
    for cause, sums in flows.items():
        for child, forks in _forks_from(cause, trials).items():
            shares[child] = trials.flows[child]["offered"] / sums["started"] / forks
    return Effort(frequent, shares, {cause: _copies(sums) for cause, sums in flows.items()})


def _forks_from(cause: str, trials: Tally) -> dict[str, float]:
    """How many a run should make, for each cause that can follow its own."""
    flows = trials.flows
    children = [c for c in flows if c.rpartition("+")[0] == cause and flows[c].get("offered")]
    if cause != TRUNK:
        forks = _FORCED_AGAIN / (cause.count("+") + 1)
        return {child: forks / len(children) for child in children}
    forks = max(_FORCED_PER_STAGE * flows[TRUNK]["stages"] / flows[TRUNK]["started"], 1.0)
    events = dict.fromkeys(children, 0.0)
    for other, sums in flows.items():
        if (first := other.partition("+")[0]) in events:
            events[first] += sums.get("events", 0.0)
    total = sum(events.values())
    even = _SHARED_EVENLY if total else 1.0
    return {
        child: forks * (even / len(children) + (1.0 - even) * events[child] / (total or 1.0))
        for child in children
    }


def _copies(sums: Sums) -> tuple[int, ...]:
    """The rarer a level is, and the less sure the way on from it, the more copies it gets."""
    started, events = sums["started"], sums.get("events", 0.0)
    reached = list(takewhile(bool, (sums.get(str(level), 0.0) for level in count(1))))
    beyond = [*reached[1:], events or _GUESSED_STEP * reached[-1]] if reached else []
    wanted = started * max(sums["stages"] / started / _STAGES_PER_CLIMB, 1.0)
    copies, product = [], 1
    for here, onward in zip(reached, beyond, strict=True):
        ideal = wanted / sqrt(here * min(max(onward, events), here))
        copies.append(min(max(round(ideal / product), 1), _MOST_COPIES))
        product *= copies[-1]
    return tuple(copies)


def discoveries(trials: Tally) -> int:
    """It grows while trial trees still find new levels, and new causes of one or two draws."""
    flows = (sums for cause, sums in trials.flows.items() if cause.count("+") < 2)
    return sum(1 + sum(key.isdigit() for key in sums) for sums in flows) + (ALL in trials.kinds)
