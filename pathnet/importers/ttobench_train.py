"""TTOBench's trains. They give no rate at which to plan stops, and often no length."""

from functools import partial
from typing import Annotated, Final, Literal

from pydantic import BeforeValidator, Field

from libfiles.errors import InputError
from libfiles.reading import Document
from librail.profile import BRAKE_SHARE_PLANNED
from librail.units import KMH_PER_MS
from pathnet.importers.foreign import Foreign, unused_keys
from pathnet.importers.line import Table
from pathnet.importers.ttobench import METRES, Metadata

LENGTH_M: Final = 200.0
PLANNED_MS2: Final = 0.5
USUAL_MS2: Final = 1.0  # For a force that the file leaves unbounded.
USUAL_EFFICIENCY: Final = 0.85
_FORCES: Final = {"N": 1.0, "kN": 1e3}
_SPEEDS: Final = {"m/s": 1.0, "km/h": 1 / KMH_PER_MS}


def _in_si(factors: dict[str, float], quantity: object) -> float:
    if not isinstance(quantity, dict) or type(quantity.get("value")) not in (int, float):
        raise ValueError('expected a number with its unit, as in {"unit": "kN", "value": 200}')
    unit = str(quantity.get("unit"))
    if unit not in factors:
        raise ValueError(f"found the unit {unit[:30]!r}, expected {' or '.join(factors)}")
    if abs(quantity["value"]) > 1e15:
        raise ValueError("the value is too large")
    return float(quantity["value"] * factors[unit])


def _measured_in(factors: dict[str, float]) -> BeforeValidator:
    return BeforeValidator(partial(_in_si, factors))


def _rotating_percent(quantity: object) -> object:
    """With no unit, 0.06 and 1.06 both mean 6%."""
    percent = _in_si({"%": 1.0, "-": 100.0}, quantity)
    is_factor = isinstance(quantity, dict) and quantity["unit"] == "-" and percent >= 100
    return percent - 100 if is_factor else percent


def _force_per_speed(power: str, exponent: int) -> dict[str, float]:
    return {
        f"{force}/({speed}){power}": newtons / speed_ms**exponent
        for force, newtons in _FORCES.items()
        for speed, speed_ms in _SPEEDS.items()
    }


Force = Annotated[float, Field(ge=0), _measured_in(_FORCES)]
Power = Annotated[float, Field(ge=0), _measured_in({"W": 1.0, "kW": 1e3, "MW": 1e6})]
Rate = Annotated[float, _measured_in({"m/s^2": 1.0})]
Percent = Annotated[float, Field(ge=0, le=100), BeforeValidator(_rotating_percent)]


class Efficiency(Foreign):
    """One figure, or a map of load (%), speed (km/h) and losses (kW)."""

    unit: Literal["%", "-"] = "%"
    units: dict[str, str] = Field(default_factory=dict)
    value: float | None = Field(default=None, ge=0, le=100)
    values: list[tuple[float, float, float]] = Field(default_factory=list)

    def share(self, force_n: float, power_w: float, driving: bool) -> float:
        if self.value is not None:
            return self.value / 100 if self.value > 1.0 else self.value  # Some write 90% as 0.9.
        moving = [row for row in self.values if row[0] > 0 and row[1] > 0]
        work_w = sum(load / 100 * min(force_n * v / KMH_PER_MS, power_w) for load, v, _ in moving)
        lost_w = 1000 * sum(abs(loss) for _, _, loss in moving)
        if work_w <= 0.0:
            return USUAL_EFFICIENCY
        return work_w / (work_w + lost_w) if driving else max(1.0 - lost_w / work_w, 0.0)


class BenchTrain(Foreign):
    metadata: Metadata
    mass: Annotated[float, Field(gt=0), _measured_in({"kg": 1.0, "t": 1e3})]
    length: Annotated[float, _measured_in(METRES)] = LENGTH_M
    rho: Percent = 0.0
    speed: Annotated[float, _measured_in(_SPEEDS)] = Field(alias="max speed")
    power: Power | None = Field(default=None, alias="max traction power")
    force: Force | None = Field(default=None, alias="max traction force")
    electric_power: Power | None = Field(default=None, alias="max reg braking power")
    electric_force: Force = Field(default=0.0, alias="max reg braking force")
    friction_force: Force = Field(default=0.0, alias="max pn braking force")
    acceleration: Rate | None = Field(default=None, alias="max acceleration")
    deceleration: Rate | None = Field(default=None, alias="max deceleration")
    r0: Force = Field(alias="rolling resistance r0")
    r1: Annotated[float, _measured_in(_force_per_speed("", 1))] = Field(
        alias="rolling resistance r1"
    )
    r2: Annotated[float, _measured_in(_force_per_speed("^2", 2))] = Field(
        alias="rolling resistance r2"
    )
    driving: Efficiency = Field(default=Efficiency(), alias="efficiency traction")
    braking: Efficiency = Field(default=Efficiency(), alias="efficiency reg brake")

    @property
    def inertia_kg(self) -> float:
        return self.mass * (1 + self.rho / 100)

    @property
    def possible_ms2(self) -> float:
        return (self.electric_force + self.friction_force) / self.inertia_kg


def read_train(document: Document) -> tuple[Table, list[str]]:
    """The content of a train file, and sentences on what was assumed or left out."""
    train = document.validate(BenchTrain)
    force_n = train.force or USUAL_MS2 * train.inertia_kg
    content = {
        "name": train.metadata.id[:200],
        "length_m": train.length,
        "mass_t": train.mass / 1000,
        "rotating_factor": 1 + train.rho / 100,
        "max_speed_kmh": train.speed * KMH_PER_MS,
        "traction": {
            "effort_kn": [(0.0, force_n / 1000)],
            "power_kw": train.power and train.power / 1000,
            "max_acceleration_ms2": train.acceleration,
            "efficiency": train.driving.share(force_n, train.power or 1e9, True),
        },
        "resistance": {"a_n": train.r0, "b_n_per_ms": train.r1, "c_n_per_ms2": train.r2},
        "brakes": _brakes(train, document),
    }
    return content, [*_assumptions(train), *unused_keys(document.data, train)]


def _assumptions(train: BenchTrain) -> list[str]:
    usual = {
        "length": f"a length of {LENGTH_M:g} m",
        "force": f"tractive force for {USUAL_MS2:g} m/s²",
        "driving": f"a traction efficiency of {USUAL_EFFICIENCY:.0%}",
    }
    if train.possible_ms2 > USUAL_MS2:
        usual["deceleration"] = f"service braking at {USUAL_MS2:g} m/s²"
    if train.electric_force:
        usual["braking"] = f"a regeneration efficiency of {USUAL_EFFICIENCY:.0%}"
    assumed = [text for name, text in usual.items() if name not in train.model_fields_set]
    return [f"Assumed: {', '.join(assumed)}."] if assumed else []


def _brakes(train: BenchTrain, document: Document) -> Table:
    service_ms2 = min(abs(train.deceleration or USUAL_MS2), train.possible_ms2)
    if service_ms2 == 0.0:
        raise InputError(
            document.place("max pn braking force"),
            "the train has no brakes. Give this force or 'max reg braking force': each is 0 if "
            "it is left out.",
        )
    electric_w = train.electric_power or train.electric_force * train.speed
    return {
        "planned_ms2": min(PLANNED_MS2, BRAKE_SHARE_PLANNED * service_ms2),
        "service_ms2": service_ms2,
        "emergency_ms2": 1.3 * service_ms2,
        "regeneration_kn": train.electric_force / 1000,
        "regeneration_kw": electric_w / 1000,
        "regeneration_efficiency": train.braking.share(train.electric_force, electric_w, False),
    }
