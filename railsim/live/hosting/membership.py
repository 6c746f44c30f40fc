"""A workstation's tie to the host: joining, fetching the inputs, the clock, and leaving."""

from typing import Final

from libdb.inputs import FONT_FILE, MODEL_FILE, OBJECT_FILE, PLAN_FILE, ROAD_FILE, Inputs
from libdb.plan import Plan
from libdb.road_file import read_network
from libfiles.errors import InputError
from libfiles.reading import load
from libnet.channel import Address, Channel
from libnet.codec import Message, encode
from libnet.endpoint import Endpoint
from libnet.envelope import VERSION
from libnet.protocol import (
    Farewell,
    Health,
    Join,
    Leave,
    Offer,
    Piece,
    Rejection,
    Role,
    Timeline,
    Welcome,
)
from libnet.udp import written
from railsim.engine.session.build import railsim_version
from railsim.live.hosting.local_log import LocalLog
from railsim.live.hosting.pace import Beat
from railsim.live.hosting.transfer import Download, cached_path, is_cached, keep

PATIENCE_S: Final = 60.0  # Either side gives the other up after so long a silence.
_LOG: Final = "log"


def offers(welcome: Welcome) -> dict[str, Offer]:
    return {
        PLAN_FILE: welcome.plan,
        ROAD_FILE: welcome.road,
        MODEL_FILE: welcome.model,
        OBJECT_FILE: welcome.objects,
        **{f"{number}.wav": offer for number, offer in enumerate(welcome.sounds)},
        **({FONT_FILE: welcome.font} if welcome.font else {}),
    }


class Membership:
    """It lasts for one channel. When the host has `forgotten` that, join anew."""

    def __init__(self, endpoint: Endpoint, host: Address, join: Join) -> None:
        self.endpoint = endpoint
        self.join = join
        self.channel = endpoint.dial(host)
        self.timeline = Timeline()
        self.farewell: Farewell | None = None
        self.lost = False
        self.local_log: LocalLog | None = None  # A train's.
        self._welcome: Welcome | None = None
        self._wanted: list[tuple[str, Offer]] = []
        self._download: Download | None = None
        self._health = Health()
        self._health_beat = Beat(0.25)
        self.channel.send(join._replace(release=railsim_version()))

    @property
    def welcome(self) -> Welcome:
        assert self._welcome is not None
        return self._welcome

    @property
    def equipped(self) -> bool:
        """Whether the host has said welcome, and every file is here."""
        return self._welcome is not None and self._download is None

    @property
    def silent_s(self) -> float:
        return self.endpoint.now_s() - self.channel.heard_s

    @property
    def over(self) -> bool:
        """Whether nothing more will come on this channel."""
        return bool(self.farewell or self.channel.forgotten or self.lost)

    def host_s(self) -> float:
        """What the host's own clock reads."""
        return self.endpoint.now_s() + self.channel.clock.offset_s

    def receive(self) -> list[tuple[Channel, Message]]:
        """What has come that is not about membership. Raises InputError if turned away."""
        others = [
            (channel, message)
            for channel, message in self.endpoint.receive()
            if channel is not self.channel or not self._take(message)
        ]
        self.lost = self.channel.open and self.silent_s > PATIENCE_S
        if (other := self.channel.other_version) is not None:
            raise InputError(
                written(self.channel.address),
                f"the host speaks version {other} of the protocol, and this railsim version "
                f"{VERSION}. Check that both machines have the same railsim --version.",
            )
        return others

    def read_inputs(self) -> Inputs:
        paths = {name: cached_path(offer, name) for name, offer in offers(self.welcome).items()}
        plan, network = load(paths[PLAN_FILE], Plan), read_network(paths[ROAD_FILE])
        files = paths[ROAD_FILE], paths[OBJECT_FILE], paths[MODEL_FILE]
        sounds = zip(plan.sounds, self.welcome.sounds, strict=False)  # A train is offered none.
        sound_paths = {name: cached_path(each, name) for name, each in sounds}
        return Inputs(plan, network, *files, sound_paths, paths.get(FONT_FILE))

    def health_due(self, ready: bool, fault: str = "") -> bool:
        changed = (ready, fault) != (self._health.ready, self._health.fault)
        return self._health_beat(self.endpoint.now_s(), changed)

    def report(self, health: Health) -> None:
        self._health = self._completed(health)
        self.channel.publish(encode(self._health))

    def leave(self, health: Health) -> None:
        self.channel.send(Leave(self._completed(health)))

    def _completed(self, health: Health) -> Health:
        loss = max(health.loss, self.channel.counters.loss)
        return health._replace(loss=loss, dropped=tuple(self.endpoint.dropped.items()))

    def _take(self, message: Message) -> bool:
        match message:
            case Timeline():
                if message.revision >= self.timeline.revision and self.channel.clock.known:
                    self.timeline = message
            case Rejection(reason):
                raise InputError(written(self.channel.address), reason)
            case Welcome() if self._welcome is None:
                self._unpack(message)
            case Piece() if self._download:
                self._store(self._download.take(message))
            case Farewell():
                self.farewell = message
            case _:
                return False
        return True

    def _unpack(self, welcome: Welcome) -> None:
        self._welcome = welcome
        draws = self.join.role not in (Role.TRAIN, Role.CONSOLE)
        self._wanted = [
            (name, offer)
            for name, offer in offers(welcome).items()
            if (draws or name != OBJECT_FILE) and not is_cached(offer, name)
        ]
        if welcome.log:
            self.local_log = LocalLog(welcome.session, welcome.train, welcome.log)
            if not self.local_log.continues_the_hosts():
                self._wanted.append((_LOG, welcome.log))
        self._fetch_next()

    def _store(self, content: bytes | None) -> None:
        if content is None:
            return
        name, offer = self._wanted.pop(0)
        if name == _LOG and self.local_log:
            self.local_log.replace(content)
        else:
            keep(offer, name, content)
        self._fetch_next()

    def _fetch_next(self) -> None:
        self._download = Download(self.channel, self._wanted[0][1]) if self._wanted else None
