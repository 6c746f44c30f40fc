"""The host: runs the CTC and the trains that nobody has taken, and keeps the session's folder."""

from collections.abc import Callable
from functools import partial
from typing import Final

from libdb.vocabulary import REPLIES, Action
from libnet.codec import prepare
from libnet.endpoint import Endpoint
from libnet.link import Phase
from libnet.messages import Command, Prompt, RailwayState, TrainState, Wayside
from libnet.protocol import Role
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.meta import Status
from railsim.engine.session.timing import ProgramTiming, Timing
from railsim.live.hosting.attendance import Attendance
from railsim.live.hosting.broadcast import Broadcast
from railsim.live.hosting.closing import Closing
from railsim.live.hosting.disk import Disk
from railsim.live.hosting.hook import Ending, Hook
from railsim.live.hosting.lead_in import LeadIn
from railsim.live.hosting.pace import Beat, Cadence, Pace, tick_at, wait_s
from railsim.live.hosting.reception import Reception
from railsim.live.hosting.seat import Seat
from railsim.live.hosting.session_clock import SessionClock
from railsim.live.hosting.setup import Setup
from railsim.live.hosting.traffic import Traffic
from railsim.live.hosting.workstations import Workstations

_CONDUCTING: Final = (Action.START, Action.PAUSE, Action.RESUME)


class Host:
    """It is the `Stage` that hooks see."""

    def __init__(
        self,
        session: SessionFolder,
        endpoint: Endpoint,
        disk: Disk,
        setup: Setup,
        hook: Hook,
        say: Callable[[str], None],
        lead_in: LeadIn | None = None,
    ) -> None:
        prepare()
        self.session = session
        self.ending: Ending | None = None
        self._endpoint, self._disk, self._setup = endpoint, disk, setup
        self._hook, self._say = hook, say
        plan = session.inputs.plan
        self._traffic = Traffic(session, disk, endpoint.now_s, hook.logged, lead_in)
        self._workstations = Workstations(plan, endpoint, say, announcing=setup.listen is not None)
        self._reception = Reception(
            session.inputs, endpoint, self._workstations, self._traffic, self._obey
        )
        self._attendance = Attendance(plan, setup.roles, setup.awaited)
        self._broadcast = Broadcast(self._traffic)
        self._clock = SessionClock(setup, self._traffic, say)
        self._closing: Closing | None = None
        self._pace, self._cadence, self._record_beat = Pace(), Cadence(), Beat(2.0)
        self.interrupted = False

    @property
    def phase(self) -> Phase:
        return self._clock.timeline.phase

    @property
    def over(self) -> bool:
        return self.ending is not None

    @property
    def ready(self) -> bool:
        return not self._clock.missing(self._attendance.absences)

    @property
    def settled(self) -> bool:
        standing = self.phase is not Phase.RUNNING
        return standing and self._traffic.has_reached(tick_at(self.now_s()))

    @property
    def dismissed(self) -> bool:
        """Whether the workstations have been told to go."""
        return self._closing is not None and self._closing.dismissed_s is not None

    @property
    def done(self) -> bool:
        return self._closing is not None and self._closing.has_parted(self._endpoint.now_s())

    def now_s(self) -> float:
        return self._clock.timeline.at(self._endpoint.now_s())

    def train_state(self, train_id: str) -> TrainState | None:
        return self._traffic.state(train_id)

    def wayside(self, train_id: str) -> Wayside:
        return self._traffic.surroundings(train_id).wayside

    def railway_state(self) -> RailwayState:
        return self._traffic.railway_state()

    def ask(self, prompt: Prompt | None, train_id: str | None) -> None:
        self._broadcast.ask(prompt, train_id or "")

    def command(self, command: Command) -> str:
        return self._obey(command._replace(sender=command.sender or "experimenter"), None)

    def command_train(self, command: Command) -> str:
        return self._traffic.command_train(command._replace(sender="host"))

    def store(self, **changes: object) -> None:
        self._disk.later(partial(self.session.update, **changes))

    def interrupt(self, reason: str) -> None:
        self.interrupted = True
        self._end(Ending.INTERRUPTED, reason)

    def abandon(self, train_id: str) -> None:
        """Its program has ended for good, so do not wait for the rest of its log."""
        self._traffic.abandoned.add(train_id)

    def poll(self) -> bool:
        """Do all that is due. Says whether that included telling the workstations the state."""
        self._reception.receive()
        now_s, traffic, timeline = self._endpoint.now_s(), self._traffic, self._clock.timeline
        for _ in self._pace.due(timeline, now_s, traffic.tick, self._limit()):
            traffic.step()
            if traffic.over:
                break
        due = self._cadence(now_s, traffic.tick, timeline.speed)
        if due:
            self._attend(now_s)
        self._endpoint.flush()
        return due

    def wait_s(self) -> float:
        now_s = self._endpoint.now_s()
        return wait_s(self._clock.timeline, now_s, self._traffic.tick, self._limit())

    def close(self) -> None:
        """The last of the record, however the session has ended."""
        self._traffic.collect()
        if not self._traffic.is_stored():
            self.ending = Ending.INTERRUPTED
        self._record(last=True)

    def _limit(self) -> int:
        return self._traffic.limit(hurried=self._setup.speed > 1)

    def _attend(self, now_s: float) -> None:
        if not self.dismissed:
            self._reception.welcome()
        self._workstations.listen(running=self.phase is Phase.RUNNING)
        seats = list(self._workstations.seats.values())
        self._attendance.take(seats, self._traffic.taken(), begun=self.phase is not Phase.WAITING)
        self._traffic.staff_desk(any(map(self._is_at_desk, seats)))
        self._traffic.pass_on()
        self._traffic.collect()
        if self._traffic.over:
            self._end(Ending.FINISHED, "The session is over.")
        if not self.dismissed:
            self._hook.poll(self)
            if self._closing:
                self._wind_up(self._closing, now_s)
            else:
                self._clock.update(
                    now_s, self._fault(seats), self._attendance.absences, self._hook.hold
                )
        if self.phase is Phase.RUNNING:
            self._traffic.brake(self._attendance.unattended)
        self._broadcast.send(seats, self._clock.timeline, now_s)
        # A folder that is not touched for long is taken for one that was cut short.
        if self._record_beat(now_s) and not self._disk.fault:
            self._record()

    def _is_at_desk(self, seat: Seat) -> bool:
        """A map that opened by itself beside the cab has nobody at it, until it is used."""
        is_meant = seat.role not in self._setup.roles or seat.role in self._setup.awaited
        return seat.role is Role.DISPATCHER and seat.ready and (is_meant or seat.has_commanded)

    def _obey(self, command: Command, seat: Seat | None) -> str:
        action, cab = command.action, seat.train if seat else ""
        if action in REPLIES:
            if self._broadcast.answer(command.target, cab):
                self._traffic.command(command)
                self._hook.heard(command)
            return ""
        if cab:
            return self._traffic.command_train(command)
        conducting = action in _CONDUCTING and not self.over
        if conducting and (refusal := self._clock.obey(command, self._attendance.absences)):
            return refusal
        refusal = self._traffic.command(command)
        self._hook.heard(command)
        if action is Action.STOP:
            self._end(Ending.STOPPED, "The experimenter has stopped the session.")
        return refusal

    def _fault(self, seats: list[Seat]) -> str:
        faults = (f"{s.name}: {s.health.fault}" for s in seats if s.health and s.health.fault)
        fault = self._disk.fault or next(faults, "")
        remedy = "Close that program" if "another program" in fault else "Make room on that disk"
        return fault and f"{fault}. {remedy}, and the session will go on."

    def _end(self, ending: Ending, reason: str) -> None:
        if self._closing is None:
            now_s, self.ending = self._endpoint.now_s(), ending
            self._traffic.end()
            self._clock.end(now_s, reason)
            self._closing = Closing(reason, now_s, self._workstations, self._traffic, self._disk)

    def _wind_up(self, closing: Closing, now_s: float) -> None:
        if self._hook.hold and not self.interrupted:
            return
        if not (awaited := closing.awaited(now_s)):
            if self._traffic.unfinished():
                self.ending, self.interrupted = Ending.INTERRUPTED, True
            closing.dismiss(now_s, more=self._setup.more and not self.interrupted)
            self._record()
        elif closing.is_slow(now_s) and self._clock.explain(f"Waiting for {awaited}."):
            self._say(f"{closing.reason} Waiting for {awaited}. Ctrl-C twice gives up.")

    def _record(self, last: bool = False) -> None:
        """The status stays `running` for as long as a log may grow."""
        health = self._pace.health()._replace(dropped=tuple(self._endpoint.dropped.items()))
        programs = [ProgramTiming.of("host", health), *self._workstations.timings()]
        drivers, status = self._traffic.drivers(), Status.RUNNING
        if self.ending is Ending.INTERRUPTED:
            status = Status.INTERRUPTED if last or self._traffic.is_stored() else status
        elif self.over and self._traffic.is_stored():
            status = Status.COMPLETE
        self.store(
            timing=Timing(speed=self._setup.speed, programs=programs).model_dump(),
            drivers=drivers,
            plugin_drivers=dict(self._traffic.plugin_drivers),
            plugins=list(self._traffic.plugins),
            driver=drivers[self.session.subject_ids[0]],
            windows=self._reception.windows,
            status=status,
        )
