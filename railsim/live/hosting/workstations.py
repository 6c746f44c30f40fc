"""Who is in the session: admitting workstations, turning them away, and noticing their silence."""

from collections.abc import Callable
from itertools import count
from typing import Final

from libdb.plan import Plan
from libfiles.errors import suggest
from libnet.channel import Channel
from libnet.endpoint import Endpoint
from libnet.envelope import Drop
from libnet.protocol import CAB_DISPLAYS, PANELS, Join, Rejection, Role
from libnet.udp import written
from railsim.engine.session.build import railsim_version
from railsim.engine.session.timing import ProgramTiming
from railsim.live.hosting.membership import PATIENCE_S
from railsim.live.hosting.seat import Seat

# A newcomer takes the place of one who has been silent for this long, which is longer than a stall
# that should be survived. One who is heard again after the newcomer's asking keeps it.
_VACANT_AFTER_S: Final = 2.5
_IN_FLIGHT_S: Final = 0.3
_ONE_A_TRAIN: Final = {Role.TRAIN, Role.DRIVING_VIEW, *PANELS}
_MOST_FORMER: Final = 500
_STRANGENESS: Final = {Drop.FORGED: "another key", Drop.OTHER_VERSION: "another version of railsim"}


class Workstations:
    def __init__(
        self, plan: Plan, endpoint: Endpoint, say: Callable[[str], None], announcing: bool
    ) -> None:
        """`announcing`: whether to say who comes and goes, which is no news to a launcher."""
        self.seats: dict[Channel, Seat] = {}
        self._plan = plan
        self._endpoint = endpoint
        self._say = say
        self._announce = say if announcing else lambda _: None
        self._release = railsim_version()
        self._applicants: dict[Channel, tuple[Join, float]] = {}
        self._dismissed: dict[Channel, float] = {}  # When to close each.
        self._former: list[ProgramTiming] = []
        self._strangers: set[str] = set()

    def apply(self, channel: Channel, join: Join) -> None:
        if channel in self._applicants or channel in self._dismissed:
            return
        channel.kept = True
        manned = self._plan.manned_ids
        if join.role is not Role.TRAIN and join.role not in CAB_DISPLAYS:
            join = join._replace(train="")
        elif not join.train and len(manned) == 1:
            join = join._replace(train=manned[0])
        if objection := self._objection(join):
            self._dismiss(channel, objection)
        else:
            self._applicants[channel] = join, self._endpoint.now_s()

    def admit(self) -> list[Seat]:
        """Seat those whose place is free."""
        now_s, admitted = self._endpoint.now_s(), []
        for channel, (join, asked_s) in list(self._applicants.items()):
            rivals = [seat for seat in self.seats.values() if _rivals(seat, channel, join)]
            alive = [seat for seat in rivals if seat.channel.heard_s > asked_s + _IN_FLIGHT_S]
            gone = [seat for seat in rivals if now_s - seat.channel.heard_s > _VACANT_AFTER_S]
            if not all(seat in alive or seat in gone for seat in rivals):
                continue
            del self._applicants[channel]
            holder = next((seat for seat in rivals if seat not in gone), None)
            if holder and join.role in _ONE_A_TRAIN:
                self._dismiss(channel, _taken(holder))
            else:
                admitted.append(self._seat(channel, join, gone[:1]))
        return admitted

    def listen(self, running: bool) -> None:
        """Note who is heard, and how well."""
        now_s = self._endpoint.now_s()
        for seat in list(self.seats.values()):
            silent_s = now_s - seat.channel.heard_s
            heard = silent_s <= self._plan.settings.link_timeout_s
            if heard != seat.heard and seat.clock_error.count:
                self._say(f"{seat.name} {'is heard again' if heard else 'has fallen silent'}.")
                seat.outages += running and not heard
            seat.heard = heard
            if running and seat.ready and (error_s := seat.channel.clock.error_s) is not None:
                seat.clock_error.add(error_s)
            if silent_s > PATIENCE_S and seat.role is not Role.TRAIN:
                self._unseat(seat)
        for machine, drop in self._endpoint.strangers.items():
            if machine not in self._strangers:
                self._strangers.add(machine)
                self._say(f"{machine} is sending with {_STRANGENESS[drop]}, and is ignored.")
        for channel in [channel for channel, due_s in self._dismissed.items() if now_s > due_s]:
            del self._dismissed[channel]
            self._endpoint.close(channel)

    def relay(self, display: Seat) -> None:
        if (train := display.introduced_to) and not display.relayed:
            display.barred_from = train
            self._announce(
                f"{display.name} cannot reach its train at {written(train.address)}, and goes "
                "through the host. Check the firewall there."
            )

    def release(self, seat: Seat, expected: bool) -> None:
        self._unseat(seat)
        if not expected:
            self._announce(f"{seat.name} has left.")

    def timings(self) -> list[ProgramTiming]:
        """Of all who have taken part while the session ran."""
        present = [seat.timing() for seat in self.seats.values() if seat.clock_error.count]
        return self._former + present

    def _unseat(self, seat: Seat) -> None:
        """Its channel stays open for a while, so that its last words are acknowledged."""
        del self.seats[seat.channel]
        seat.gone = True
        self._dismissed[seat.channel] = self._endpoint.now_s() + _VACANT_AFTER_S
        if seat.clock_error.count:
            self._former = [*self._former[-_MOST_FORMER:], seat.timing()]

    def _objection(self, join: Join) -> str:
        known = [train.id for train in self._plan.trains]
        if (join.release or join.role is Role.TRAIN) and join.release != self._release:
            return (
                f"the host runs railsim {self._release}, and this {join.role.word} {join.release}. "
                "Check that both machines have the same railsim --version."
            )
        if join.train in known or not (join.role is Role.TRAIN or join.role in CAB_DISPLAYS):
            return ""
        if not join.train:
            return f"say which train with --id. {suggest('', known)}"
        return f"the session has no train {join.train!r}. Check --id. {suggest(join.train, known)}"

    def _seat(self, channel: Channel, join: Join, replaced: list[Seat]) -> Seat:
        for seat in replaced:
            seat.outages = max(seat.outages, 1)
            self._unseat(seat)
            if seat.role in _ONE_A_TRAIN:
                self._dismiss(seat.channel, f"another {join.role.word} has taken this one's place.")
        stem = f"{join.role.word} {join.train}".strip()
        taken = {seat.name for seat in self.seats.values()}
        names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
        seat = self.seats[channel] = Seat(channel, join, next(n for n in names if n not in taken))
        self._announce(f"{seat.name} has joined from {channel.address[0]}.")
        return seat

    def _dismiss(self, channel: Channel, reason: str) -> None:
        channel.send(Rejection(reason))
        self._dismissed[channel] = self._endpoint.now_s() + PATIENCE_S


def _rivals(seat: Seat, channel: Channel, join: Join) -> bool:
    """Whether the newcomer may be this one started anew."""
    if seat.train != join.train:
        return False
    if join.role in _ONE_A_TRAIN:
        return seat.role is join.role or {seat.role, join.role} <= PANELS
    same_machine = seat.channel.address[0] == channel.address[0]
    return seat.role is join.role and same_machine and seat.health is not None


def _taken(holder: Seat) -> str:
    what = "is taken" if holder.role is Role.TRAIN else f"already has a {holder.role.word}"
    return (
        f"train {holder.train!r} {what}, run from {holder.channel.address[0]}. "
        "Check --id, or end the other one first."
    )
