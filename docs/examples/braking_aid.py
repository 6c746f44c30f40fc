"""An aid that counts down to the last moment for braking, and a measure of late braking."""

import railsim


def spare_s(cab):
    """Seconds until the full service brake is needed for the next stop or lower limit."""
    speed = cab.speed_ms
    if speed < 1:
        return None
    ahead = [(cab.target_m, cab.target_ms), (cab.station_m, 0), (cab.vehicle_m, 0)]
    room_m = min(m - cab.stopping_m() * (1 - (v / speed) ** 2) for m, v in ahead if v < speed)
    return min(max(room_m / speed, 0), 60)


def countdown(cab, drawing):
    seconds = spare_s(cab)
    colour = "orange" if seconds is not None and seconds < 10 else "grey"
    drawing.text("–" if seconds is None else f"{seconds:.0f} s", 100, 30, 44, colour, "centre")
    drawing.rectangle(0, 65, 200, 25, "background")
    drawing.rectangle(0, 65, 200 * (seconds or 0) / 60, 25, colour)


def late_s(drive):
    return sum(seconds < 10 for _, seconds in drive.values("spare_s"))  # One value a second.


@railsim.hookimpl
def railsim_extensions():
    yield railsim.PanelAid("countdown", countdown, label="Time to brake")
    yield railsim.LoggedValue("spare_s", spare_s, label="Time to brake", unit="s")
    yield railsim.Score("late_s", late_s, label="Time with under 10 s to brake", unit="s")
