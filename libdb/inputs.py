"""A session's `inputs` folder: all that any program needs before it can take part."""

from dataclasses import dataclass
from pathlib import Path
from typing import Final

from libdb.network import Network
from libdb.plan import Plan
from libdb.reading import load
from libdb.road_file import read_network

ROAD_FILE: Final = "route.road"
OBJECT_FILE: Final = "route.objects"
PLAN_FILE: Final = "plan.json"  # With the trains and the timetable.
MODEL_FILE: Final = "model.json"


@dataclass(frozen=True)
class Inputs:
    plan: Plan
    network: Network
    road_path: Path
    object_path: Path
    model_path: Path


def read_inputs(folder: Path) -> Inputs:
    return Inputs(
        load(folder / PLAN_FILE, Plan),
        read_network(folder / ROAD_FILE),
        folder / ROAD_FILE,
        folder / OBJECT_FILE,
        folder / MODEL_FILE,
    )
