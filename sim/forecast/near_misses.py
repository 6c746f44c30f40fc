"""Near misses: spells that end with no accident, but with little time or little room to spare."""

from typing import Final

from libdb.vocabulary import Danger
from librail.forking import Stateful
from librail.tracks import track_position
from librail.units import KMH_PER_MS, TICK_S, TICKS_PER_S
from sim.events import NearMissEnded
from sim.forecast.margins import Encounter
from sim.forecast.threats import NEVER_S, Threat
from sim.trainset import Trainset
from sim.visibility import place_of

GONE_FOR_TICKS: Final = TICKS_PER_S  # The railway's word of a collision is never later than this.
CLOSE_S: Final = 3.0  # With a margin this near to the bound, a spell is followed closely.
SAME_PLACE_M: Final = 1.0


class Spell(Stateful):
    """From when a train first leaves its planned braking curve for a threat, or has none."""

    def __init__(self, threat: Threat, place: str) -> None:
        self.danger = threat.danger
        self.position_m = threat.position_m
        self.place = place
        self.seen_at_tick = 0
        self.is_threatening = False  # Whether the present braking will not do.
        self.is_hurried = False  # Whether the train has yet to come back under a planned curve.
        self.is_settled = False
        self.margin_s = NEVER_S  # The least, with the time and the speed then.
        self.at_s = 0.0
        self.speed_kmh = 0.0

    def is_for(self, threat: Threat) -> bool:
        is_there = abs(threat.position_m - self.position_m) < SAME_PLACE_M
        return threat.danger is self.danger and (is_there or self.danger is Danger.TRAIN)


class NearMisses(Stateful):
    def __init__(self, trainset: Trainset) -> None:
        self._trainset = trainset
        self._margin_s: float = trainset.settings.near_miss.margin_s
        self._gap_m: float = trainset.settings.near_miss.gap_m
        self._spells: list[Spell] = []
        self._accidents = 0

    def review(self, encounters: list[Encounter]) -> bool:
        """Of the true ones. Says whether to look again very soon."""
        trainset, is_close = self._trainset, False
        for spell in self._spells:
            spell.is_threatening = False
        for encounter in encounters:
            if encounter.danger is not Danger.SIGNAL:
                self._follow(encounter)
                is_near = encounter.margin_s < self._margin_s + CLOSE_S
                is_close = is_close or (is_near and encounter.is_pressing())
        if self._spells:
            has_crashed = len(trainset.accidents) > self._accidents or trainset.accident is not None
            for spell in self._spells:
                spell.is_settled = spell.is_settled or has_crashed
            self._close_spells(encounters)
        self._accidents = len(trainset.accidents)
        return is_close

    def is_idle(self) -> bool:
        """Whether a review with no encounters would change nothing."""
        return not self._spells and self._accidents == len(self._trainset.accidents)

    def end(self) -> None:
        """A spell counts if the session ends with the accident averted."""
        for spell in self._spells:
            if not spell.is_threatening:
                self._settle(spell, None)

    def _follow(self, encounter: Encounter) -> None:
        trainset, threat, spell = self._trainset, encounter.threat, self._spell_for(encounter)
        if spell is None:
            if encounter.is_planned or trainset.motion.speed_ms == 0.0:
                return
            spell = Spell(threat, self._place_of(threat))
            self._spells.append(spell)
        spell.seen_at_tick = trainset.tick
        spell.is_threatening = spell.is_threatening or encounter.margin_s < NEVER_S
        if not encounter.is_planned:
            spell.is_hurried = True
        elif not trainset.arbiter.latched and trainset.arbiter.demand > -1.0:
            spell.is_hurried = False
        if encounter.is_pressing() and encounter.margin_s < spell.margin_s:
            spell.margin_s, spell.at_s = encounter.margin_s, trainset.tick * TICK_S
            spell.speed_kmh = trainset.motion.speed_ms * KMH_PER_MS

    def _spell_for(self, encounter: Encounter) -> Spell | None:
        for spell in self._spells:
            if spell.is_for(encounter.threat):
                return spell
        return None

    def _close_spells(self, encounters: list[Encounter]) -> None:
        trainset, motion = self._trainset, self._trainset.motion
        for spell in self._spells:
            if trainset.tick >= spell.seen_at_tick + GONE_FOR_TICKS:
                self._settle(spell, None)
            elif motion.speed_ms == 0.0 and not spell.is_threatening:
                gaps_m = [
                    each.threat.position_after_m(0.0) - motion.position_m
                    for each in encounters
                    if spell.is_for(each.threat) and each.threat.speed_ms >= 0.0
                ]
                if gaps_m:
                    self._settle(spell, min(gaps_m))
        latest_tick = trainset.tick - GONE_FOR_TICKS
        self._spells = [spell for spell in self._spells if spell.seen_at_tick > latest_tick]

    def _settle(self, spell: Spell, gap_m: float | None) -> None:
        is_short = gap_m is not None and gap_m <= self._gap_m and spell.is_hurried
        if (is_short or spell.margin_s <= self._margin_s) and not spell.is_settled:
            spell.is_settled, has_margin = True, spell.margin_s < NEVER_S
            margin_s = spell.margin_s if has_margin else None
            at_s = spell.at_s if has_margin else self._trainset.tick * TICK_S
            self._trainset.events.emit(
                NearMissEnded(spell.danger, spell.place, at_s, spell.speed_kmh, margin_s, gap_m)
            )

    def _place_of(self, threat: Threat) -> str:
        line = self._trainset.line
        if threat.danger is Danger.VEHICLE:
            return line.network.crossings[threat.item].name
        if threat.danger is Danger.SWITCH:
            return line.network.connections[threat.item].name
        for obstruction in line.surroundings.obstructions:
            if threat.danger is Danger.OBSTRUCTION and obstruction.hazard.number == threat.item:
                return place_of(line, obstruction)
        track, post_m = track_position(line.network, line.course.place(threat.position_m))
        return f"{threat.danger} at {round(post_m)} m on {track}"
