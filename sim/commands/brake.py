"""The emergency brake, sand, and acknowledging, which also releases a latched brake."""

from typing import Final

from libdb.vocabulary import Action, Mode, Penalty, Reason
from libnet.messages import Command
from sim.trainset import Trainset


def apply_emergency_brake(trainset: Trainset, command: Command) -> None:
    trainset.arbiter.latch(Penalty.EMERGENCY)
    trainset.automation.engage(Mode.MANUAL, "brake")


def lay_sand(trainset: Trainset, command: Command) -> Reason | None:
    if not trainset.settings.protection.sand:
        return Reason("no_sand", "This train carries no sand")
    trainset.motion.wheels.sanding = command.value > 0.0
    trainset.sanded_at_tick = trainset.tick
    return None


def acknowledge(trainset: Trainset, command: Command) -> Reason | None:
    was_due, trainset.protection.acknowledge_due = trainset.protection.acknowledge_due, False
    if not trainset.arbiter.latched:
        return None
    obstacle = trainset.arbiter.obstacle(trainset.motion.speed_ms, trainset.permitted_ms())
    if obstacle or trainset.lever > 0.0:
        remedy = obstacle or "Shut off power first"
        return None if was_due else Reason("cannot_release", f"The brake stays on. {remedy}")
    trainset.arbiter.release()
    trainset.accident, trainset.distracted_until_tick = None, 0
    return None


COMMANDS: Final = {
    Action.EMERGENCY: apply_emergency_brake,
    Action.SAND: lay_sand,
    Action.ACKNOWLEDGE: acknowledge,
}
