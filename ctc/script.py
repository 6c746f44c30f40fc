"""The commands that a scenario gives.

Each waits for the event that it follows and for its time, then for its train's odometer and
conditions, which only that train can watch, and then for a train to come near its place.
"""

from typing import Final

from ctc.approaches import Approaches, Site
from ctc.infrastructure import Infrastructure
from libdb.changes import changed_event
from libdb.plan import Plan, ScriptedEvent
from libdb.rules import Rule
from libdb.schedule import Schedule
from libdb.vocabulary import SCENARIO, Action, Reason
from libnet.hazards import HAZARDS_ON_TRACK
from libnet.messages import Command
from librail.forking import Stateful
from librail.network import NONE
from librail.random_streams import Seed, stream
from librail.tracks import find_track
from librail.units import TICK_S, ticks

FOR_A_TRAIN: Final = (Action.FAIL, Action.DISTRACT, Action.REQUEST_TAKEOVER, Action.DROP_LINK)
_AT_A_CROSSING: Final = (Action.STICK_VEHICLE, Action.FAIL_CROSSING)


class RailwayScript(Stateful):
    """Events are numbered from 1, in the scenario's order."""

    def __init__(self, plan: Plan, infrastructure: Infrastructure) -> None:
        self._infrastructure = infrastructure
        self._subjects = plan.subject_ids
        self._is_numbered = Rule.DEGRADED_WORKING in plan.rules
        self._events: dict[int, ScriptedEvent] = {}
        self._followers: dict[int, list[int]] = {}
        self._free_at_tick: dict[int, int] = {}  # Of those that wait for nothing but their time.
        self._by_tick = Schedule()
        self._with_trains: set[int] = set()
        self._answered: list[int] = []
        self._approaches = Approaches()
        self._given: list[int] = []
        for number, event in enumerate(plan.cues, 1):
            if not event.is_left_to_train:
                self._events[number] = _drawn(event, plan.seed, number, {})
                if event.after:
                    self._followers.setdefault(event.after, []).append(number)
                else:
                    self._await_time(number, 0)

    def reseed(self, seed: Seed) -> None:
        """Draw again the figures of each event that still waits for another, or for its time."""
        tick = self._infrastructure.events.tick
        for numbers in self._followers.values():
            for number in numbers:
                self._events[number] = _drawn(self._events[number], seed, number, {})
        for number, free_tick in self._free_at_tick.items():
            passed_s = {"at_s": tick * TICK_S, "delay_s": (tick - free_tick) * TICK_S}
            self._events[number] = _drawn(self._events[number], seed, number, passed_s)
        self._reschedule()

    def revise(self, number: int, key: str, text: str) -> Reason | None:
        """Change one key of an event that is still to come. Gives the reason if it is too late."""
        is_following = any(number in numbers for numbers in self._followers.values())
        is_untimed = is_following or number in self._free_at_tick
        if number in self._given:
            return Reason("too_late", "That event has happened already")
        if number not in self._events:
            return Reason("unknown_event", "The railway does not give that event")
        if key in ("at_s", "delay_s") and not is_untimed:
            return Reason("too_late", "The time of that event has passed")
        try:
            self._events[number] = changed_event(self._events[number], key, text)
        except ValueError as error:
            return Reason("bad_setting", str(error))
        self._reschedule()
        return None

    def may_be_due(self, tick: int) -> bool:
        if self._by_tick.next_at <= tick or self._answered:
            return True
        return self._approaches.may_be_due(self._infrastructure.running, tick)

    def take_due(self, tick: int) -> list[int]:
        """In the scenario's order."""
        ready, self._answered = self._answered, []
        for number in self._by_tick.take_due(float(tick)):
            del self._free_at_tick[number]
            if not self._awaits_train(number):
                ready.append(number)
        due = [number for number in ready if not self._awaits_approach(number)]
        due += self._approaches.take_due(self._infrastructure.running, tick)
        self._given += due
        return sorted(due)

    def command(self, number: int) -> Command:
        event = self._events[number]
        command = Command(event.action, event.value, event.target, sender=SCENARIO)
        if not self._is_numbered:
            return command
        if event.action in HAZARDS_ON_TRACK:
            command = command._replace(track=event.track, from_m=event.from_m, to_m=_end_m(event))
        return command._replace(
            text=event.text,
            train=event.train,
            for_s=event.for_s,
            contrast=event.contrast,
            sound=event.sound,
            event=number,
        )

    def took_effect(self, number: int) -> None:
        for follower in self._followers.pop(number, []):
            self._await_time(follower, self._infrastructure.events.tick)

    def hear_trigger(self, number: int) -> None:
        if number in self._with_trains:
            self._with_trains.remove(number)
            self._answered.append(number)

    def _reschedule(self) -> None:
        self._by_tick = Schedule()
        for number, free_tick in list(self._free_at_tick.items()):
            self._await_time(number, free_tick)

    def _await_time(self, number: int, free_tick: int) -> None:
        event, self._free_at_tick[number] = self._events[number], free_tick
        self._by_tick.add(float(max(ticks(event.at_s), free_tick + ticks(event.delay_s))), number)

    def _awaits_train(self, number: int) -> bool:
        event = self._events[number]
        if not (event.when or event.at_m > 0.0):
            return False
        self._with_trains.add(number)
        trigger = Command(Action.TRIGGER, event.at_m, sender=SCENARIO, event=number)
        for train_id in [event.train] if event.train else self._subjects:
            self._infrastructure.relay(train_id, trigger)
        return True

    def _awaits_approach(self, number: int) -> bool:
        event, infrastructure = self._events[number], self._infrastructure
        within = event.within_m if event.within_s is None else event.within_s
        if within is None:
            return False
        if event.action in _AT_A_CROSSING:
            site = Site(infrastructure.names.crossings[event.target])
        else:
            track, ends_m = (
                find_track(infrastructure.network, event.track),
                (event.from_m, _end_m(event)),
            )
            site = Site(NONE, track, min(ends_m), max(ends_m))
        self._approaches.add(number, site, event.train, within, event.within_s is not None)
        return True


def _end_m(event: ScriptedEvent) -> float:
    return event.from_m if event.to_m is None else event.to_m


def _drawn(
    event: ScriptedEvent, seed: Seed, number: int, floors: dict[str, float]
) -> ScriptedEvent:
    """Each figure has its own stream, and is known not to lie under its floor."""
    figures: dict[str, float] = {}
    for field, (low, high) in event.drawn.items():
        least = min(max(low, floors.get(field, low)), high)
        figures[field] = least + (high - least) * stream(seed, "event", number, field).random()
    return event.model_copy(update=figures) if figures else event
