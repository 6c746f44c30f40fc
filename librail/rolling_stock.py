"""Rolling stock: the figures that describe a train."""

from typing import NamedTuple


class RollingStock(NamedTuple):
    """Brake rates are what the brakes alone give on level, dry track."""

    name: str
    length_m: float
    mass_kg: float
    rotating_factor: float
    max_speed_ms: float
    # (speed in m/s, force in N) in order of speed: linear between, and level beyond the ends.
    effort: tuple[tuple[float, float], ...]
    max_power_w: float | None
    resistance_n: tuple[float, float, float]  # a + b·v + c·v², with v in m/s.
    planned_braking_ms2: float  # The net rate, on any gradient, at which stops are planned.
    service_brake_ms2: float
    emergency_brake_ms2: float
    brake_build_s: float = 2.5  # From released to full service.
    brake_release_s: float = 3.0
    emergency_build_s: float = 2.0
    traction_build_s: float = 2.0
    driven_share: float = 0.5  # Of the mass, on driven axles.
    max_acceleration_ms2: float | None = None
    regeneration_n: float = 0.0
    regeneration_w: float = 0.0
    traction_efficiency: float = 0.85
    regeneration_efficiency: float = 0.85
    line_voltage_v: float = 25_000.0
