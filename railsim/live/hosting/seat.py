"""A workstation, as the host knows it."""

from libnet.channel import Channel
from libnet.protocol import Health, Join, Member, Question, Recollection
from libnet.udp import written
from railsim.engine.session.timing import ProgramTiming
from railsim.live.hosting.histogram import Histogram
from railsim.live.hosting.transfer import Upload


class Seat:
    def __init__(self, channel: Channel, join: Join, name: str) -> None:
        self.channel = channel
        self.join = join
        self.role = join.role
        self.train = join.train
        self.name = name
        self.welcomed = False
        self.upload: Upload | None = None
        self.health: Health | None = None  # None until it has loaded its inputs.
        self.heard = True
        self.gone = False
        self.has_commanded = False
        self.outages = 0
        self.clock_error = Histogram()
        self.introduced_to: Channel | None = None  # Its train's channel, or its own if relayed.
        self.barred_from: Channel | None = None  # A train that it has knocked at in vain.
        self.question: Question | None = None
        self.recollection: Recollection | None = None

    @property
    def ready(self) -> bool:
        return self.heard and self.health is not None and self.health.ready

    @property
    def relayed(self) -> bool:
        return self.introduced_to is self.channel

    @property
    def loss(self) -> float:
        return max(self.channel.counters.loss, self.health.loss if self.health else 0.0)

    def member(self) -> Member:
        clock, address = self.channel.clock, written(self.channel.address)
        return Member(
            self.name, self.role, self.train, address, self.heard, clock.round_trip_s,
            clock.error_s or 0.0, self.loss, self.health.late_ticks if self.health else 0,
        )  # fmt: skip

    def timing(self) -> ProgramTiming:
        health = self.health or Health()
        health = health._replace(loss=self.loss, outages=max(self.outages, health.outages))
        return ProgramTiming.of(self.name, health, self.clock_error.p99_s())
