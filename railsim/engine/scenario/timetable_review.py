"""A scenario's trains as a timetable: their timed runs, and their conflicts with each other."""

from libdb.inputs import Inputs
from libdb.plan import TrainPlan
from libsched import Stop, check_timetable
from libsched.conflict_kinds import Conflict
from libsched.conflicts import Booking, find_conflicts
from libsched.paths import Service
from libsched.running import TimedLeg


def timed_legs(inputs: Inputs, train: TrainPlan) -> list[TimedLeg]:
    stations, place = inputs.network.stations, f"train {train.id}"
    calls = train.calls if train.start_ms is None else train.calls[1:]
    stops = [Stop(stations[c.station].name, c.arrival_s, c.departure_s, place) for c in calls]
    return check_timetable({train.id: stops}, inputs.network, train.stock)


def scenario_conflicts(inputs: Inputs) -> list[Conflict]:
    """Their times are in seconds after midnight. Each train starts where the scenario puts it."""
    plan = inputs.plan
    bookings = [
        Booking(
            Service(train.id, train.stock, train.start, train.calls, train.start_ms),
            placed_s=0.0 if train.manned and train.start_ms is None else None,
        )
        for train in plan.trains
    ]
    found = find_conflicts(inputs.network, bookings, plan.signalling, plan.settings.dwell_s)
    return [conflict._replace(at_s=conflict.at_s + plan.clock_s) for conflict in found]
