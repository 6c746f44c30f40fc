"""A simulated dispatcher that works the desk as a participant would: one thing at a time.

It goes by what the desk shows, and asks for nothing that a person could not.
"""

from typing import Final

from ctc.desk_diversions import Diversions
from ctc.desk_regulation import orders_to_give
from ctc.desk_routes import route_for
from ctc.infrastructure import Infrastructure
from ctc.simulated_dispatcher import help_for
from libdb.settings import DeskSettings
from libdb.vocabulary import ALARM_PRIORITIES, SIMULATED_DESK, Action
from libnet.messages import Alarm, Command
from librail.forking import Stateful
from librail.random_streams import Seed, stream, varied
from librail.units import ticks

GLANCE_TICKS: Final = ticks(1.0)  # Between two looks at the panel, when it has nothing to do.
STANDING_TICKS: Final = ticks(10.0)  # Before it takes a train to have stopped.
RETRY_TICKS: Final = ticks(30.0)  # Before it makes the same request again.
LEAST_URGENT: Final = max(ALARM_PRIORITIES.values())
SLOWER_BY_PRIORITY: Final = 0.5  # A share of `reaction_s`, for each step down.


class SimulatedDesk(Stateful):
    def __init__(self, infrastructure: Infrastructure, settings: DeskSettings, seed: Seed) -> None:
        self._infrastructure = infrastructure
        self._chance = stream(seed, "desk")
        spread: float = settings.spread_between_dispatchers
        pace = self._chance.uniform(1.0 - spread, 1.0 + spread)
        self._reaction_s: float = pace * settings.reaction_s
        self._decision_s: float = pace * settings.decision_s
        self._miss_chance: float = settings.miss_chance
        self._diversions = Diversions(infrastructure)
        self._newest_alarm = 0
        self._overlooked: list[int] = []
        self._alarm = 0  # The one that it is about to acknowledge.
        self._is_deciding = False
        self._busy_until_tick = 0
        self._asked_at_tick: dict[Command, int] = {}

    def reseed(self, seed: Seed) -> None:
        self._chance = stream(seed, "desk")

    def decide(self, tick: int) -> list[Command]:
        """It gives way to a person at the desk."""
        if tick < self._busy_until_tick or self._infrastructure.is_staffed:
            return []
        if self._alarm:
            number, self._alarm = self._alarm, 0
            return [Command(Action.ACKNOWLEDGE_ALARM, float(number), sender=SIMULATED_DESK)]
        if self._is_deciding:
            self._is_deciding = False
            return self._ask(self._most_pressing(tick), tick)
        alarm, typical_s = self._next_alarm(), 0.0
        if alarm is not None:
            self._alarm = alarm.number
            steps = ALARM_PRIORITIES[alarm.kind] - 1
            typical_s = self._reaction_s * (1.0 + SLOWER_BY_PRIORITY * steps)
        elif self._most_pressing(tick):
            self._is_deciding, typical_s = True, self._decision_s
        busy_ticks = ticks(varied(self._chance, typical_s)) if typical_s else GLANCE_TICKS
        self._busy_until_tick = tick + busy_ticks
        return []

    def _next_alarm(self) -> Alarm | None:
        """The most urgent, and of those the oldest."""
        chosen: Alarm | None = None
        for alarm in self._infrastructure.alarms.listed.values():
            priority = ALARM_PRIORITIES[alarm.kind]
            if alarm.number > self._newest_alarm:
                self._newest_alarm = alarm.number
                if priority == LEAST_URGENT and self._chance.random() < self._miss_chance:
                    self._overlooked.append(alarm.number)
            is_open = not (alarm.acknowledged or alarm.number in self._overlooked)
            if is_open and (chosen is None or priority < ALARM_PRIORITIES[chosen.kind]):
                chosen = alarm
        return chosen

    def _most_pressing(self, tick: int) -> list[Command]:
        """The requests of one job. It looks again when it acts, as the railway has moved on."""
        infrastructure = self._infrastructure
        jobs = [[command] for command in self._diversions.requests(tick)]
        jobs += [[command] for command in orders_to_give(infrastructure, tick)]
        for train in infrastructure.running:
            if train.is_kept:
                jobs.append(route_for(infrastructure, train))
            has_stood = tick >= train.quiet_since_tick + STANDING_TICKS
            if has_stood and not train.is_silent(tick) and infrastructure.radio.emergency is None:
                command = help_for(infrastructure, train, tick)
                if command is not None:
                    jobs.append([command])
        for job in jobs:
            if job and tick >= self._asked_at_tick.get(job[0], -RETRY_TICKS) + RETRY_TICKS:
                return job
        return []

    def _ask(self, job: list[Command], tick: int) -> list[Command]:
        asked = self._asked_at_tick
        for spent in [each for each, at_tick in asked.items() if tick >= at_tick + RETRY_TICKS]:
            del asked[spent]
        for command in job[:1]:
            asked[command] = tick
        return [command._replace(sender=SIMULATED_DESK) for command in job]
