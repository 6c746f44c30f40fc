import pytest

LINE = """
name = "Short"
[[tracks]]
name = "main"
segments = [{ length_m = 3000 }]
limits = [{ from_m = 0, speed_kmh = 100 }]
block_ends_m = [650, 1700, 2750]
[[stations]]
name = "West"
at_m = 400
[[stations]]
name = "Halt"
at_m = 1300
[[stations]]
name = "East"
at_m = 2400
[[crossings]]
name = "Lane"
at_m = 900
"""
SCENARIO = """
route = "line.toml"
dwell_s = 5
[[trains]]
id = "1"
driver = "human"
calls = ["West", "Halt", "West"]
margin = 0.3
"""


@pytest.fixture(scope="session")
def short(tmp_path_factory):
    """A scenario of a few minutes: out over a crossing, and back."""
    folder = tmp_path_factory.mktemp("short")
    (folder / "line.toml").write_text(LINE)
    (folder / "short.toml").write_text(SCENARIO)
    return folder / "short.toml"
