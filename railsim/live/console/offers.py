"""What the console can make happen to the chosen train or ahead of it, in rows of buttons."""

from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple

from ctc.display import wording
from ctc.display.radio import Offer, authorities_for, orders_for
from libdb.vocabulary import UNSUPERVISED, WAYS_TO_FAIL, Action, Equipment, Obstacle, Shows
from libnet.hazards import EQUIPMENT_FAILURES
from libnet.messages import Command
from librail.course import Course
from librail.network import ConnectionKind, block_of, connection_ahead, signal_name
from librail.tracks import find_track, track_extent, track_position
from libui.buttons import Press
from libui.units import UNITS
from railsim.live.console.desk import ConsoleDesk

DISTANCES_M: Final = (300.0, 600.0, 1000.0, 2000.0, 4000.0)
STRETCH_M: Final = 1500.0
RESTRICTION_KMH: Final = 60.0
POOR_ADHESION: Final = 0.03
DISTRACTION_S: Final = 30.0
_DROP_S: Final = 5.0
_MOST_LISTED: Final = 3
_EQUIPMENT: Final = {Equipment.ATP: "ATP", Equipment.CAB_SIGNAL: "Cab signal"}


class Choice(NamedTuple):
    name: str
    text: str
    press: Press | None
    lit: bool = False


class Row(NamedTuple):
    title: str
    choices: list[Choice]


def cab_rows(desk: ConsoleDesk) -> list[Row]:
    train = desk.train_id

    def failures(shows: Shows, how: str) -> list[Choice]:
        choices = []
        for each in Equipment:
            command, text = Command(Action.FAIL, 0.0, each, shows, train), _EQUIPMENT.get(each)
            text = text or each.capitalize()
            press = desk.sender(command, f"{text} fails {how}on train {train}")
            choices.append(Choice(f"{each} {shows}", text, press))
        return choices

    distract = Command(Action.DISTRACT, train=train, for_s=DISTRACTION_S)
    drop = Command(Action.DROP_LINK, train=train, for_s=_DROP_S)
    takeover = Command(Action.REQUEST_TAKEOVER, train=train)
    drivers = [
        Offer("takeover", "Ask to take over", takeover),
        Offer("drop", f"Drop the link for {_DROP_S:.0f} s", drop),
        Offer("distract", "Distract, if simulated", distract),
    ]
    return [
        Row(f"A fault that the panel of {train} reports", failures(Shows.FAULT, "")),
        Row("A hidden fault", failures(Shows.NORMAL, "unseen ")),
        Row("The driver", [_choice(desk, each, f"Train {train}: {each.text}") for each in drivers]),
    ]


def line_rows(desk: ConsoleDesk) -> list[Row]:
    course, plan = desk.indications.course_of(desk.train_id), desk.link.inputs.plan
    stretch = _stretch(course, desk.ahead_m) if course and desk.ahead_m < course.end_m else None

    def choice(name: str, text: str, command: Command) -> Choice:
        if stretch is None:
            return Choice(name, text, None)
        track, from_m, to_m = stretch
        command = command._replace(track=track, from_m=from_m, to_m=to_m)
        return Choice(name, text, desk.sender(command, f"{text} at {from_m:,.0f} m on {track}"))

    limit = Command(Action.RESTRICT_SPEED, RESTRICTION_KMH)
    speed = f"{wording.speed_number(plan, RESTRICTION_KMH / 3.6)} {wording.speed_unit(plan)}"
    stretches = [
        choice("restriction", speed, limit),
        choice("boards", "Boards only", limit._replace(text=UNSUPERVISED)),
        choice("unfitted", "No protection", Command(Action.REMOVE_PROTECTION)),
        choice("poor rail", "Poor rail", Command(Action.LOW_ADHESION, POOR_ADHESION)),
    ]
    obstacles = [choice(o, o.capitalize(), Command(Action.OBSTRUCT, target=o)) for o in Obstacle]
    units = UNITS[plan.settings.cab.units]
    distances = [
        Choice(f"ahead {m:.0f}", units.distance(m), partial(desk.aim, m), m == desk.ahead_m)
        for m in DISTANCES_M
    ]
    return [
        Row(f"How far ahead of train {desk.train_id}", distances),
        Row(f"A stretch of {units.distance(STRETCH_M)} from there", stretches),
        Row("An obstruction there", obstacles),
    ]


def signalling_rows(desk: ConsoleDesk) -> list[Row]:
    course = desk.indications.course_of(desk.train_id)
    names = _next_equipment(course) if course else {}

    def row(*actions: Action) -> Row:
        choices, titles = [], []
        for action in actions:
            kind, noun = EQUIPMENT_FAILURES[action]
            name = names.get(noun)
            titles.append(f"{noun} {name}" if name else f"no {noun}")
            for shows in WAYS_TO_FAIL[kind]:
                command = Command(action, target=name, text=shows) if name else None
                text = f"{noun.capitalize()} {'open' if shows is Shows.SET else shows}"
                offer = Offer(f"{noun} {shows}", text, command)
                choices.append(_choice(desk, offer, f"{text}: {name}"))
        return Row(f"Next for train {desk.train_id}: {' and '.join(titles)}", choices)

    return [
        row(Action.FAIL_SIGNAL, Action.FAIL_DETECTION),
        row(Action.FAIL_SWITCH, Action.FAIL_CROSSING),
        _clearing_row(desk),
    ]


def radio_rows(desk: ConsoleDesk) -> list[Row]:
    train, sounds = desk.train_id, desk.link.inputs.plan.sounds
    all_proceed = orders_for("")[2]._replace(name="radio all proceed", text="All proceed")
    orders = [_choice(desk, offer, "") for offer in [*orders_for(train), all_proceed]]
    authorities = [_choice(desk, each, "") for each in authorities_for(desk.indications, train)]
    typed = Choice("say", "What is typed below", desk.say_note if desk.note.strip() else None)
    played = [
        Offer(s, s.removesuffix(".wav"), Command(Action.RADIO, train=train, sound=s))
        for s in sounds
    ]
    return [
        Row(f"An order to train {train}", orders),
        Row("An authority, whether or not it is safe", authorities),
        Row("A message", [typed, *(_choice(desk, offer, "") for offer in played)]),
    ]


PAGES: Final[dict[str, Callable[[ConsoleDesk], list[Row]]]] = {
    "Cab": cab_rows,
    "Line": line_rows,
    "Faults": signalling_rows,
    "Radio": radio_rows,
}


def _clearing_row(desk: ConsoleDesk) -> Row:
    inputs, built_in = desk.link.inputs, len(desk.link.inputs.plan.settings.protection.unfitted)
    hazards = [each for each in desk.indications.state.hazards if each.number > built_in]
    offers = [Offer("clear all", "All", Command(Action.CLEAR_HAZARD))]
    for hazard in hazards[-_MOST_LISTED:]:
        text = wording.hazard(inputs.plan, inputs.network, hazard)
        offers.append(
            Offer(f"clear {hazard.number}", text, Command(Action.CLEAR_HAZARD, hazard.number))
        )
    choices = [_choice(desk, offer, f"Cleared: {offer.text}") for offer in offers]
    return Row(f"Clear a hazard ({len(hazards)} now). All mends the cabs too", choices)


def _choice(desk: ConsoleDesk, offer: Offer, words: str) -> Choice:
    return Choice(offer.name, offer.text, offer.command and desk.sender(offer.command, words))


def _stretch(course: Course, ahead_m: float) -> tuple[str, float, float]:
    """It ends where its track does, if that is sooner."""
    network, start = course.network, course.place(ahead_m)
    track, from_m = track_position(network, start)
    low_m, high_m = track_extent(network, find_track(network, track))
    to_m = min(max(from_m + start.direction * STRETCH_M, low_m), high_m)
    return track, round(from_m, 1), round(to_m, 1)


def _next_equipment(course: Course) -> dict[str, str]:
    """The names of the next signal, the block beyond it, the next switch and the next crossing."""
    network = course.network
    signals = [block.signal for block in course.blocks() if block.signal_m >= 0.0]
    passed = [connection_ahead(network, leg.road, leg.direction) for leg in course.legs[:-1]]
    joints = [network.connections[number] for number in passed]
    found = {
        "signal": [signal_name(network, signal) for signal in signals],
        "block": [network.blocks[block_of(signal)].name for signal in signals[1:]],
        "switch": [each.name for each in joints if each.kind is ConnectionKind.SWITCH],
        "crossing": [network.crossings[number].name for m, number in course.crossings() if m > 0],
    }
    return {noun: names[0] for noun, names in found.items() if names}
