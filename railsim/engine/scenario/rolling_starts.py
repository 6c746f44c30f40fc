"""Trains that start on the open line: placing one, and warning of one that starts too fast."""

import warnings
from functools import partial
from math import ceil
from typing import Final

from libdb.inputs import Inputs
from libdb.plan import Call
from libdb.vocabulary import DriverKind, Mode
from libfiles.errors import InputError
from libfiles.reading.schema import Where
from librail.network import Network, Place, signal_name
from librail.rolling_stock import RollingStock
from librail.units import KMH_PER_MS
from libsched.rolling_start import find_rolling_start
from railsim.engine.scenario.file import Scenario
from railsim.engine.scenario.places import checked_place
from railsim.engine.scenario.schema import TrainEntry
from railsim.engine.world import World
from sim.trainset import Trainset

TOLERANCE_MS: Final = 0.5 / KMH_PER_MS


def check_start_keys(entry: TrainEntry, modes: list[Mode], where: Where) -> None:
    if entry.start_m is None:
        for key in ("start_kmh", "track"):
            if getattr(entry, key) is not None:
                raise InputError(where(key), f"`{key}` goes only with `start_m`")
    elif entry.platform is not None:
        raise InputError(where("platform"), "a train with `start_m` starts at no platform")
    if (
        entry.calls is not None
        and len(entry.calls) < 2
        and (entry.start_m is None or entry.shuttle)
    ):
        raise InputError(where("calls"), "found 1 call, expected at least 2")
    mode = entry.start_mode
    if mode is not Mode.MANUAL and mode not in modes and entry.driver is not DriverKind.AUTOPILOT:
        raise InputError(where("start_mode"), f"{mode} is not one of the cab's `modes`")
    if mode in (Mode.CRUISE, Mode.PROGRAMMED_STOP) and not entry.start_kmh:
        raise InputError(where("start_mode"), f"{mode} needs a `start_kmh` above 0")


def rolling_start(
    entry: TrainEntry,
    stock: RollingStock,
    calls: list[Call],
    network: Network,
    dwell_s: float | None,
    where: Where,
) -> tuple[Place, float, list[Call]]:
    """Its place, speed and calls. With a dwell, their times are made anew from the start."""
    speed_ms = (entry.start_kmh or 0.0) / KMH_PER_MS
    if speed_ms > stock.max_speed_ms + TOLERANCE_MS:
        cause = f"{stock.name} runs at {stock.max_speed_ms * KMH_PER_MS:.0f} km/h at most"
        raise InputError(where("start_kmh"), cause)
    place = checked_place(network, entry.track, "start_m", entry.start_m or 0.0, where)
    start = find_rolling_start(network, stock, calls, place, speed_ms)
    if start is None:
        names = ", ".join(network.stations[call.station].name for call in calls[:6])
        raise InputError(where("start_m"), f"this place is not on the train's way through {names}")
    first, *later = calls[start.next_call :]
    first = first.model_copy(update={"pace_m": start.run.pace_m})
    if dwell_s is not None:
        arrival_s = entry.departs_s + ceil(start.run.time_s * (1.0 + entry.margin))
        due_s = (first.departure_s or 0.0) - dwell_s if first.arrival_s is None else first.arrival_s
        first, *later = [_later(call, arrival_s - due_s) for call in [first, *later]]
        first = first.model_copy(update={"arrival_s": arrival_s})
    behind = Call(station=calls[max(start.next_call - 1, 0)].station, departure_s=entry.departs_s)
    return start.place, speed_ms, [behind, first, *later]


def warn_of_fast_starts(scenario: Scenario, inputs: Inputs) -> None:
    """By the signals that each train finds. Any that enters later is slowed to suit them."""
    plan = inputs.plan
    rolling = [n for n, t in enumerate(plan.trains) if t.start_ms and not t.calls[0].departure_s]
    if not rolling:
        return
    world = World(inputs)
    for number in rolling:
        where = partial(scenario.place, "trains", number)
        trainset = world.trains[plan.trains[number].id].trainset
        if not trainset.on_railway:
            cause = "another train has that track at the start, so this one enters later"
            warnings.warn(f"{where('start_m')}: {cause}.", stacklevel=2)
        elif trainset.motion.speed_ms > trainset.permitted_ms() + TOLERANCE_MS:
            warnings.warn(f"{where('start_kmh')}: {_too_fast(trainset)}.", stacklevel=2)


def _too_fast(trainset: Trainset) -> str:
    stretch, network = trainset.authority.profile.stretch, trainset.line.network
    speed_ms, permitted_ms = trainset.motion.speed_ms, trainset.permitted_ms()
    what = "the limit there"
    if permitted_ms < stretch.ceiling_ms:
        what = f"the limit of {stretch.target_ms * KMH_PER_MS:.0f} km/h"
        if stretch.target_ms == 0.0:
            stops = [b.signal for b in trainset.line.blocks if b.signal_m >= stretch.target_m]
            what = f"signal {signal_name(network, stops[0])}, at stop" if stops else "the buffers"
        what += f", {max(stretch.target_m, 0.0):,.0f} m ahead"
    return (
        f"{speed_ms * KMH_PER_MS:.0f} km/h is too fast to obey {what}. "
        f"Start at {int(permitted_ms * KMH_PER_MS + 1e-6)} km/h or less, or elsewhere"
    )


def _later(call: Call, by_s: float) -> Call:
    times_s = {"arrival_s": call.arrival_s, "departure_s": call.departure_s}
    return call.model_copy(update={key: s + by_s for key, s in times_s.items() if s is not None})
