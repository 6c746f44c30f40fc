"""How late the trains were, and how late they would have been with nobody at the desk."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import Final, NamedTuple

from ctc.script import FOR_A_TRAIN
from libdb.inputs import Inputs
from libdb.log import Event
from libdb.log_reader import sampled
from libdb.network_cache import cached_per_network
from libdb.plan import Plan
from libdb.settings import DeskSettings
from libdb.vocabulary import DISPATCHER_ACTIONS, EXPERIMENTER_ACTIONS, Action, DriverKind
from libfiles.cache import code_stamp
from libnet.messages import Command
from libnet.row_reader import command_of
from librail.network import Network
from librail.units import ticks
from railsim.analysis.scoring.senders import is_dispatcher
from railsim.engine.branching import with_settings, without_plugins
from railsim.engine.session.faults import reading
from railsim.engine.session.loaded import LoadedSession
from railsim.engine.world import World

_NO_EFFECT: Final = (Action.NOTE, Action.START, Action.PAUSE, Action.RESUME, Action.STOP)
_REPEATED: Final = {*EXPERIMENTER_ACTIONS, *DISPATCHER_ACTIONS, Action.SET} - {
    *_NO_EFFECT, Action.SET_AUTOMATIC, Action.ACKNOWLEDGE_ALARM,
}  # fmt: skip
_OVERTIME_S: Final = 3600.0  # For the other run to finish in, if the session has no duration.


class Lateness(NamedTuple):
    delay_s: float  # At its last call, or so far. A train that is early has none.
    finished: bool
    at_s: float  # When it was so.


def lateness_of(session: LoadedSession, train_id: str) -> Lateness:
    log = session.log_table(train_id)
    last, stops = log.last_sample, list(log.rows([Event.STOP]))
    with reading(session, train_id):
        delay_s, finished = sampled(last, "lateness_s"), bool(sampled(last, "finished"))
    at_s = stops[-1].time_s if finished and stops else session.simulated_s
    return Lateness(_as_delay(delay_s), finished, at_s)


def automatic_delays(session: LoadedSession, all_finished: bool) -> dict[str, float]:
    """Each train's, from another run for as long as the session, or to its end if that had one."""
    plan, until_s = _unattended(session.inputs.plan), session.simulated_s
    if all_finished:
        until_s = plan.settings.duration_s or until_s + _OVERTIME_S
    inputs, commands = replace(session.inputs, plan=plan), list(_experimenters(session))
    digest = blake2b(plan.model_dump_json().encode() + repr((commands, until_s)).encode())
    for part in (inputs.model_path.read_bytes(), *map(code_stamp, ("sim", "ctc", "librisk"))):
        digest.update(part)
    return _run(inputs.network, _Run(digest.hexdigest(), inputs, commands, ticks(until_s)))


@dataclass(frozen=True)
class _Run:
    digest: str  # Of all the rest, and of the cores' code.
    inputs: Inputs = field(repr=False, compare=False)
    commands: list[tuple[int, Command]] = field(repr=False, compare=False)
    until_tick: int = field(repr=False, compare=False)


@cached_per_network
def _run(network: Network, run: _Run) -> dict[str, float]:
    world = World(run.inputs)
    for tick, command in run.commands:
        world.run(tick - world.railway.tick)
        if command.action in FOR_A_TRAIN or command.action is Action.SET:
            for train_id in [name for name in world.trains if command.train in (name, "")]:
                world.command(train_id, command)
        world.command(None, command)
    world.run(run.until_tick - world.railway.tick)
    return {name: _as_delay(each.state().lateness_s or 0.0) for name, each in world.trains.items()}


def _unattended(plan: Plan) -> Plan:
    """Automatic route setting stays on, and the autopilot takes any train that a person drove."""
    plan = without_plugins(plan)
    trains = [
        each.model_copy(update={"driver": DriverKind.AUTOPILOT})
        if each.driver is DriverKind.HUMAN
        else each
        for each in plan.trains
    ]
    cues = [  # They are kept, as other events may follow them.
        cue.model_copy(update={"value": 1.0}) if cue.action is Action.SET_AUTOMATIC else cue
        for cue in plan.cues
    ]
    plan = plan.model_copy(update={"trains": trains, "cues": cues})
    return with_settings(plan, desk=DeskSettings())


def _experimenters(session: LoadedSession) -> Iterator[tuple[int, Command]]:
    with reading(session, None):
        for row in session.rows(None, Event.COMMAND):
            command = command_of(row)
            is_desks = command.action in DISPATCHER_ACTIONS and is_dispatcher(command.sender)
            if command.action in _REPEATED and not (command.relayed or is_desks):
                yield ticks(row.time_s), command._replace(at_s=None)


def _as_delay(lateness_s: float) -> float:
    return round(max(lateness_s, 0.0), 1)
