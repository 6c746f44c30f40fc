"""A fitted model with its conditions and sources, and its way to and from a model file."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple, Self

import numpy as np

from libdb.conditions import ConditionSet
from librisk.counting import Counts, Terms
from librisk.intervals import DEFAULT_RESAMPLES
from librisk.model import Model
from railsim.analysis.risk.wording import counted
from railsim.engine.session.labels import TRAIN_IN_NAME
from railsim.engine.session.model_file import GroupCounts, ModelFile, Source, StateFigures

# Each resample is a solve, so larger models get fewer unless more are asked for.
_RESAMPLES_UP_TO: Final = ((600, DEFAULT_RESAMPLES), (5000, 30))
_DRIVEN_BY: Final = {
    "human": ("of a human driver", "of human drivers"),
    "simulated": ("of a simulated driver", "of simulated drivers"),
    "autopilot": ("on the autopilot", "on the autopilot"),
    "custom": ("of a scripted driver", "of scripted drivers"),
    "what_if": ("of a what-if", "of what-ifs"),
}


class Fitted(NamedTuple):
    model: Model
    conditions: ConditionSet | None
    sources: Sequence[Source]

    @classmethod
    def from_file(cls, saved: ModelFile) -> Self:
        """The file must have counts."""
        horizon_s = saved.horizon_s or saved.slice_s
        terms = terms_for(saved.conditions, saved.failures, saved.slice_s, horizon_s, saved.prior)
        return cls(Model(counts_of(saved), terms), saved.conditions, saved.sources)

    @property
    def fitted_on(self) -> str:
        kinds = Counter(tuple(sorted(drivers)) for drivers in _drivers_by_session(self.sources))
        return " and ".join(_in_words(drivers, count) for drivers, count in kinds.most_common())

    @property
    def unlisted_accidents(self) -> dict[str, int]:
        """How many the sessions held of each kind that has no failure state."""
        kinds = (kind for source in self.sources for kind in source.unlisted_accidents or ())
        return dict(Counter(kinds).most_common())

    @property
    def usual_resamples(self) -> int:
        states = len(self.model.states)
        return next((count for most, count in _RESAMPLES_UP_TO if states <= most), 0)

    def to_file(self) -> ModelFile:
        model = self.model
        return ModelFile(
            fitted_on=self.fitted_on,
            conditions=self.conditions,
            failures=model.failures,
            slice_s=model.slice_s,
            horizon_s=model.horizon_s,
            prior=model.terms.prior or self.conditions is None,
            system_average=model.system_average,
            sources=list(self.sources),
            states=[
                StateFigures(state=state, **figures._asdict())
                for state, figures in model.table.states.items()
            ],
            counts=[
                _group_counts(model.counts, number) for number in np.unique(model.counts.group)
            ],
        )


def _drivers_by_session(sources: Sequence[Source]) -> Iterable[set[str]]:
    """A session has a source for each driven train. A repeated name is another session's."""
    seen: Counter[str] = Counter()
    sessions: defaultdict[tuple[str, int], set[str]] = defaultdict(set)
    for source in sources:
        seen[source.name] += 1
        session = source.name.rpartition(TRAIN_IN_NAME)[0] if source.drivers in _DRIVEN_BY else ""
        sessions[session or source.name, seen[source.name]].add(source.drivers)
    return sessions.values()


def _in_words(drivers: Sequence[str], count: int) -> str:
    if "unknown" in drivers:
        return f"{counted(count, 'table')} of trajectories"
    if len(drivers) > 1:
        kinds = ", ".join(drivers).replace("custom", "scripted")
        return f"{counted(count, 'session')} of mixed drivers ({kinds})"
    return f"{counted(count, 'session')} {_DRIVEN_BY[drivers[0]][count > 1]}"


def terms_for(
    conditions: ConditionSet | None,
    failures: Sequence[int],
    slice_s: float,
    horizon_s: float,
    prior: bool = True,
) -> Terms:
    cases = [condition.size for condition in conditions.conditions] if conditions else None
    return Terms.checked(failures, slice_s, horizon_s, cases, prior)


def counts_of(saved: ModelFile) -> Counts:
    groups = saved.counts
    return Counts(
        [group.group for group in groups],
        np.repeat(np.arange(len(groups)), [len(group.slices) for group in groups]),
        np.array([state for group in groups for state in group.origins], dtype=np.int64),
        np.array([state for group in groups for state in group.targets], dtype=np.int64),
        np.array([slices for group in groups for slices in group.slices], dtype=np.float64),
    )


def _group_counts(counts: Counts, number: int) -> GroupCounts:
    rows = counts.group == number
    return GroupCounts(
        group=counts.groups[number],
        origins=counts.origin[rows].tolist(),
        targets=counts.target[rows].tolist(),
        slices=counts.slices[rows].astype(np.int64).tolist(),
    )
