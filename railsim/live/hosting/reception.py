"""Where the host takes in what workstations send, and hands out what they need to begin."""

import secrets
from collections.abc import Callable
from typing import Final

from libdb.inputs import PLAN_FILE, Inputs
from libdb.vocabulary import Action
from libnet.codec import Message
from libnet.endpoint import Endpoint
from libnet.envelope import Drop
from libnet.messages import Command, Refusal, TrainReport, TrainState
from libnet.protocol import (
    Fetch,
    Health,
    Introduction,
    Join,
    Leave,
    LogRows,
    Placement,
    Role,
    Welcome,
    permits,
    signed,
)
from railsim.engine.session.meta import WindowRecord
from railsim.live.hosting.seat import Seat
from railsim.live.hosting.traffic import Traffic
from railsim.live.hosting.transfer import Upload, offer_of
from railsim.live.hosting.workstations import Workstations

_MOST_PLACEMENTS: Final = 500


class Reception:
    def __init__(
        self,
        inputs: Inputs,
        endpoint: Endpoint,
        workstations: Workstations,
        traffic: Traffic,
        obey: Callable[[Command, Seat], str],
    ) -> None:
        self._endpoint = endpoint
        self._workstations = workstations
        self._traffic = traffic
        self._obey = obey
        self._session_id = secrets.token_hex(8)
        plan_path = inputs.road_path.with_name(PLAN_FILE)
        paths = (plan_path, inputs.road_path, inputs.object_path, inputs.model_path)
        sounds = [inputs.sounds[name] for name in inputs.plan.sounds]
        self._files = [(offer_of(path), path) for path in [*paths, *sounds]]
        font = inputs.font_path
        self._fonts = [(offer_of(font), font)] if font else []
        self.windows: list[WindowRecord] = []

    def receive(self) -> None:
        for channel, message in self._endpoint.receive():
            if seat := self._workstations.seats.get(channel):
                if not self._take(seat, message):
                    self._endpoint.dropped[Drop.FORBIDDEN] += 1
            elif isinstance(message, Join):
                self._workstations.apply(channel, message)
        for seat in self._workstations.seats.values():
            if seat.upload and not seat.upload.feed():
                seat.upload = None

    def welcome(self) -> None:
        for seat in self._workstations.admit():
            if seat.role is Role.TRAIN:
                self._traffic.hand_over(seat)
        for seat in self._workstations.seats.values():
            if not seat.welcomed and (welcome := self._welcome_for(seat)):
                seat.welcomed = True
                seat.channel.send(welcome)

    def _welcome_for(self, seat: Seat) -> Welcome | None:
        plan, road, objects, model, *sounds = [offer for offer, _ in self._files]
        welcome = Welcome(self._session_id, seat.name, seat.train, plan, road, objects, model)
        if seat.role is not Role.TRAIN:
            font = next((offer for offer, _ in self._fonts), None)
            return welcome._replace(sounds=tuple(sounds), font=font)
        # A train may have to fetch its log, so all of that must be on the disk first.
        log, driver = self._traffic.log(seat.train), self._traffic.taken()[seat.train]
        relayed = self._traffic.first_relayed(seat.train)
        return (
            welcome._replace(log=log.offer, driver=driver, relayed=relayed) if log.stored else None
        )

    def _take(self, seat: Seat, message: Message) -> bool:
        """False if it is not this workstation's to send."""
        match message:
            case TrainState() | TrainReport() | LogRows() if seat.role is Role.TRAIN:
                return seat.welcomed and self._traffic.hear(seat, message)
            case Health():
                seat.health = message
            case Command(Action.NOTICE) if seat.role is Role.TRAIN:
                return seat.welcomed and self._traffic.name_driver(seat.train, message)
            case Command(relayed=True) if seat.role is Role.TRAIN:
                return seat.welcomed and self._traffic.hear_command(seat.train, message)
            case Command():
                return self._command(seat, message)
            case Introduction(None):
                self._workstations.relay(seat)
            case Placement() if seat.role is not Role.TRAIN:
                self._place(seat, message)
            case Fetch(digest):
                return self._serve(seat, digest)
            case Leave(health):
                seat.health = health
                self._workstations.release(seat, expected=self._traffic.over)
            case _:
                return False
        return True

    def _command(self, seat: Seat, command: Command) -> bool:
        if not permits(seat.role, command.action, self._traffic.taken().get(seat.train)):
            return False
        seat.has_commanded = True
        if reason := self._obey(signed(command, seat.name, seat.train), seat):
            seat.channel.send(Refusal(self._traffic.time_s, seat.name, reason))
        return True

    def _place(self, seat: Seat, placement: Placement) -> None:
        fields = placement._asdict()
        fields["areas"] = {each.name: each[1:] for each in placement.areas}
        at_s = round(self._traffic.time_s, 3)
        earlier = [each for each in self.windows if (each.program, each.at_s) != (seat.name, at_s)]
        if len(earlier) < _MOST_PLACEMENTS:
            self.windows = [*earlier, WindowRecord(program=seat.name, at_s=at_s, **fields)]

    def _serve(self, seat: Seat, digest: str) -> bool:
        files = [*self._files, *self._fonts]
        if seat.role is Role.TRAIN:
            log = self._traffic.log(seat.train)
            files.append((log.offer, log.path))
        for offer, path in files:
            if offer.digest == digest:
                seat.upload = Upload(seat.channel, path, offer.size)
                return True
        return False
