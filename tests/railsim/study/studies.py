"""A four-kilometre line, and small studies on it."""

from railsim.study.loading import load_study

_ROUTE = """name = "Short"
[[tracks]]
name = "main"
segments = [{ length_m = 4000 }]
limits = [{ from_m = 0, speed_kmh = 120 }]
block_ends_m = []
[[stations]]
name = "Here"
at_m = 500
[[stations]]
name = "There"
at_m = 3500
[[crossings]]
name = "Lane"
"""
SCENARIO = """route = "line.toml"
duration_s = 20
after_accident = "continue"
[[trains]]
id = "1"
driver = "human"
calls = ["Here", "There"]
"""
TWO_CONDITIONS = """
[[conditions]]
name = "off"
changes.cab.risk_display = "none"
[[conditions]]
name = "on"
"""
AGE = """title = "About you"
score = "none"
[[items]]
name = "age"
title = "Age"
kind = "number"
low = 1
high = 99
"""
# No key answers both, so a test can stop between them.
MOOD = """title = "Mood"
[[items]]
name = "calm"
title = "Calm"
low = 1
high = 3
[[items]]
name = "keen"
title = "Keen"
low = 7
high = 9
"""


def short_line(crossing_m=1500):
    return f"{_ROUTE}at_m = {crossing_m}\n"


def write_scenario(folder, more=""):
    (folder / "line.toml").write_text(short_line())
    (folder / "drive.toml").write_text(SCENARIO + more)
    return folder / "drive.toml"


def write_study(folder, keys="", conditions=TWO_CONDITIONS):
    write_scenario(folder)
    (folder / "about.toml").write_text(AGE)
    (folder / "mood.toml").write_text(MOOD)
    path = folder / "trial.toml"
    path.write_text(f'scenario = "drive.toml"\n{keys}\n{conditions}', encoding="utf-8")
    return path


def study_of(folder, keys="", conditions=TWO_CONDITIONS):
    return load_study(write_study(folder, keys, conditions))
