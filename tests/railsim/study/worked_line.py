"""A short double line to dispatch. `main 3` lies between its two crossovers."""

import railsim
from pathnet.route_text import route_text
from tests.ctc.test_double_track import double_line

UP = {"id": "1", "calls": ["A", "B"], "departs_s": 20}
DOWN = {"id": "2", "calls": ["A"], "track": "second", "start_m": 6500, "start_kmh": 60}
FAILURE = {"action": "fail_signal", "target": "main 3 up", "at_s": 5, "for_s": 300}


def simulation(folder, name="s", trains=(UP,), duration_s=400, **changes):
    (folder / "double.toml").write_text(route_text(double_line()))
    (folder / "worked.toml").write_text('route = "double.toml"\ndwell_s = 5\nsample_s = 5')
    changes["trains"] = list(trains)
    return railsim.Simulation(
        folder / "worked.toml",
        driver="autopilot",
        duration_s=duration_s,
        changes=changes,
        out=name and folder / name,
    )


def finished(simulation):
    simulation.advance()
    return railsim.open_session(simulation.folder)
