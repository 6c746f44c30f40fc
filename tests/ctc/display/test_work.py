"""The desk's work, by clicks and keys: routes, track, trains, the graph and the alarms."""

import numpy as np
import pytest

from ctc.display import graph
from ctc.display.alarm_list import sounds_of
from ctc.display.detail import detail_of
from ctc.display.graph_lines import GAP, GraphLines
from libdb.vocabulary import Action, DriverKind
from libnet.messages import Command
from libui.canvas import Box
from libui.sound import Sound
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.world import World
from tests.ctc.display.seated import Seat
from tests.ctc.layouts import double_railway
from tests.rig import inputs_for

TRAINS = [
    {"id": "1", "calls": [*"AB"], "driver": "autopilot"},
    {"id": "2", "calls": [*"CA"], "driver": "autopilot"},
]


@pytest.fixture
def seat():
    inputs = inputs_for(double_railway(), trains=TRAINS)
    return Seat(inputs, World(inputs))


def instructions(seat):
    return [(each.kind, each.train) for each in seat.state.instructions]


def test_a_route_is_set_by_its_entrance_and_exit_and_cancelled_at_its_entrance(seat):
    seat.press("automatic", "set routes")
    seat.click(seat.signal("main 8 up"))
    seat.click(seat.signal("main 11 up"))
    assert [kind for kind, _ in instructions(seat)] == ["manual"] * 3 + ["route"] * 3
    seat.click(seat.signal("main 8 up"))
    seat.press("cancel route", "automatic")
    assert (instructions(seat), seat.refusals, seat.state.held) == ([], [], ())


def test_the_same_buttons_block_and_restrict_a_block_and_undo_that(seat):
    seat.click(seat.track("main 11"))
    seat.press("block", "restrict 80", "restrict 40")
    assert [(each.kind, each.value) for each in seat.state.hazards] == [
        ("track_blocked", 0),
        ("speed_restriction", 40),
    ]
    shown, plan = seat.display.selection, seat.link.inputs.plan
    seat.look()
    assert detail_of(plan, shown.indications, shown.chosen).lines[1].text == "blocked, no route set"
    seat.press("block", "restrict 40")
    assert seat.state.hazards == ()


def test_a_change_of_platform_is_only_sent_once_it_is_confirmed(seat):
    seat.press("row 1", "platform loop0")
    seat.look()
    assert instructions(seat) == [] and seat.display.work.preview.refusal == ""
    seat.key("enter")
    assert instructions(seat) == [("platform", "1")]


@pytest.mark.slow
def test_an_order_shows_its_delay_and_its_conflict_on_the_graph():
    inputs = inputs_for(double_railway(), trains=[TRAINS[0] | {"calls": [*"ABC"]}, TRAINS[1]])
    seat = Seat(inputs, World(inputs))
    for block in ("second 7", "second 8", "second 9"):
        seat.link.send(Command(Action.BLOCK_TRACK, target=block))
    seat.run(20)
    seat.press("graph", "row 1", "go after", "row 2")
    picture = seat.look()
    line = seat.display.work.menu(seat.display.selection.indications, None, "1").line
    assert line.text.startswith("Total delay +") and " · 1 +" in line.text
    assert "conflict 1 2" in seat.display.buttons.named
    for colour in (graph.PREDICTED, graph.PROPOSED, graph.CONFLICT):
        assert (np.abs(picture[80:400].astype(int) - colour[:3]).sum(axis=2) < 60).sum() > 40
    seat.press("confirm")
    assert instructions(seat) == [("order", "2")]


def test_on_the_graph_each_train_has_its_number_on_its_own_line(seat):
    for _ in range(12):
        seat.run(10)
    seat.press("graph")
    seat.look()
    shown, boxes = seat.display.graph, []
    for train, trace in shown.lines.actual(seat.state, 0.0).items():
        boxes.append(box := seat.display.buttons.named[f"tag {train}"][0])
        assert box.holds(box.centre[0], np.interp(box.centre[0], *shown.points(trace).T))
    assert len(boxes) == 2
    seat.press("tag 2")
    assert seat.display.selection.followed == "2"


def test_the_graph_takes_a_second_prediction_of_the_same_moment(seat):
    seat.press("graph")
    first = seat.look()
    seat.link.picture.railway = seat.state._replace()
    assert np.array_equal(seat.look(), first)


def test_thinning_moves_a_line_by_under_half_a_unit_and_keeps_its_gaps():
    x = np.arange(0.0, 400.0, 2.0)
    line = np.column_stack([x, np.minimum(x, 150) + 20 * np.sin(np.maximum(x, 250) / 15)])
    kept = graph._thinned(np.vstack([line, GAP, line]), Box(0, 0, 400, 300))
    (gap,) = np.flatnonzero(np.isnan(kept[:, 0]))
    for part in kept[:gap], kept[gap + 1 :]:
        assert len(part) < len(line) / 2
        assert np.interp(x, *part.T) == pytest.approx(line[:, 1], abs=0.5)


def test_the_most_urgent_alarm_sounds_and_is_acknowledged_first(seat):
    seat.world.command(None, Command(Action.FAIL_SWITCH, target="E0"))
    seat.run(1)
    seat.world.trains["2"].command(Command(Action.RADIO, target="emergency"))
    seat.run(0.2)
    assert sounds_of(seat.state) == frozenset()  # Nobody has taken the desk.
    seat.link.send(Command(Action.STAFF_DESK, 1.0))
    assert sounds_of(seat.state) == {Sound.DESK_URGENT}
    seat.look()
    seat.key("space")
    assert sounds_of(seat.state) == {Sound.DESK_ALARM}
    seat.press("alarm 1")
    assert seat.state.alarms[0].acknowledged
    assert seat.network.blocks[seat.display.selection.chosen.number].name == "main 9"


@pytest.mark.slow
def test_a_planned_line_passes_each_station_at_its_time_and_a_branch_has_its_own_band():
    inputs = resolve(load_scenario("line-failure"), 1, DriverKind.AUTOPILOT, None)
    lines, trains = GraphLines(inputs), inputs.plan.trains
    number = [train.id for train in trains].index("702")
    trace = lines.planned(number)
    (gap,) = np.flatnonzero(np.isnan(trace[:, 0]))
    on_branch, on_main = trace[:gap], trace[gap + 1 :]
    terminus = [station.name for station in inputs.network.stations].index("Ostermouth")
    assert on_branch[:, 1].min() > lines.axis.stations_m[terminus] > on_main[:, 1].max()
    for call in trains[number].calls[1:]:
        at_m = np.interp(call.arrival_s, *on_main.T)
        assert at_m == pytest.approx(lines.axis.stations_m[call.station], abs=1)
