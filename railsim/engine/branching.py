"""Recording a branch: a new session that repeats its parent up to a moment."""

from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, Final, Literal, NamedTuple

from libdb.plan import Plan
from libfiles.errors import InputError
from librail.units import JOULES_PER_KWH, TICK_S, TICKS_PER_S, ticks
from railsim.engine.recording import Recording
from railsim.engine.replayed_world import ReplayedWorld
from railsim.engine.session.folder import SessionFolder, create_session, discard_files
from railsim.engine.session.meta import Parent, Readings
from sim.train import Train

_STRIDE_TICKS: Final = 120 * TICKS_PER_S


class Branch(NamedTuple):
    world: ReplayedWorld
    recording: Recording

    @property
    def session(self) -> SessionFolder:
        return self.recording.session

    def repeat_to(self, tick: int) -> None:
        """Record the parent's part. If that fails, the folder is left empty."""
        world = self.world
        try:
            while world.railway.tick < tick and not world.over:
                world.run(min(tick - world.railway.tick, _STRIDE_TICKS))
                self.recording.store()
        except BaseException:
            discard_files(self.session.folder, self.session.inputs)
            raise

    def reach_parting(self) -> None:
        parent = self.session.meta.parent
        assert parent is not None
        self.repeat_to(ticks(parent.at_s))
        readings = {name: _readings(train) for name, train in self.world.trains.items()}
        self.recording.store()
        self.session.update(parent=parent.model_copy(update={"trains": readings}))


def check_moment(session: SessionFolder, time_s: object, place: object) -> None:
    last_s = session.simulated_s
    if not (isinstance(time_s, Real) and 0 <= float(time_s) < last_s + TICK_S / 2):
        raise InputError(place, f"expected a time from 0 to {last_s:g} s, found {time_s!r}")


def begin_branch(
    parent: SessionFolder,
    folder: Path | None,
    plan: Plan,
    kind: Literal["what_if", "retake"],
    at_s: float,
    change: str,
    drivers: dict[str, str],
) -> Branch:
    """At time 0. `drivers` replace the parent's, for the trains that they name."""
    origin = Parent(
        session=str(parent.folder.resolve()),
        started=parent.meta.started,
        participant=parent.meta.participant,
        kind=kind,
        at_s=ticks(at_s) / TICKS_PER_S,
        change=change,
    )
    drivers = parent.meta.drivers | drivers
    meta: dict[str, Any] = {"drivers": drivers, "driver": drivers[plan.watched_trains[0].id]}
    parent.check_sounds()
    session = create_session(folder, replace(parent.inputs, plan=plan), parent=origin, **meta)
    recording = Recording(session)
    try:
        return Branch(ReplayedWorld(parent, recording.recorders, plan), recording)
    except BaseException:
        discard_files(session.folder, session.inputs)
        raise


def without_plugins(plan: Plan) -> Plan:
    """What they did is in the logs, and a session never causes one to be loaded."""
    cab = plan.settings.cab.model_copy(update={"plugin_aids": []})
    trains = [train.model_copy(update={"plugin_driver": ""}) for train in plan.trains]
    return with_settings(plan.model_copy(update={"plugins": [], "trains": trains}), cab=cab)


def with_settings(plan: Plan, **settings: object) -> Plan:
    return plan.model_copy(update={"settings": plan.settings.model_copy(update=settings)})


def _readings(train: Train) -> Readings:
    motion = train.trainset.motion
    return Readings(
        odometer_m=round(motion.position_m, 2),
        energy_kwh=round(motion.energy_j / JOULES_PER_KWH, 3),
        max_overspeed_ms=round(train.trainset.protection.max_overspeed_ms, 3),
    )
