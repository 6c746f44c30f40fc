"""A whole laboratory in one process: the real host and workstations, on a simulated network."""

from libdb.log import Event
from libfiles.errors import InputError
from libnet.endpoint import Endpoint
from libnet.link import Phase
from libnet.protocol import Join, Role
from railsim import open_session
from railsim.engine.rerun import verify
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.folder import create_session
from railsim.live.hosting.disk import FLUSH_EVERY_S, Disk
from railsim.live.hosting.hook import Hook
from railsim.live.hosting.host import Host
from railsim.live.hosting.lead_in import LeadIn
from railsim.live.hosting.live_link import LiveLink
from railsim.live.hosting.membership import Membership
from railsim.live.hosting.pace import Beat
from railsim.live.hosting.setup import Setup
from railsim.live.hosting.train_program import TrainProgram
from tests.libnet.network import KEY, Network

HOST = ("host", 47800)


def inputs_of(scenario="demo", **changes):
    return resolve(load_scenario(scenario, changes))


class Station:
    """A workstation. Its `program` is a TrainProgram or a LiveLink, once it has its inputs."""

    def __init__(self, network, machine, join, port=None):
        self.wire = network.wire(machine, port)
        self.disk = Disk()
        self._knock(join)
        self.error = ""
        self._left = False

    def _knock(self, join):
        self.endpoint = Endpoint(KEY, self.wire, listening=join.role is Role.TRAIN)
        self.membership = Membership(self.endpoint, HOST, join)
        self.program = None

    @property
    def picture(self):
        return self.program.picture

    def poll(self):
        membership = self.membership
        if self.error or self._left:
            self.endpoint.receive()
        elif membership.channel.forgotten:
            self._knock(membership.join)
        elif membership.farewell:
            self.leave()
        else:
            try:
                self.program.poll() if self.program else self._arrive()
            except InputError as error:
                self.error = str(error)
        self.endpoint.flush()

    def leave(self):
        self._left = True
        if self.program:
            self.membership.leave(self.program.health)

    def _arrive(self):
        membership = self.membership
        membership.receive()
        if membership.equipped and membership.join.role is Role.TRAIN:
            self.program = TrainProgram(membership, self.disk)
        elif membership.equipped:
            self.program = LiveLink(membership, lambda seconds: None)


class Lab:
    def __init__(self, folder, inputs, network=None, hook=None, step_s=0.02, **setup):
        """For a retake, `inputs` is its lead-in."""
        lead_in = inputs if isinstance(inputs, LeadIn) else None
        self.network = network or Network()
        self.session = lead_in.branch.session if lead_in else create_session(folder, inputs)
        self.disk = Disk()
        self.said = []
        self.endpoint = Endpoint(KEY, self.network.wire(*HOST), listening=True)
        setup = Setup(roles=(), listen=HOST, **setup)
        hook = hook or Hook()
        self.host = Host(
            self.session, self.endpoint, self.disk, setup, hook, self.said.append, lead_in
        )
        self.stations = []  # Take one out to kill or stall it.
        self.host_stalled = False
        self._step_s = step_s
        self._flush_beat = Beat(FLUSH_EVERY_S)

    def join(self, role, machine=None, port=None, **join):
        station = Station(self.network, machine or role, Join(Role(role), **join), port)
        self.stations.append(station)
        return station

    def step(self):
        self.network.advance(self._step_s)
        hosts = [] if self.host_stalled else [self.host]
        for program in [*hosts, *self.stations]:
            program.poll()
        if self._flush_beat(self.network.now_s):
            for owner in [self, *self.stations]:
                owner.disk.flush()

    def run(self, seconds):
        for _ in range(round(seconds / self._step_s)):
            self.step()

    def until(self, condition, within_s=60.0):
        deadline_s = self.network.now_s + within_s
        while not condition():
            assert self.network.now_s < deadline_s, self.said
            self.step()

    def until_running(self):
        self.until(lambda: self.host.phase is Phase.RUNNING)
        self.run(0.1)

    def finish(self, verified=True):
        """Run to the host's exit. Gives the folder, which must verify."""
        self.until(lambda: self.host.done)
        self.host.close()
        self.disk.flush()
        session = open_session(self.session.folder)
        if verified:
            assert not [str(difference) for difference in verify(session).differences]
        return session


def commands(session, train_id, action=None):
    """The fields of the commands in a log, each with its `value` and `time_s`."""
    rows = session.rows(train_id, [Event.COMMAND])
    found = [{**row.fields, "value": row.value, "time_s": row.time_s} for row in rows]
    return [fields for fields in found if action in (None, fields["action"])]
