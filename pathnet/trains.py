"""Train files: railsim's own, and those of railtoolkit and TTOBench."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Final, Literal, Self

from pydantic import Field, model_validator

from libfiles.errors import InputError
from libfiles.reading import Schema, read_document, validate
from libfiles.reading.notices import warn
from libfiles.reading.unchanged import while_unchanged
from librail.rolling_stock import RollingStock
from librail.units import KMH_PER_MS

SHIPPED_TRAIN: Final = "ice3"

Figure = Annotated[float, Field(ge=0, le=1e6)]
Rate = Annotated[float, Field(ge=0.05, le=10)]
Seconds = Annotated[float, Field(ge=0.05, le=120)]
Share = Annotated[float, Field(ge=0.01, le=1)]


class Traction(Schema):
    effort_kn: list[tuple[Figure, Figure]] = Field(min_length=1)  # Pairs of km/h and kN.
    power_kw: float | None = Field(default=None, ge=1, le=1e6)
    max_acceleration_ms2: Rate | None = None
    build_s: Seconds = 2.0
    driven_share: Share = 0.5
    efficiency: Share = 0.85
    line_voltage_v: float = Field(default=25_000.0, ge=1, le=1e6)

    @model_validator(mode="after")
    def _pulls_in_order(self) -> Self:
        if any(one[0] >= other[0] for one, other in pairwise(self.effort_kn)):
            raise ValueError("the speeds of the tractive effort must rise from pair to pair")
        if self.effort_kn[0][1] == 0.0:
            raise ValueError("with no tractive effort at its lowest speed, the train cannot start")
        return self


class Resistance(Schema):
    """a + b·v + c·v² newtons, with v in m/s."""

    a_n: float = Field(ge=0, le=1e7)
    b_n_per_ms: Figure = 0.0
    c_n_per_ms2: Figure = 0.0


class Brakes(Schema):
    planned_ms2: Rate
    service_ms2: Rate
    emergency_ms2: Rate
    build_s: Seconds = 2.5
    release_s: Seconds = 3.0
    emergency_build_s: Seconds = 2.0
    regeneration_kn: Figure = 0.0
    regeneration_kw: Figure = 0.0
    regeneration_efficiency: float = Field(default=0.85, ge=0, le=1)

    @model_validator(mode="after")
    def _rise_in_strength(self) -> Self:
        if not self.planned_ms2 <= self.service_ms2 <= self.emergency_ms2:
            raise ValueError("expected planned_ms2 ≤ service_ms2 ≤ emergency_ms2")
        return self

    @model_validator(mode="after")
    def _regenerate_within_both_bounds(self) -> Self:
        if len({"regeneration_kn", "regeneration_kw"} & self.model_fields_set) == 1:
            raise ValueError("regeneration_kn and regeneration_kw go together")
        return self


class TrainFile(Schema):
    format: Literal[1] = 1
    name: str = Field(min_length=1, max_length=200)
    length_m: float = Field(ge=5, le=1900)
    mass_t: float = Field(ge=1, le=1e5)
    rotating_factor: float = Field(default=1.06, ge=1, le=2)
    max_speed_kmh: float = Field(ge=5, le=1000)
    traction: Traction
    resistance: Resistance
    brakes: Brakes

    def stock(self) -> RollingStock:
        traction, resistance, brakes = self.traction, self.resistance, self.brakes
        return RollingStock(
            name=self.name,
            length_m=self.length_m,
            mass_kg=1000 * self.mass_t,
            rotating_factor=self.rotating_factor,
            max_speed_ms=self.max_speed_kmh / KMH_PER_MS,
            effort=tuple((kmh / KMH_PER_MS, 1000 * kn) for kmh, kn in traction.effort_kn),
            max_power_w=traction.power_kw and 1000 * traction.power_kw,
            resistance_n=(resistance.a_n, resistance.b_n_per_ms, resistance.c_n_per_ms2),
            planned_braking_ms2=brakes.planned_ms2,
            service_brake_ms2=brakes.service_ms2,
            emergency_brake_ms2=brakes.emergency_ms2,
            brake_build_s=brakes.build_s,
            brake_release_s=brakes.release_s,
            emergency_build_s=brakes.emergency_build_s,
            traction_build_s=traction.build_s,
            driven_share=traction.driven_share,
            max_acceleration_ms2=traction.max_acceleration_ms2,
            regeneration_n=1000 * brakes.regeneration_kn,
            regeneration_w=1000 * brakes.regeneration_kw,
            traction_efficiency=traction.efficiency,
            regeneration_efficiency=brakes.regeneration_efficiency,
            line_voltage_v=traction.line_voltage_v,
        )


def load_stock(path: str | Path) -> RollingStock:
    """The kind of file is told by its keys."""
    return _read_stock(Path(path))


@while_unchanged
def _read_stock(path: Path) -> RollingStock:
    document = read_document(path)
    keys = document.data if isinstance(document.data, dict) else {}
    if any(key in keys for key in ("paths", "tracks", "stops", "elements", "features")):
        raise InputError(path, "this is a route; expected a train")
    if "vehicles" in keys or "schema" in keys:
        from pathnet.importers.railtoolkit_train import read_train
    elif "metadata" in keys:
        from pathnet.importers.ttobench_train import read_train
    else:
        return document.validate(TrainFile).stock()
    content, notes = read_train(document)
    stock = validate(content, TrainFile, f"{path}, as imported").stock()
    if notes:
        warn(f"{path}: {' '.join(notes)}")
    return stock
