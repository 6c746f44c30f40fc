"""railtoolkit's rolling stock. Masses are in t, speeds in km/h and coefficients in per mille."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import Annotated, Final, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from libfiles.errors import InputError
from libfiles.names import find_name, listed
from libfiles.reading import Document
from librail.profile import BRAKE_SHARE_PLANNED
from librail.units import GRAVITY_MS2, KMH_PER_MS
from pathnet.importers.foreign import Foreign, unused_keys
from pathnet.importers.line import Table
from pathnet.importers.railtoolkit import Version

REFERENCE_MS: Final = 100 / KMH_PER_MS
HEAD_WIND_MS: Final = 15 / KMH_PER_MS
PASSENGER_BRAKING_MS2: Final = 0.375
FREIGHT_BRAKING_MS2: Final = 0.225
STEEPEST_FALL: Final = 0.04  # The brakes hold the planned rate down this gradient.
ADHESION: Final = 0.2  # For a vehicle with no table of tractive effort.
USUAL_SPEED_KMH: Final = 140.0

Size = Annotated[float, Field(gt=0, le=1e5)]
Amount = Annotated[float, Field(ge=0, le=1e7)]


def _with_spaces(word: object) -> object:
    return word.replace("_", " ") if isinstance(word, str) else word


def _refuse_draft(data: object, *keys: str) -> object:
    """These keys hold what moves the train, so it would be wrong to pass over them."""
    for key in keys:
        if isinstance(data, dict) and isinstance(data.get(key), dict):
            raise ValueError(
                f"{key!r} belongs to railtoolkit's draft for rolling stock, which railsim does not "
                "read. Describe the vehicles with the keys of version 2022.05."
            )
    return data


class VehicleEntry(Foreign):
    id: str
    name: str = ""
    vehicle_type: Annotated[
        Literal["traction unit", "multiple unit", "passenger", "freight"],
        BeforeValidator(_with_spaces),
    ]
    length: Size
    mass: Size
    load_limit: Amount = 0.0
    mass_traction: Size | None = None
    speed_limit: Size | None = None
    a_braking: float | None = None
    rotation_mass: float | None = Field(default=None, ge=1, le=2)
    base_resistance: Amount = 0.0
    rolling_resistance: Amount = 0.0
    air_resistance: Amount = 0.0
    tractive_effort: list[tuple[Amount, Amount]] = Field(default_factory=list)

    @model_validator(mode="wrap")
    @classmethod
    def _is_no_draft(cls, data: object, handler: Callable[[object], Self]) -> Self:
        return handler(_refuse_draft(data, "resistance", "traction", "brakes"))

    @model_validator(mode="after")
    def _drives_only_its_own_mass(self) -> Self:
        if self.driven_t > self.mass + self.load_limit:
            raise ValueError("mass_traction is a part of the mass, and so cannot be greater")
        return self

    @property
    def powered(self) -> bool:
        return self.vehicle_type.endswith("unit")

    @property
    def driven_t(self) -> float:
        return self.mass_traction or self.mass

    @property
    def rotating_factor(self) -> float:
        return self.rotation_mass or (1.09 if self.powered else 1.06)

    def effort_n(self, speed_kmh: float) -> float:
        if not self.tractive_effort:
            return ADHESION * 1000 * self.driven_t * GRAVITY_MS2
        speeds, efforts = zip(*sorted(self.tractive_effort), strict=True)
        return float(np.interp(speed_kmh, speeds, efforts))


class Formation(Foreign):
    id: str = ""
    name: str = ""
    formation: list[str] = Field(min_length=1, max_length=1000)

    @model_validator(mode="wrap")
    @classmethod
    def _is_no_draft(cls, data: object, handler: Callable[[object], Self]) -> Self:
        return handler(_refuse_draft(data, "simplified_characteristics"))


class StockFile(Foreign):
    schema_version: Version
    trains: list[Formation] = Field(default_factory=list)
    vehicles: list[VehicleEntry] = Field(min_length=1)


def read_train(document: Document) -> tuple[Table, list[str]]:
    """The content of a train file, and sentences on what was assumed or left out."""
    file = document.validate(StockFile)
    name, vehicles, notes = _formation(file, document)
    powered = [vehicle for vehicle in vehicles if vehicle.powered]
    passenger = any(each.vehicle_type in ("passenger", "multiple unit") for each in vehicles)
    mass_t = sum(vehicle.mass + vehicle.load_limit for vehicle in vehicles)
    speeds_kmh = sorted({0.0, *(kmh for each in powered for kmh, _ in each.tractive_effort)})
    limits_kmh = [vehicle.speed_limit for vehicle in vehicles if vehicle.speed_limit]
    content = {
        "name": (name or document.path.stem)[:200],
        "length_m": sum(vehicle.length for vehicle in vehicles),
        "mass_t": mass_t,
        "rotating_factor": fmean([v.rotating_factor for v in vehicles], [v.mass for v in vehicles]),
        "max_speed_kmh": min(limits_kmh, default=USUAL_SPEED_KMH),
        "traction": {
            "effort_kn": [
                (v, sum(each.effort_n(v) for each in powered) / 1000) for v in speeds_kmh
            ],
            "driven_share": max(sum(vehicle.driven_t for vehicle in powered) / mass_t, 0.01),
        },
        "resistance": _resistance(vehicles, passenger),
        "brakes": _brakes(powered, passenger),
    }
    return content, [*notes, *_assumptions(vehicles), *unused_keys(document.data, file)]


def _formation(file: StockFile, document: Document) -> tuple[str, list[VehicleEntry], list[str]]:
    """The name and vehicles of the first train or, with none, of the first powered vehicle."""
    ids = [vehicle.id for vehicle in file.vehicles]
    if file.trains:
        train, place = file.trains[0], document.place("trains", 0, "formation")
        vehicles = [file.vehicles[find_name(id_, ids, "vehicle", place)] for id_ in train.formation]
        name, others = train.name or train.id, [each.name or each.id for each in file.trains[1:]]
        note = f"The first train, {name!r}, is taken. Left out: {listed(others)}."
        for id_ in dict.fromkeys(vehicle.id for vehicle in vehicles):
            if ids.count(id_) > 1:
                raise InputError(place, f"{ids.count(id_)} vehicles have the id {id_!r}")
    else:
        place = document.place("vehicles")
        vehicles = [vehicle for vehicle in file.vehicles if vehicle.powered][:1]
        name = "".join(vehicle.name or vehicle.id for vehicle in vehicles)
        others = [vehicle.id for vehicle in file.vehicles if vehicle not in vehicles]
        note = f"No train is listed, so {name!r} runs alone. Left out: {listed(others)}."
    if not any(vehicle.powered for vehicle in vehicles):
        raise InputError(place, "it has no traction unit or multiple unit to pull it")
    return name, vehicles, [note] if others else []


def _assumptions(vehicles: Sequence[VehicleEntry]) -> Iterator[str]:
    if not any(vehicle.speed_limit for vehicle in vehicles):
        yield f"No vehicle has a speed_limit, so it is {USUAL_SPEED_KMH:g} km/h."
    if ids := [each.id for each in vehicles if each.powered and not each.tractive_effort]:
        yield f"With no tractive_effort, adhesion of {ADHESION:g} sets it for {listed(ids)}."
    if ids := [v.id for v in vehicles if not v.powered and (v.tractive_effort or v.a_braking)]:
        yield f"Not powered, so tractive_effort and a_braking are not used: {listed(ids)}."


def _resistance(vehicles: Sequence[VehicleEntry], passenger: bool) -> Table:
    """A per mille of a tonne weighs g newtons."""
    steady = linear = in_wind = in_calm = 0.0
    for unit in (vehicle for vehicle in vehicles if vehicle.powered):
        steady += unit.base_resistance * unit.driven_t
        steady += unit.rolling_resistance * max(unit.mass - unit.driven_t, 0.0)
        in_wind += unit.air_resistance * unit.mass
    if hauled := [vehicle for vehicle in vehicles if not vehicle.powered]:
        mass_t = sum(vehicle.mass + vehicle.load_limit for vehicle in hauled)
        steady += mass_t * fmean(vehicle.base_resistance for vehicle in hauled)
        air = mass_t * fmean(vehicle.air_resistance for vehicle in hauled)
        if passenger:
            linear = mass_t * fmean(vehicle.rolling_resistance for vehicle in hauled)
            in_wind += air
        else:
            in_calm = air
    wind = HEAD_WIND_MS / REFERENCE_MS
    return {
        "a_n": GRAVITY_MS2 * (steady + in_wind * wind**2),
        "b_n_per_ms": GRAVITY_MS2 * (linear + 2 * in_wind * wind) / REFERENCE_MS,
        "c_n_per_ms2": GRAVITY_MS2 * (in_wind + in_calm) / REFERENCE_MS**2,
    }


def _brakes(powered: Sequence[VehicleEntry], passenger: bool) -> Table:
    usual_ms2 = PASSENGER_BRAKING_MS2 if passenger else FREIGHT_BRAKING_MS2
    planned_ms2 = min(
        (abs(each.a_braking) for each in powered if each.a_braking), default=usual_ms2
    )
    service_ms2 = (planned_ms2 + STEEPEST_FALL * GRAVITY_MS2) / BRAKE_SHARE_PLANNED
    return {
        "planned_ms2": planned_ms2,
        "service_ms2": service_ms2,
        "emergency_ms2": 1.3 * service_ms2,
    }
