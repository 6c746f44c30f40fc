"""Carrying out the agent's request, with all the cab's work that takes no judgement."""

from typing import Final

from libdb.vocabulary import Action
from libnet.messages import Command
from railsim.engine.simulation import Simulation
from railsim.gym.actions import Request
from sim.drivers.driver import next_chore

_MOST_CHORES: Final = 6  # Acknowledge, shut off, release, open the doors, change ends, close.


def work_cab(simulation: Simulation, train_id: str, request: Request) -> bool:
    """It sends the commands that a person would, and says if it applied the emergency brake."""
    outlook, state = simulation.outlook(train_id), simulation.state(train_id)

    def send(action: Action, value: float = 0.0, target: str = "") -> str:
        return simulation.send(train_id, Command(action, value, target))

    if not state.on_railway:
        return False
    for failure in outlook.failures:
        send(Action.RESPOND, target=failure)
    for _ in range(_MOST_CHORES):
        if (chore := next_chore(outlook)) is None or send(*chore):
            break
    standing = outlook.speed_ms == 0.0
    applies = request.emergency and not (standing or state.emergency)
    if applies:
        send(Action.EMERGENCY)
    held = standing and outlook.must_wait
    no_power = held or request.emergency or outlook.brake_latched or outlook.doors_open
    lever = min(request.lever, 0.0) if no_power else request.lever
    if lever != outlook.lever:
        send(Action.LEVER, lever)
    return applies
