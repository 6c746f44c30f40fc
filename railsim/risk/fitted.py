"""A fitted model with its conditions and sources, and its way to and from a model file."""

from collections import Counter
from collections.abc import Sequence
from typing import Final, NamedTuple, Self

import numpy as np

from libdb.conditions import ConditionSet
from librisk.counting import Counts, Terms
from librisk.intervals import DEFAULT_RESAMPLES
from librisk.model import Model
from railsim.risk.model_file import GroupCounts, ModelFile, Source, StateFigures
from railsim.risk.wording import counted

# Each resample is a solve, so larger models get fewer unless more are asked for.
_RESAMPLES_UP_TO: Final = ((600, DEFAULT_RESAMPLES), (5000, 30))
_DRIVEN_BY: Final = {
    "human": ("of a human driver", "of human drivers"),
    "simulated": ("of a simulated driver", "of simulated drivers"),
    "autopilot": ("on the autopilot", "on the autopilot"),
    "custom": ("of a scripted driver", "of scripted drivers"),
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
        return " and ".join(
            f"{counted(count, 'session')} {_DRIVEN_BY[drivers][count > 1]}"
            if drivers in _DRIVEN_BY
            else f"{counted(count, 'table')} of trajectories"
            for drivers, count in Counter(source.drivers for source in self.sources).most_common()
        )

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
