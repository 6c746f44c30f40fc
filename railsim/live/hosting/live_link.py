"""A display's link to a live session."""

import math
from collections.abc import Callable
from typing import Final

from libdb.vocabulary import REPLIES, DriverKind
from libnet.channel import Channel
from libnet.codec import Message
from libnet.link import Phase, Picture
from libnet.messages import Command, Refusal, TrainState
from libnet.pages import Binder
from libnet.protocol import (
    CAB_DISPLAYS,
    Attach,
    Health,
    Introduction,
    Member,
    Placement,
    Question,
    RailwayPage,
    Roster,
    Surroundings,
    permits,
)
from railsim.live.hosting.histogram import Histogram
from railsim.live.hosting.membership import Membership

_STALE_S: Final = 1.0
_UNREACHABLE_S: Final = 4.0  # Of knocking at the train, before asking the host to speak for it.
_AHEAD_S: Final = 0.5  # A train that ran on while cut off waits for the session's clock.


class LiveLink:
    """A cab's display hears its train directly where it can, and all else from the host."""

    def __init__(
        self, membership: Membership, wait: Callable[[float], None], drawing: bool = False
    ) -> None:
        """One that is `drawing` holds the session back until its slow first frame is over."""
        self.inputs = membership.read_inputs()
        self.picture = Picture()
        self.roster: tuple[Member, ...] = ()
        self.wait = wait  # Sleeps until a datagram comes, but no longer than the seconds given.
        self._membership = membership
        self._endpoint = membership.endpoint
        self._in_cab = membership.join.role in CAB_DISPLAYS
        self._source: Channel | None = None if self._in_cab else membership.channel
        self._binder = Binder()
        self._refusals: list[Refusal] = []
        self._surroundings_tick = 0
        self._fresh_s = -math.inf
        self._begun_s = self._endpoint.now_s()
        self._ready = False
        self._outages = 0
        self._frames = Histogram()
        self._warming = drawing
        self._key_waits_s2 = 0.0  # The wait of a key, summed over the time in which it could come.
        self._placement: Placement | None = None

    @property
    def health(self) -> Health:
        return Health(
            ready=self._ready,
            loss=self._source.counters.loss if self._source else 0.0,
            outages=self._outages,
            frames=self._frames.count,
            frame_p99_s=self._frames.p99_s(),
            key_lag_s=self._key_waits_s2 / max(self.now_s() / self.picture.speed, 1.0),
        )

    def now_s(self) -> float:
        return self._membership.timeline.at(self._membership.host_s())

    def poll(self) -> None:
        paged = False
        for channel, message in self._membership.receive():
            if channel is self._source:
                paged = self._take_state(message) or paged
            if channel is self._membership.channel:
                self._take_news(message)
        if paged:
            self.picture.railway = self._binder.state()
        if self._source and self._source is not self._membership.channel:
            self._keep_in_touch(self._source)
        self._judge()
        if self._membership.health_due(self._ready):
            self._membership.report(self.health)
        self._endpoint.flush()

    def send(self, command: Command) -> None:
        channel = self._membership.channel if command.action in REPLIES else self._source
        if channel and permits(self._membership.join.role, command.action, DriverKind.HUMAN):
            channel.send(command)
            self._endpoint.flush()

    def take_refusals(self) -> list[Refusal]:
        """Why the host has refused commands from this link since the last call."""
        refusals, self._refusals = self._refusals, []
        return refusals

    def tell_placement(self, placement: Placement) -> None:
        if placement != self._placement:
            self._placement = placement
            self._membership.channel.send(placement)

    def frame_took(self, seconds: float, delays_keys: bool = False) -> None:
        if self._warming:
            self._warming = not (self.picture.train or self.picture.railway)
        elif self.picture.phase is Phase.RUNNING:
            self._frames.add(seconds)
            if delays_keys and self.inputs.plan.settings.tasks:
                self._key_waits_s2 += seconds**2 / 2

    def _take_state(self, message: Message) -> bool:
        """Says whether it was a page of the railway's state."""
        match message:
            case TrainState():
                self.picture.train = message
            case Surroundings(tick, wayside, neighbours, signals):
                if tick >= self._surroundings_tick:
                    self._surroundings_tick = tick
                    self.picture.wayside, self.picture.neighbours = wayside, neighbours
                    self.picture.signals = signals
                return False
            case RailwayPage():
                self._binder.add(message)
            case _:
                return False
        self._fresh_s = self._endpoint.now_s()
        return isinstance(message, RailwayPage)

    def _take_news(self, message: Message) -> None:
        match message:
            case Introduction() if self._in_cab:
                self._meet(message)
            case Question(prompt):
                self.picture.prompt = prompt
            case Roster(members):
                self.roster = members
            case Refusal():
                self._refusals = [*self._refusals[-99:], message]

    def _meet(self, introduction: Introduction) -> None:
        if self._source and self._source is not self._membership.channel:
            self._endpoint.close(self._source)
        self._surroundings_tick = 0
        if introduction.address is None:
            self._source = self._membership.channel
            return
        welcome, role = self._membership.welcome, self._membership.join.role
        self._source = self._endpoint.dial(introduction.address)
        self._source.send(Attach(welcome.session, welcome.name, role, welcome.train))

    def _keep_in_touch(self, train: Channel) -> None:
        if train.forgotten:
            self._meet(Introduction(train.address))
        elif not train.open and self._endpoint.now_s() - train.heard_s > _UNREACHABLE_S:
            self._membership.channel.send(Introduction(None))
            self._meet(Introduction(None))

    def _judge(self) -> None:
        picture, timeline = self.picture, self._membership.timeline
        picture.phase, picture.reason = timeline.phase, timeline.reason
        picture.speed = timeline.speed
        now_s = self._endpoint.now_s()
        age_s = now_s - self._fresh_s
        self._warming = self._warming and picture.prompt is None
        ready = not self._warming and age_s <= self.inputs.plan.settings.link_timeout_s
        self._outages += self._ready and not ready and timeline.phase is not Phase.ENDED
        self._ready = ready
        # While the session stands, the host's reason says more than that a train is missing.
        explained = timeline.phase is not Phase.RUNNING and self._membership.silent_s <= _STALE_S
        picture.stale = min(age_s, now_s - self._begun_s) > _STALE_S and not explained
        ahead_s = picture.train.time_s - self.now_s() if picture.train else 0.0
        if picture.phase is Phase.RUNNING and ahead_s > _AHEAD_S * timeline.speed:
            picture.phase, picture.reason = Phase.PAUSED, "The rest of the railway is catching up."
