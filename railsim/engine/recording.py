"""Recording a simulation in a session's folder."""

from libfiles.errors import InputError
from libnet.recorder import Recorder
from railsim.engine.plugins.scores import store_scores
from railsim.engine.plugins.values import ValueLogger
from railsim.engine.session.folder import META_FILE, SessionFolder, append_rows, discard_files
from railsim.engine.session.meta import Status
from railsim.engine.world import World
from sim.drivers.custom import CUSTOM


def recorders_for(session: SessionFolder) -> dict[str | None, Recorder]:
    """One for each train, and under None one for the CTC."""
    return {name: Recorder() for name in [None, *session.train_ids]}


class Recording:
    """If it cannot be written, none of it is kept, so that the same command can make it again."""

    def __init__(self, session: SessionFolder) -> None:
        plan = session.inputs.plan
        self.session = session
        self.recorders = recorders_for(session)
        self._values = ValueLogger(plan, plan.subject_ids)

    def note_custom_driver(self) -> None:
        """A function drives the trains under study, or commands from outside do."""
        session, meta = self.session, self.session.meta
        drivers = dict.fromkeys(session.subject_ids, CUSTOM)
        named = {train: name for train, name in meta.plugin_drivers.items() if train not in drivers}
        session.update(driver=CUSTOM, drivers=meta.drivers | drivers, plugin_drivers=named)

    def run(self, world: World, ticks: int) -> None:
        """As `World.run`, but it logs the plug-ins' values on the way, and stores the rows."""
        railway, until_tick = world.railway, world.railway.tick + ticks
        while railway.tick < until_tick and not railway.over:
            self._values.log(world.trains.values())
            world.run(min(until_tick - railway.tick, self._values.ticks_until_due(railway.tick)))
        self.store()

    def store_scores(self) -> None:
        if self.session.inputs.plan.plugins:
            store_scores(self.session)

    def store(self, status: Status | None = None) -> None:
        """The rows so far, and how the session has ended if it has."""
        session = self.session
        if status is Status.INTERRUPTED and not (session.folder / META_FILE).exists():
            return
        try:
            for name, recorder in self.recorders.items():
                if rows := recorder.take():
                    append_rows(session.log_path(name), rows)
            if status:
                session.update(status=status)
        except InputError:
            discard_files(session.folder, session.inputs)
            raise
