"""A small valid file of each kind that users write, and each with one number replaced."""

import copy
import tomllib
from typing import get_args

from pydantic import BaseModel

from libdb.reliability import ReliabilitySet
from libdb.settings import DriverParameters
from libfiles.shipped import locate
from librail.signalling import Signalling
from pathnet.route import Route
from pathnet.trains import TrainFile
from railsim.engine.scenario.schema import ScenarioFile
from railsim.study.file import StudyFile


def _shipped(kind, name):
    return tomllib.loads(locate(kind, name).read_text("utf-8"))


_ROUTE = """
name = "Short"
stations = [
    { name = "A", at_m = 500, down_m = 300, platform_m = 200 }, { name = "B", at_m = 3000 },
]
crossings = [{ name = "X", at_m = 900, width_m = 8 }]
[[tracks]]
name = "main"
origin = { x_m = 0, y_m = 0, height_m = 0, heading_deg = 90 }
start_m = 0
segments = [
    { length_m = 1200 },
    { length_m = 2400, radius_m = 3000, transition_m = 100, cant_mm = 50 },
]
gradients = [{ from_m = 100, permille = 2 }]
limits = [{ from_m = 0, speed_kmh = 100, down_kmh = 90 }]
block_ends_m = [600]
structures = [{ kind = "bridge", from_m = 0, to_m = 100 }]
weather = [{ kind = "rain", from_m = 0, to_m = 200, temperature_c = 5 }]
[[tracks]]
name = "loop"
beside = { track = "main", from_m = 1400, to_m = 2400, offset_m = 4.5 }
start = { name = "1", speed_kmh = 40 }
end = { name = "2", speed_kmh = 40 }
[[tracks]]
name = "siding"
start = { name = "3", track = "main", at_m = 3300 }
segments = [{ length_m = 200, radius_m = -500 }]
limits = [{ from_m = 0, speed_kmh = 30 }]
[scenery]
seed = 1
hills_m = 0
trees = 0
buildings = 0
shapes.hut = [{ shape = "cube", size_m = [1, 1, 1], at_m = [0, 0, 0], turn_deg = 0 }]
objects = [
    { shape = "hut", at_m = 100, left_m = 20, up_m = 0, turn_deg = 0 },
    { shape = "cube", x_m = 100, y_m = 50, size_m = [1, 1, 1] },
]
"""
_SCENARIO = """
route = "route.toml"
signalling = "signalling.toml"
simulated_driver = "driver.toml"
duration_s = 90
start_time = "8:00"
view = { screen_width_m = 1, viewing_distance_m = 1 }
failures = { per_hour = { motor = 200 } }
crossings = { stuck_chance = 1, stuck_for_s = [5, 10], stuck_within_m = [300, 600] }
remote = { frames_per_s = 10 }
tasks = [{ kind = "drt", until_s = 50 }, { kind = "nback" }]
events = [
    { action = "fail", target = "brake", at_s = 5, at_m = 1, for_s = 5 },
    { action = "stick_vehicle", target = "X", within_m = 300 },
    { action = "weather", target = "rain", temperature_c = 5 },
    { action = "throw_switch", target = "3", name = "a" },
    { action = "restrict_speed", from_m = 1000, to_m = 1200, speed_kmh = 40, within_s = 20 },
    { action = "low_adhesion", from_m = 600, to_m = 900, adhesion = [0.02, 0.05] },
    { action = "obstruct", place_m = 1300, size_m = 1, contrast = 1, after = "a", delay_s = 1 },
    { action = "drop_link", at_s = 8, for_s = 2 },
]
trains = [
    { id = "1", driver = "human", stock = "train.toml", platform = 1 },
    { id = "2", stock = "train.toml", start_m = 2600, start_kmh = 20 },
]
"""
_STUDY = """
scenario = "scenario.toml"
conditions = [{ name = "one" }]
bonus = [{ per = "stop", points = 1, within_m = 5, within_s = 60 }]
trials = [{ name = "one" }]
tasks = [
    { kind = "nback", until_s = 50 },
    { kind = "pvt", when = "after", duration_s = 9, interval_s = [1, 2], lapse_s = 1 },
]
ratings.during = [{ scale = "sleepiness", every_s = 5 }]
analysis = { block_s = 10, locked = [{ event = "stop" }] }
[probes]
each = 1
count = 2
earliest_s = 5
apart_s = 5
own.grip = { text = "Grip?", signal = "grip", tolerance = 1 }
own.wet = { text = "Wet?", signal = "grip", labels = ["yes", "no"], bounds = [0.9] }
"""
_RELIABILITY = """
name = "Own"
columns.gap = { minimum = 0, empty = 9 }
conditions = [{ name = "Gap", levels = [{ effect = "reduced", when = ["gap < 1"] }] }]
"""


def _with_defaults(model, data):
    """Every key that has a value, as a person might write them all out."""
    return model.model_validate(data).model_dump(mode="json", exclude_none=True)


def sample_files():
    """By each file's stem: its schema and its content. The files name each other."""
    scenario = _with_defaults(ScenarioFile, tomllib.loads(_SCENARIO)) | {"start_time": "8:00"}
    study = _with_defaults(StudyFile, tomllib.loads(_STUDY))
    study["probes"]["tolerances"] = {"speed": 5}
    train = _with_defaults(TrainFile, _shipped("trains", "ice3"))
    train["traction"] |= {"max_acceleration_ms2": 1, "power_kw": 8000}
    driver = _shipped("drivers", "typical") | {"lapses_per_hour": 200, "lapse_s": 2}
    return {
        "scenario": (ScenarioFile, scenario),
        "study": (StudyFile, study),
        "route": (Route, tomllib.loads(_ROUTE)),
        "train": (TrainFile, train),
        "driver": (DriverParameters, driver),
        "signalling": (Signalling, _shipped("signalling", "five-aspect")),
        "reliability": (ReliabilitySet, tomllib.loads(_RELIABILITY)),
    }


def number_keys(data, keys=()):
    """Where each number stands. Of a long list, only the first two entries and the last."""
    if isinstance(data, dict | list):
        long = isinstance(data, list) and len(data) > 4 and keys != ("events",)
        for key in data if isinstance(data, dict) else (0, 1, -1) if long else range(len(data)):
            yield from number_keys(data[key], (*keys, key % len(data) if key == -1 else key))
    elif type(data) in (int, float) and keys != ("format",):
        yield keys


def replaced(data, keys, value):
    inner = data = copy.deepcopy(data)
    for key in keys[:-1]:
        inner = inner[key]
    inner[keys[-1]] = value
    return data


def numeric_field_names(annotation, name=None):
    """The names of all fields that hold numbers, in a schema and in those within it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for inner, field in annotation.model_fields.items():
            yield from numeric_field_names(field.annotation, inner)
    elif annotation in (int, float):
        yield name
    else:
        for argument in get_args(annotation):
            yield from numeric_field_names(argument, name)
