import math
from itertools import combinations

import numpy as np
import pytest

from dashboard_server import Panel, sounds_for
from dashboard_server.element import Equipment
from dashboard_server.elements.lever_gauge import travel
from dashboard_server.layout import lay_out
from dashboard_server.panel import shown_areas
from dashboard_server.state_gauge import bar_of
from libdb.settings import CabSettings
from libdb.vocabulary import Action, Alerter, Mode, Supervision
from libnet.link import Phase
from libui import palette
from libui.canvas import Canvas
from libui.controls import Control, load_controls
from libui.desk import Desk
from libui.display import Gesture, Pointer, Viewport
from libui.offscreen import render
from libui.sound import Sound
from tests.cabs import inputs_for, line_of, link_at, pixels_like


class Seen:
    """A panel's picture, to be looked at instrument by instrument."""

    def __init__(self, at_m=1000, kmh=0.0, cab=None, size=(1280, 420), horizon_s=60.0, **fields):
        self.link = link_at(inputs_for(cab=cab or {}, horizon_s=horizon_s), at_m, kmh, **fields)
        self.panel = Panel(self.link, Desk(self.link, load_controls()))
        self.viewport = Viewport(0, 0, *size)
        least_size, self.boxes = self.panel.layout(self.viewport)
        self.scale = Canvas(self.viewport, *least_size).scale
        self.look()

    def look(self, **changes):
        self.link.picture.train = self.link.picture.train._replace(**changes)
        self.picture = render(self.panel, *self.viewport[2:])

    def __getitem__(self, slot):
        return self.panel.instruments()[slot]

    def find(self, box, colour):
        """Where a colour shows within a box, in the panel's own units."""
        x, y = ((each + 0.5) / self.scale for each in pixels_like(self.picture, colour, 8))
        inside = (box.x <= x) & (x < box.right) & (box.y <= y) & (y < box.bottom)
        return x[inside], y[inside]

    def pointer_deg(self, colour, inner, outer):
        box = self.boxes["speedometer"]
        x, y = self.find(box, colour)
        x, y = x - box.centre[0], box.centre[1] - y
        out = np.hypot(x, y) / (min(box.width, box.height) / 2)
        return math.degrees(np.median(np.arctan2(x, y)[(inner < out) & (out < outer)]))

    def point(self, gesture, at, **more):
        x, y = at[0] * self.scale, self.viewport.height - at[1] * self.scale
        self.panel.on_pointer(Pointer(gesture, x, y, **more))


@pytest.mark.parametrize("size", [(1280, 420), (1280, 720), (3840, 1260)])
def test_needle_and_set_speed_point_at_their_speeds(size):
    seen = Seen(
        kmh=87.5, size=size, mode=Mode.CRUISE, set_speed_ms=262.5 / 3.6,
        supervision=Supervision.WARNING,
    )  # fmt: skip
    assert seen.pointer_deg(palette.ORANGE, 0.3, 0.8) == pytest.approx(-70, abs=0.7)
    assert seen.pointer_deg(palette.BLUE, 0.8, 0.9) == pytest.approx(70, abs=0.7)


def test_miles_an_hour_change_the_dial_and_every_figure():
    seen = Seen(
        1609.344, 160.9344, {"units": "mph"}, supervision=Supervision.INTERVENTION,
        limit_ms=160.9344 / 3.6, target_m=152.4, station_m=3218.7,
    )  # fmt: skip
    assert seen.pointer_deg(palette.RED, 0.3, 0.8) == pytest.approx(0, abs=0.7)
    assert seen["speedometer"].odometer == "1.00 mi"
    assert (seen["signals"].limit, seen["signals"].target) == (100, (0, "500 ft"))
    assert seen["journey"].detail == "Next stop in 2.0 mi, due 08:15:00"


def test_cab_signal_shows_the_next_block_above_this_one():
    seen = Seen(aspect=2, next_aspect=0)
    box = seen.boxes["signals"]
    (_, red_y), (_, yellow_y) = seen.find(box, palette.RED), seen.find(box, palette.YELLOW)
    assert len(red_y) > 500
    assert len(yellow_y) > 250
    assert red_y.max() < yellow_y.min()


def test_target_at_the_end_of_what_the_train_knows_is_not_shown():
    far, near = (Seen(limit_ms=28.0, target_m=away_m) for away_m in (18_000.0, 1500.0))
    assert (far["signals"].target, near["signals"].target) == (None, (0, "1.5 km"))


@pytest.mark.parametrize(
    ("change", "slot", "word", "colour"),
    [
        ({"emergency": True}, "warnings", "EMERGENCY", palette.RED),
        ({"doors_open": True}, "warnings", "DOORS", palette.YELLOW),
        ({"acknowledge_due": True}, "warnings", "SIGNAL", palette.YELLOW),
        ({"alerter": Alerter.LIGHT}, "warnings", "ALERTER", palette.YELLOW),
        ({"alerter": Alerter.PENALTY}, "warnings", "ALERTER", palette.RED),
        ({"supervision": Supervision.WARNING}, "warnings", "ATP", palette.ORANGE),
        ({"mode": Mode.AUTOPILOT}, "modes", "AUTOPILOT", palette.BLUE),
        ({"takeover_s": 9.0}, "modes", "TAKE OVER", palette.RED),
    ],
)
def test_only_the_right_lamp_lights(change, slot, word, colour):
    seen = Seen(**change)
    lamps = seen[slot].placed(seen.boxes[slot])
    assert [lamp.word for lamp, box in lamps if len(seen.find(box, colour)[0]) > 1000] == [word]


@pytest.mark.parametrize(
    ("change", "slot"),
    [
        ({"brake_pressure_bar": 6.0}, "brake"),
        ({"bearing_c": 110.0}, "bearing"),
        ({"line_voltage_v": 17_000.0}, "supply"),
        ({"motor_currents_a": (600.0, 600.0, 0.0, 600.0)}, "motors"),
    ],
)
def test_failure_changes_its_own_gauge_alone(change, slot):
    seen = Seen(motor_currents_a=(600.0,) * 4)
    before = seen.picture
    seen.look(**change)
    rows, columns = np.nonzero((seen.picture != before).any(axis=2))
    assert len(rows) > 100
    assert all(map(seen.boxes[slot].holds, columns, rows))


def test_repainting_only_what_changed_gives_the_same_picture():
    changes = {
        "speed_ms": 50.0,
        "lever": -0.5,
        "aspect": 1,
        "braking_reason": "Why",
        "time_s": 99.0,
    }
    seen = Seen(cab={"aid": "predictor"})
    assert not seen.panel.update(0.0)
    seen.look(**changes)
    assert (seen.picture == render(Panel(seen.link), 1280, 420)).all()


@pytest.mark.parametrize(
    ("chance", "share", "colour", "figure"),
    [
        (1e-4, 0.2, palette.GREY, "0.010%"),
        (10**-2.5, 0.5, palette.GREY, "0.32%"),
        (0.02, 0.66, palette.YELLOW, "2.0%"),
        (0.2, 0.86, palette.ORANGE, "20%"),
        (0.9, 0.99, palette.RED, "90%"),
    ],
)
def test_risk_bar_grows_by_the_same_step_for_each_factor_of_ten(chance, share, colour, figure):
    seen = Seen(gauge_p_horizon=chance, gauge_risk_per_s=4e-5, gauge_state=66)
    bar = bar_of(seen.boxes["risk"])
    assert (seen.find(bar, colour)[0].max() - bar.x) / bar.width == pytest.approx(share, abs=0.007)
    assert seen["risk"].figure == figure
    assert seen["risk"].conditions == "vehicle stuck · manual · crossing close"


def test_gauge_falls_back_to_the_rate_and_never_makes_up_a_number():
    assert Seen(horizon_s=None, gauge_risk_per_s=0.0895)["risk"].figure == "0.089 /s"
    assert Seen(gauge_state=74)["risk"].figure == "No data"
    assert Seen(gauge_state=128, gauge_p_horizon=1.0)["risk"].figure == "Accident"


def test_panel_gives_away_neither_the_true_state_nor_what_the_scenario_hides():
    secret = {"safety_state": 66, "p_horizon": 0.9, "risk_per_s": 0.1, "reliability": -3}
    assert (Seen(**secret).picture == Seen().picture).all()
    hidden = {"cab": {"risk_display": "none"}}
    assert (Seen(gauge_p_horizon=0.9, **hidden).picture == Seen(**hidden).picture).all()
    scored = Seen(cab={"show_reliability": True}, **secret)
    assert [words for words, _ in scored["message"].asides] == ["Reliability -3"]


def test_history_keeps_a_minute_and_starts_again_after_a_seek():
    seen = Seen(gauge_p_horizon=0.001)
    for time_s, chance in ((130.0, 0.2), (131.0, None), (140.0, 0.01), (170.0, 0.01)):
        seen.look(time_s=time_s, gauge_p_horizon=chance)
    assert seen["risk"].spells == ((60, 40, 0.001), (40, 39, 0.2), (30, 0, 0.01))
    seen.look(time_s=20.0)
    assert seen["risk"].spells == ((0, 0, 0.01),)


def test_stale_picture_shows_stop_and_no_risk_figure():
    seen = Seen(gauge_p_horizon=0.001)
    seen.link.picture.stale = True
    assert (seen["signals"].next_block.name, seen["risk"].figure) == (
        "stop",
        "No data",
    )


def test_message_line_says_why_the_train_brakes_and_what_the_workstation_lacks():
    seen = Seen(braking_reason="Emergency brake. Stop, then acknowledge", emergency=True)
    seen.panel.context.equipment = Equipment(silent=True, lever_fault="Lever unplugged")
    line = seen["message"]
    assert line.text.split("   ") == ["Emergency brake. Stop, then acknowledge", "Lever unplugged"]
    assert (line.urgency, line.asides[0][0]) == (palette.RED, "No sound device")


def test_journey_line_gives_the_clock_the_station_and_the_lateness():
    line = Seen(lateness_s=72.0)["journey"]
    assert (line.clock, line.station, line.lateness) == ("08:01:40", "Brookfield", "1:12 late")
    assert Seen(next_call=3, finished=True)["journey"].station == "End of the journey"


def test_each_level_of_aid_includes_the_last():
    def inks(aid):
        seen = Seen(9000, 200, {"aid": aid}, time_s=350.0)
        if "preview" not in seen.boxes:
            return []
        box = seen.boxes["preview"]
        colours = (palette.GREEN, palette.RED, palette.VIOLET)
        return [colour for colour in colours if len(seen.find(box, colour)[0]) > 60]

    assert [len(inks(aid)) for aid in ("basic", "preview", "predictor", "advisor")] == [0, 1, 2, 3]


def test_preview_puts_a_signal_at_its_distance_over_the_range_chosen():
    [block] = [b for b in line_of(inputs_for()).blocks() if 3000 < b.signal_m < 4000]
    seen = Seen(1750, cab={"aid": "preview"}, wayside={"aspects": ((block.signal, 1),)})
    box = seen.boxes["preview"]
    plot = seen["preview"].chart(box).box

    def share():
        seen.look()
        return (seen.find(box._replace(height=44), palette.ORANGE)[0].mean() - plot.x) / plot.width

    assert share() == pytest.approx(2000 / 4000, abs=0.005)
    seen.point(Gesture.SCROLL, box.centre, dy=-1)
    assert share() == pytest.approx(2000 / 8000, abs=0.005)
    for _ in range(9):
        seen.panel.work(Control.PREVIEW_FURTHER, 0.0)
    assert share() == pytest.approx(2000 / 20_000, abs=0.005)


def test_range_keys_do_nothing_where_there_is_no_preview():
    seen = Seen()
    seen.panel.work(Control.PREVIEW_FURTHER, 0.0)
    assert (seen.link.sent, seen.panel.update(0.0)) == ([], False)


def test_preview_limits_each_block_by_the_signal_at_its_start():
    blocks = [b for b in line_of(inputs_for()).blocks() if b.signal_m > 9000][:4]
    aspects = tuple(zip([b.signal for b in blocks], (2, 1, 0, 4), strict=True))
    seen = Seen(9000, cab={"aid": "preview"}, wayside={"aspects": aspects}, aspect=3)
    limits = [(end_m, round(3.6 * ms)) for _, end_m, ms in seen["preview"].signal_limits]
    expected = zip([b.signal_m for b in blocks], (270, 220, 160, 0), strict=True)
    assert np.allclose(limits, list(expected))


def test_mouse_drags_the_lever_and_presses_the_buttons():
    seen = Seen()
    slot = travel(seen.boxes["lever"])
    seen.point(Gesture.PRESS, (slot.x, slot.y + slot.height / 4))
    seen.point(Gesture.DRAG, (0, slot.centre[1] + 2))
    seen.point(Gesture.DRAG, (0, 1000))
    seen.point(Gesture.RELEASE, (0, 1000))
    seen.point(Gesture.DRAG, slot.centre)
    for where, index in (("modes", 1), ("bearing", 0), ("warnings", -1)):
        seen.point(Gesture.PRESS, seen.panel.buttons(where, seen.boxes[where])[index][1].centre)
    assert [(c.action, c.target or c.value) for c in seen.link.sent] == [
        *((Action.LEVER, position) for position in (0.5, 0.0, -1.0)),
        (Action.MODE, "cruise"),
        (Action.RESPOND, "bearing"),
        (Action.EMERGENCY, 0.0),
    ]


def test_failure_is_reported_as_shown_even_before_its_gauge_has_moved():
    seen = Seen()
    seen.link.picture.train = seen.link.picture.train._replace(stimuli=("signal:2", "failure:1"))
    assert seen.panel.update(0.0)
    seen.look()
    seen.panel.shown(0.0)
    assert [(c.action, c.target) for c in seen.link.sent] == [(Action.SHOWN, "failure:1")]


@pytest.mark.parametrize("size", [(320, 180), (640, 1000), (1280, 338), (3440, 500)])
@pytest.mark.parametrize("cab", [{"aid": "predictor"}, {}, {"risk_display": "none"}])
def test_instruments_fit_any_window_without_overlapping(size, cab):
    seen = Seen(cab=cab, size=size)
    cover = np.zeros((round(size[1] / seen.scale), round(size[0] / seen.scale)), int)
    for box in seen.boxes.values():
        assert min(box.x, box.y, cover.shape[1] - box.right, cover.shape[0] - box.bottom) > 0
        cover[round(box.y) : round(box.bottom), round(box.x) : round(box.right)] += 1
    assert cover.max() == 1


@pytest.mark.parametrize("size", [(640, 1000), (1280, 338)])
@pytest.mark.parametrize("others", [[], ["risk"], ["preview"], ["preview", "risk"]])
def test_further_elements_share_an_area_and_overlap_nothing(size, others):
    areas = shown_areas(CabSettings(risk_display="none")) | {name: name for name in others}
    areas |= {"first": "aids", "second": "aids", "third": "aids", "fifth gauge": "systems"}
    boxes = lay_out(Viewport(0, 0, *size), areas).boxes
    assert boxes.keys() == areas.keys()
    assert min(min(box.width, box.height) for box in boxes.values()) > 30
    for a, b in combinations(boxes.values(), 2):
        assert max(a.x, b.x) > min(a.right, b.right) or max(a.y, b.y) > min(a.bottom, b.bottom)


@pytest.mark.parametrize(
    ("change", "cab", "sounds"),
    [
        ({"alerter": Alerter.LIGHT}, {}, set()),
        ({"alerter": Alerter.SOUND}, {}, {Sound.ALERTER}),
        ({"acknowledge_due": True, "horn": True}, {}, {Sound.CAB_SIGNAL, Sound.HORN}),
        ({"supervision": Supervision.WARNING, "kmh": 108}, {}, {Sound.OVERSPEED}),
        ({"gauge_p_horizon": 0.2}, {}, set()),
        ({"gauge_p_horizon": 0.2}, {"risk_display": "gauge_and_tone"}, {Sound.RISK}),
        ({"p_horizon": 0.2, "gauge_p_horizon": 0.0}, {"risk_display": "gauge_and_tone"}, set()),
        ({"reliability_warning": True}, {"reliability_warning": True}, {Sound.RELIABILITY}),
    ],
)
def test_each_alarm_has_its_sound_and_a_pause_is_silent(change, cab, sounds):
    picture = link_at(inputs_for(), 0, **change).picture
    assert sounds_for(picture, CabSettings(**cab)) == sounds
    picture.phase = Phase.PAUSED
    assert not sounds_for(picture, CabSettings(**cab))
