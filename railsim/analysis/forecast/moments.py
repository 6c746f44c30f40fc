"""A train's forecast at regular moments of a drive, and the accidents that followed."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from libdb.forecast_model import ForecastModel
from libdb.plan import Plan
from libdb.vocabulary import FORECAST_HORIZON_S, Accident
from librail.units import KMH_PER_MS, TICKS_PER_S, ticks
from railsim.engine.world import World
from sim.forecast.forecaster import FittedFunction, Forecaster
from sim.forecast.prospects import Prospect

STEP_S: Final = 1.0


class Moment(NamedTuple):
    time_s: float
    prospects: list[Prospect]  # The true ones.


class Mishap(NamedTuple):
    time_s: float
    kind: Accident
    position_m: float  # On the odometer, to within a step's run.


class DriveRecord(NamedTuple):
    """The moments leave out the time off the railway, and that until an accident is dealt with."""

    moments: list[Moment]
    mishaps: list[Mishap]
    until_s: float  # How long it would have been watched, had it had no accident.

    def outcomes(self) -> Iterator[tuple[Moment, Mishap | None]]:
        """Each moment, with the first accident within its horizon."""
        coming = iter(self.mishaps)
        mishap = next(coming, None)
        for moment in self.moments:
            while mishap is not None and mishap.time_s <= moment.time_s:
                mishap = next(coming, None)
            is_due = mishap is not None and mishap.time_s <= moment.time_s + FORECAST_HORIZON_S
            yield moment, mishap if is_due else None


def forecaster_of(world: World, plan: Plan, train_id: str, model: ForecastModel) -> Forecaster:
    return Forecaster(plan, world.trains[train_id].trainset, FittedFunction(model))


def steps(world: World, step_s: float) -> Iterator[float]:
    """Runs a world to its end, and gives the time at the start and after each step."""
    yield world.railway.tick / TICKS_PER_S
    while not world.over:
        world.run(ticks(step_s))
        yield world.railway.tick / TICKS_PER_S


def record_drives(
    world: World, plan: Plan, train_ids: list[str], model: ForecastModel, step_s: float = STEP_S
) -> list[DriveRecord]:
    forecasters = {name: forecaster_of(world, plan, name, model) for name in train_ids}
    records = {name: DriveRecord([], [], 0.0) for name in train_ids}
    earlier = {name: len(world.trains[name].trainset.accidents) for name in train_ids}
    time_s = 0.0
    for time_s in steps(world, step_s):
        for name, (moments, mishaps, _) in records.items():
            trainset, forecaster = world.trains[name].trainset, forecasters[name]
            for accident in trainset.accidents[earlier[name] + len(mishaps) :]:
                ran_on_ms = min(trainset.motion.speed_ms, accident.speed_kmh / KMH_PER_MS)
                position_m = trainset.motion.position_m - ran_on_ms * (time_s - accident.at_s)
                mishaps.append(Mishap(accident.at_s, accident.kind, position_m))
            if trainset.on_railway and trainset.accident is None and not world.over:
                prospects = forecaster.prospects(forecaster.margins.encounters(True), True)
                moments.append(Moment(time_s, prospects))
    return [each._replace(until_s=_until_s(each, plan, time_s)) for each in records.values()]


def _until_s(record: DriveRecord, plan: Plan, ended_s: float) -> float:
    if record.mishaps and plan.settings.after_accident == "end":
        return plan.settings.duration_s or ended_s + FORECAST_HORIZON_S
    return ended_s
