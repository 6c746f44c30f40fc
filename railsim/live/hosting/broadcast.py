"""What the host tells each workstation, again and again."""

from functools import cache

from libnet.codec import encode
from libnet.messages import Prompt
from libnet.pages import paginate
from libnet.protocol import (
    CAB_DISPLAYS,
    Introduction,
    Question,
    Recollection,
    Role,
    Roster,
    Timeline,
)
from libnet.udp import is_loopback
from railsim.live.hosting.pace import Beat
from railsim.live.hosting.seat import Seat
from railsim.live.hosting.traffic import Traffic


class Broadcast:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic
        self._questions: dict[str, Question] = {}  # By train; the dispatchers' has none.
        self._map_beat, self._roster_beat = Beat(0.1), Beat(0.5)
        self._timeline_beat = Beat(0.05)
        self._revision = -1
        self._requests = 0

    def ask(self, prompt: Prompt | None, train_id: str) -> None:
        self._questions[train_id] = Question(prompt)

    def answer(self, prompt_id: str, train_id: str) -> bool:
        """Withdraw the open prompt, if this is it."""
        (prompt,) = self._questions.get(train_id, Question(None))
        if prompt is None or prompt.id != prompt_id:
            return False
        self.ask(None, train_id)
        return True

    def send(self, seats: list[Seat], timeline: Timeline, now_s: float) -> None:
        if self._timeline_beat(now_s, anyway=timeline.revision != self._revision):
            self._revision, clock = timeline.revision, encode(timeline)
            for seat in seats:
                seat.channel.publish(clock)
        loaded = [seat for seat in seats if seat.health]
        lead_in = self._traffic.lead_in
        recorded = lead_in.frame_at(timeline.at(now_s)) if lead_in else None
        self._send_to_trains_and_cabs(loaded, recorded.cabs if recorded else {})
        for seat in loaded:
            question = self._questions.get(seat.train)
            asked = seat.role is Role.DISPATCHER or seat.role in CAB_DISPLAYS
            if asked and question and question is not seat.question:
                seat.question = question
                seat.channel.send(question)
        desks = [seat for seat in loaded if seat.role in (Role.DISPATCHER, Role.CONSOLE)]
        is_asked = self._traffic.requests != self._requests  # A desk sees its answer at once.
        if desks and self._map_beat(now_s, anyway=is_asked):
            self._requests = self._traffic.requests
            for page in paginate(recorded.railway if recorded else self._traffic.railway_state()):
                for seat in desks:
                    seat.channel.publish(page)
        consoles = [seat for seat in desks if seat.role is Role.CONSOLE]
        if consoles and self._roster_beat(now_s):
            roster = encode(Roster(tuple(seat.member() for seat in seats)))
            for seat in consoles:
                seat.channel.publish(roster)

    def _send_to_trains_and_cabs(self, seats: list[Seat], past: dict[str, Recollection]) -> None:
        surroundings = cache(lambda train_id: encode(self._traffic.surroundings(train_id)))
        for seat in seats:
            if seat.role in CAB_DISPLAYS:
                self._introduce(seat)
            if recollection := past.get(seat.train):
                _recall(seat, recollection)
            if seat.role is Role.TRAIN or (seat.relayed and not recollection):
                seat.channel.publish(surroundings(seat.train))
            if (
                seat.relayed
                and not recollection
                and (state := self._traffic.live_state(seat.train))
            ):
                seat.channel.publish(encode(state))

    def _introduce(self, display: Seat) -> None:
        train = self._traffic.seat_of(display.train)
        source = train.channel if train and _can_reach(display, train) else display.channel
        if source is not display.introduced_to:
            display.introduced_to = source
            display.channel.send(Introduction(None if display.relayed else source.address))


def _recall(seat: Seat, recollection: Recollection) -> None:
    if seat.relayed:
        for message in recollection:
            seat.channel.publish(encode(message))
    elif seat.role is Role.TRAIN and seat.recollection is not recollection:
        seat.recollection = recollection
        seat.channel.send(recollection)


def _can_reach(display: Seat, train: Seat) -> bool:
    """A program that joined over loopback listens only there."""
    local = {is_loopback(seat.channel.address) for seat in (display, train)}
    return len(local) == 1 and not display.join.relayed and display.barred_from is not train.channel
