"""A session's `inputs` folder: all that any program needs before it can take part."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Final

from libdb.plan import Plan
from libdb.road_file import read_network
from libfiles.errors import InputError
from libfiles.reading import load
from libfiles.writing import write_atomically
from librail.network import Network
from librail.network_checks import is_on_track

ROAD_SUFFIX: Final = ".road"
OBJECT_SUFFIX: Final = ".objects"
ROAD_FILE: Final = f"route{ROAD_SUFFIX}"
OBJECT_FILE: Final = f"route{OBJECT_SUFFIX}"
PLAN_FILE: Final = "plan.json"  # With the trains and the timetable.
MODEL_FILE: Final = "model.json"
SOUNDS_FOLDER: Final = "sounds"
FONT_FILE: Final = "words.font"


@dataclass(frozen=True)
class Inputs:
    plan: Plan
    network: Network
    road_path: Path
    object_path: Path
    model_path: Path
    sounds: Mapping[str, Path] = field(default_factory=dict)  # The file of each of the plan's.
    font_path: Path | None = None

    def sound_checksums(self) -> dict[str, str]:
        return {name: checksum_of(self.sounds[name]) for name in self.plan.sounds}


def checksum_of(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()


def read_inputs(folder: Path) -> Inputs:
    plan, network = load(folder / PLAN_FILE, Plan), read_network(folder / ROAD_FILE)
    for train in plan.trains:
        stations = [call.station for call in train.calls]
        if not (
            all(0 <= station < len(network.stations) for station in stations)
            and (
                train.start in network.stations[stations[0]].marks
                or (train.start_ms is not None and is_on_track(network, train.start))
            )
        ):
            cause = f"train {train.id} does not fit the route in {ROAD_FILE}"
            raise InputError(folder / PLAN_FILE, cause)
    return _stored(plan, network, folder)


def write_inputs(inputs: Inputs, folder: Path) -> Inputs:
    """Gives what `read_inputs` would."""
    write_atomically(folder / PLAN_FILE, inputs.plan.model_dump_json(indent=1))
    write_atomically(folder / ROAD_FILE, inputs.road_path.read_bytes())
    write_atomically(folder / OBJECT_FILE, inputs.object_path.read_bytes())
    write_atomically(folder / MODEL_FILE, inputs.model_path.read_bytes())
    for name in inputs.plan.sounds:
        write_atomically(folder / SOUNDS_FOLDER / name, inputs.sounds[name].read_bytes())
    if inputs.font_path:
        _share(inputs.font_path, folder / FONT_FILE)
    return _stored(inputs.plan, inputs.network, folder)


def _share(source: Path, copy: Path) -> None:
    """A font can be many times the size of a session, so one that is stored already is linked."""
    with suppress(OSError):
        if source.name == FONT_FILE:
            copy.hardlink_to(source)
    if not copy.exists():
        write_atomically(copy, source.read_bytes())


def _stored(plan: Plan, network: Network, folder: Path) -> Inputs:
    files = folder / ROAD_FILE, folder / OBJECT_FILE, folder / MODEL_FILE
    sounds = {name: folder / SOUNDS_FOLDER / name for name in plan.sounds}
    return Inputs(plan, network, *files, sounds, folder / FONT_FILE if plan.has_font else None)
