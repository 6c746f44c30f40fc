"""What the panel and the map draw."""

from itertools import combinations
from types import SimpleNamespace

import pytest

from ctc.display import Dispatcher
from ctc.display.berths import short_numbers
from ctc.display.indications import Indications
from ctc.display.map_view import MapView
from ctc.display.panel_view import PanelView
from ctc.display.view import Scene
from libdb.vocabulary import HazardKind, InstructionKind
from libnet.link import Shadow
from libnet.messages import Instruction, LineHazard, RailwayState, SwitchState, TrainRoute
from librail.network import DOWN, NORMAL, REVERSE, UP, Lane, signal_of
from libui import palette
from libui.canvas import Box, Canvas
from libui.offscreen import render
from tests.ctc.display.crowd import crowded_link, link_on, marker
from tests.libui.schematic.networks import ODD
from tests.libui.schematic.test_layout import network_named
from tests.pointing import HEIGHT, Hand

VALLEY = network_named("valley")
BLOCKS = {block.name: number for number, block in enumerate(VALLEY.blocks)}
CALM = RailwayState(0.0, (0,) * 2 * len(BLOCKS))
SLOW = pytest.mark.slow


@pytest.fixture
def texts(monkeypatch):
    """Each text that is drawn, with its box."""
    drawn, draw = [], Canvas.text

    def note(canvas, text, at, size, colour, align="left", *rest, **more):
        width = draw(canvas, text, at, size, colour, align, *rest, **more)
        left = at[0] - width * {"left": 0, "centre": 0.5, "right": 1}[align]
        drawn.extend([(text, Box(left, at[1] - size / 2, width, size))] if text else [])
        return width

    monkeypatch.setattr(Canvas, "text", note)
    return drawn


def desk_on(link, view="panel"):
    desk = Dispatcher(link)
    if view == "map":
        desk.selection.change_view()
    return desk


def overlap(one, other):
    across = min(one.right, other.right) - max(one.x, other.x)
    return across > 0 and min(one.bottom, other.bottom) > max(one.y, other.y)


@pytest.mark.parametrize("view", ["panel", "map"])
@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("corridor", (1280, 720)),
        *(
            pytest.param(name, size, marks=SLOW)
            for name in ("valley", "moorland", "corridor", "triangle")
            for size in ((640, 1048), (1024, 768), (1920, 1080))
        ),
    ],
)
def test_no_labels_overlap_among_fifty_trains(texts, view, name, size):
    link = crowded_link(network_named(name))
    link.picture.shadow = Shadow("Ghost", link.picture.railway.trains[3], 0.0, None)
    desk = desk_on(link, view)
    desk.selection.followed = "101"
    for _ in range(3):
        texts.clear()
        render(desk, *size)
        labels = [(text, box) for text, box in texts if desk.sheet.box.holds(*box.centre)]
        assert len(labels) > 2
        assert [(a, b) for (a, one), (b, two) in combinations(labels, 2) if overlap(one, two)] == []
        desk.sheet.zoom(2)


def test_the_whole_corridor_has_every_station_named_and_every_train_in_its_berth(texts):
    network = network_named("corridor")
    desk = desk_on(link := crowded_link(network))
    render(desk)
    assert {station.name for station in network.stations} <= {text for text, _ in texts}
    for train in link.picture.railway.trains:
        box, _ = desk.buttons.named[f"tag {train.train}"]
        assert abs(complex(*box.centre) - desk.sheet.sites.berth(train.front)) < 30


@pytest.mark.parametrize("name", ODD)
def test_an_odd_railway_is_drawn_with_both_ends_of_a_cut_lettered(texts, name):
    desk = desk_on(crowded_link(ODD[name], 2))
    render(desk)
    marks = len(desk.sheet.schematic.line.cuts) + len(desk.sheet.sites.strips) - 1
    assert sorted(text for text, _ in texts if text in tuple("ABC")) == sorted("ABC"[:marks] * 2)


def test_a_number_steps_from_berth_to_berth_and_tells_lateness(texts):
    link, boxes = link_on(VALLEY, CALM), []
    desk = desk_on(link)
    for block, share in (("main 8", 0.1), ("main 8", 0.9), ("main 9", 0.1)):
        train = marker(VALLEY, "101", BLOCKS[block], UP, share, lateness_s=190.0)
        link.picture.railway = CALM._replace(trains=(train,))
        render(desk)
        boxes.append(desk.buttons.named["tag 101"][0])
    assert boxes[0] == boxes[1] and boxes[2].x > boxes[1].x and boxes[2].y == boxes[1].y
    assert "101+3" in dict(texts)


def test_long_ids_are_cut_to_what_tells_them_apart():
    assert short_numbers(["7", "6512100-CT-17JUL", "6512101-CT-17JUL"]) == {
        "7": "7", "6512100-CT-17JUL": "6512100", "6512101-CT-17JUL": "6512101",
    }  # fmt: skip
    assert list(short_numbers(["weekday-up-1", "weekday-up-2"]).values()) == ["ay-up-1", "ay-up-2"]


def test_a_route_runs_from_the_trains_front_to_a_held_signal_or_is_set_by_hand():
    main, second = (VALLEY.blocks[BLOCKS[name]].road for name in ("main 8", "loop 1"))
    state = CALM._replace(
        trains=(marker(VALLEY, "101", BLOCKS["main 8"]),),
        routes=(TrainRoute("101", (Lane(main, UP),)),),
        held=(signal_of(BLOCKS["main 10"], UP), signal_of(BLOCKS["main 9"], DOWN)),
        instructions=(Instruction(InstructionKind.ROUTE, second, DOWN),),
    )
    routed = Indications(link_on(VALLEY, state).inputs, state).routed
    assert routed == {BLOCKS[name] for name in ("main 8", "main 9", "main 10", "loop 1")}


def test_a_switch_leaves_a_gap_in_the_leg_that_is_not_set():
    number = [connection.name for connection in VALLEY.connections].index("H1")
    desk = desk_on(link := link_on(VALLEY, CALM))
    hand, colours = Hand(desk, HEIGHT / 600), []
    for position in (NORMAL, REVERSE):
        link.picture.railway = CALM._replace(switches=(SwitchState(number, position),))
        picture, sites = render(desk), desk.sheet.sites
        colours.append(hand.colour(picture, sites.connection(number).point + 6.5 * sites.size))
    assert colours == [palette.FAINT[:3], palette.BACKGROUND[:3]]


@pytest.mark.parametrize("view", ["panel", "map"])
def test_restrictions_blockages_and_manual_areas_are_named_but_hidden_hazards_are_not(texts, view):
    state = CALM._replace(
        hazards=(
            LineHazard(1, HazardKind.SPEED_RESTRICTION, 0, "", 9000.0, 15_000.0, 80.0),
            LineHazard(2, HazardKind.TRACK_BLOCKED, BLOCKS["second 9"]),
            LineHazard(3, HazardKind.OBSTRUCTION, 0, "tree", 38_000.0, 38_000.0, 1.0),
        ),
        instructions=(Instruction(InstructionKind.MANUAL, 1),),
    )
    render(desk_on(link_on(VALLEY, state), view))
    assert {"80 km/h", "Blocked", "Manual", "Tree"} - set(dict(texts)) == {"Tree"}


@pytest.mark.parametrize("kind", [PanelView, MapView])
def test_a_view_highlights_the_signals_and_blocks_that_it_is_given(kind):
    inputs, signal = link_on(VALLEY, CALM).inputs, signal_of(BLOCKS["main 8"], DOWN)
    view, plain = kind(inputs), Scene(Indications(inputs, CALM))
    lit = plain._replace(lit_signals=frozenset([signal]), lit_blocks=frozenset([BLOCKS["main 11"]]))
    view.sheet.frame(Box(0, 0, 1280, 720))

    def places(scene, colour):
        def draw(viewport):
            with Canvas(viewport, 1280, 720) as canvas:
                view.draw_wayside(canvas, scene)

        rows, columns = (render(SimpleNamespace(draw=draw)) == colour[:3]).all(axis=2).nonzero()
        return set(columns + 1j * rows)

    middle = view.sheet.point(marker(VALLEY, "", BLOCKS["main 11"]).front)
    for colour, point in ((palette.WHITE, view.sheet.lamp(signal)), (palette.BLUE, middle)):
        added = places(lit, colour) - places(plain, colour)
        assert len(added) > 20 and abs(sum(added) / len(added) - point) < 6
    assert view.sites(lit).at(view.sheet.lamp(signal))[:2] == ("signal", signal)
