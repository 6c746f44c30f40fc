"""What a dispatcher is in the middle of: setting a route, or weighing a change for a train."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ctc.display import wording
from ctc.display.bars import Choice
from ctc.display.indications import Indications
from libdb.plan import Plan
from libdb.vocabulary import Action, InstructionKind
from libnet.hazards import restriction_on
from libnet.messages import Command, RailwayState, TrainMarker
from libnet.prediction import Predictor, Preview
from librail.areas import areas_by_block, areas_by_connection
from librail.network import Network, block_of, signal_name
from librail.tracks import track_position
from librail.units import KMH_PER_MS, METRES_PER_MILE
from libui import palette
from libui.plan.sites import Site, SiteKind

_RESTRICTIONS_KMH = {
    "kmh": (40.0, 80.0, 160.0),
    "mph": tuple(mph * METRES_PER_MILE / 1000 for mph in (20, 50, 100)),
}
_PLATFORMS_SHOWN = 3
_LEAST_DELAY_S = 5.0  # A train that changes by less is not named.


class Menu(NamedTuple):
    line: wording.Phrase
    choices: list[Choice]


class Work:
    def __init__(
        self, plan: Plan, send: Callable[[Command], None], predictor: Predictor | None
    ) -> None:
        self._plan, self._send, self._predictor = plan, send, predictor
        self.sets_routes = False  # Or else a click on a signal holds it.
        self.entrance: int | None = None
        self.proposal: Command | None = None
        self.preview: Preview | None = None
        self.goes_first: bool | None = None  # While the other train of an order is awaited.
        self._page = 0

    def change_tool(self) -> None:
        self.sets_routes, self.entrance = not self.sets_routes, None

    def let_go(self) -> bool:
        """Says whether anything was under way."""
        was_busy = (self.entrance, self.proposal, self.goes_first) != (None, None, None)
        self.entrance = self.proposal = self.preview = self.goes_first = None
        self._page = 0
        return was_busy

    def choose_signal(self, indications: Indications, signal: int) -> None:
        """As a route's entrance, or then as its exit."""
        entrance, self.entrance = self.entrance, signal if self.entrance is None else None
        if entrance is not None and entrance != signal:
            names = [signal_name(indications.network, each) for each in (entrance, signal)]
            self._send(Command(Action.SET_ROUTE, target=names[0], text=names[1]))

    def propose(self, request: Command) -> None:
        self.let_go()
        self.proposal = request

    def propose_order(self, first: str, second: str) -> None:
        self.propose(Command(Action.CHANGE_ORDER, target=second, train=first))

    def confirm(self) -> None:
        if self.proposal:
            self._send(self.proposal)
            self.let_go()

    def await_preview(self, state: RailwayState) -> bool:
        """Says whether it has just come."""
        if self.proposal and self._predictor and not self.preview:
            self.preview = self._predictor.preview(state, self.proposal)
            return self.preview is not None
        return False

    def menu(self, indications: Indications, chosen: Site | None, followed: str) -> Menu:
        if self.proposal:
            return self._for_proposal(self.proposal)
        drop = Choice("drop", "Drop", self.let_go)
        if self.goes_first is not None:
            return Menu(wording.Phrase("Click the other train", palette.BLUE), [drop])
        if self.entrance is not None:
            name = signal_name(indications.network, self.entrance)
            cancel = partial(self._cancel, name)
            line = wording.Phrase(f"From {name}: click the exit signal", palette.BLUE)
            return Menu(line, [Choice("cancel route", "Cancel route", cancel), drop])
        trains = [train for train in indications.state.trains if train.train == followed]
        if chosen is not None and chosen.kind is not SiteKind.CROSSING:
            return self._for_site(indications, chosen)
        if trains:
            return self._for_train(indications, trains[0])
        is_automatic = not indications.manual_areas
        hint = "Click a route's entrance signal" if self.sets_routes else "Click a block or a train"
        return Menu(
            wording.Phrase(hint, palette.FAINT),
            [self._tool(), self._automatic("", "All areas", is_automatic)],
        )

    def _tool(self) -> Choice:
        return Choice("set routes", "Set routes", self.change_tool, self.sets_routes)

    def _automatic(self, area: str, label: str, is_on: bool) -> Choice:
        request = Command(Action.SET_AUTOMATIC, float(not is_on), area)
        text = f"{label}: {'automatic' if is_on else 'by hand'}"
        return Choice("automatic", text, partial(self._send, request), not is_on)

    def _cancel(self, signal: str) -> None:
        self._send(Command(Action.CANCEL_ROUTE, target=signal))
        self.let_go()

    def _for_site(self, indications: Indications, site: Site) -> Menu:
        network = indications.network
        if site.kind is SiteKind.SWITCH:
            area, choices = areas_by_connection(network)[site.number], [self._tool()]
            title = f"Switch {network.connections[site.number].name}"
        else:
            block = site.number if site.kind is SiteKind.BLOCK else block_of(site.number)
            area, choices = areas_by_block(network)[block], self._for_block(indications, block)
            title = f"Block {network.blocks[block].name}"
        name = network.stations[area].name
        automatic = self._automatic(name, "Area", area not in indications.manual_areas)
        return Menu(wording.Phrase(f"{title} · Area {name}"), [*choices, automatic])

    def _for_block(self, indications: Indications, block: int) -> list[Choice]:
        network, hazards = indications.network, indications.state.hazards
        name, is_blocked = network.blocks[block].name, block in indications.blocked
        blocking = Command(Action.UNBLOCK_TRACK if is_blocked else Action.BLOCK_TRACK, target=name)
        choices = [Choice("block", "Block track", partial(self._send, blocking), is_blocked)]
        laid = restriction_on(network, block, hazards)
        for speed_kmh in _RESTRICTIONS_KMH[self._plan.settings.cab.units]:
            is_laid = laid is not None and laid.value == speed_kmh
            action = Action.LIFT_RESTRICTION if is_laid else Action.LAY_RESTRICTION
            figure = wording.speed_number(self._plan, speed_kmh / KMH_PER_MS)
            press = partial(self._send, Command(action, speed_kmh, name))
            text = f"{figure} {wording.speed_unit(self._plan)}"
            choices.append(Choice(f"restrict {figure}", text, press, is_laid))
        return choices

    def _for_train(self, indications: Indications, train: TrainMarker) -> Menu:
        network, calls = indications.network, self._plan.train(train.train).calls
        choices = [
            Choice("go before", "Go before", partial(setattr, self, "goes_first", True)),
            Choice("go after", "Go after", partial(setattr, self, "goes_first", False)),
        ]
        to_come = dict.fromkeys(
            call.station for call in calls[train.next_call + train.at_station :]
        )
        pages = [page for station in to_come for page in _platform_pages(network, station)]
        if not pages:
            return Menu(wording.Phrase(f"Train {train.train}"), choices)
        station, platforms = pages[self._page % len(pages)]
        own = self._roads_of(indications.state, train.train)
        for track, road in platforms:
            request = Command(
                Action.CHANGE_PLATFORM, target=station, train=train.train, track=track
            )
            press = partial(self.propose, request)
            choices.append(Choice(f"platform {track}", track, press, road in own))
        if len(pages) > 1:
            choices.append(Choice("more", "›", partial(setattr, self, "_page", self._page + 1)))
        return Menu(wording.Phrase(f"Train {train.train} · Platform at {station}"), choices)

    def _roads_of(self, state: RailwayState, train: str) -> set[int]:
        """Those that it has been given as a platform, or else those that it holds."""
        platforms = (each for each in state.instructions if each.kind is InstructionKind.PLATFORM)
        held = {lane.road for route in state.routes if route.train == train for lane in route.lanes}
        return {each.item for each in platforms if each.train == train} or held

    def _for_proposal(self, request: Command) -> Menu:
        what = f"Put {request.train} before {request.target}"
        if request.action is Action.CHANGE_PLATFORM:
            what = f"Send {request.train} to {request.track}"
        choices = [Choice("confirm", what, self.confirm, True), Choice("drop", "Drop", self.let_go)]
        if self.preview is None:
            waiting = "Working out the delay" if self._predictor else ""
            return Menu(wording.Phrase(waiting, palette.MUTED), choices)
        if self.preview.refusal:
            return Menu(wording.Phrase(self.preview.refusal, palette.ORANGE), choices)
        return Menu(delay_words(self.preview.delays_s), choices)


def _platform_pages(network: Network, number: int) -> list[tuple[str, list[tuple[str, int]]]]:
    """A station's name with a few of its tracks and roads at a time. One alone is no choice."""
    station = network.stations[number]
    platforms = list({track_position(network, m)[0]: m.road for m in station.marks}.items())
    starts = range(0, len(platforms), _PLATFORMS_SHOWN) if len(platforms) > 1 else []
    return [(station.name, platforms[start : start + _PLATFORMS_SHOWN]) for start in starts]


def delay_words(delays_s: dict[str, float]) -> wording.Phrase:
    """The total, and then the trains that gain or lose most."""
    changed = sorted(delays_s.items(), key=lambda each: -abs(each[1]))
    named = [f"{n} {wording.signed_time(s)}" for n, s in changed if abs(s) >= _LEAST_DELAY_S]
    if not named:
        return wording.Phrase("No change in delay")
    total_s = sum(delays_s.values())
    text = " · ".join([f"Total delay {wording.signed_time(total_s)}", *named])
    return wording.Phrase(text, palette.YELLOW if total_s > 0 else palette.GREEN)
