"""The two brakes that a branch can apply."""

from enum import StrEnum


class Brake(StrEnum):
    SERVICE = "service"  # In full.
    EMERGENCY = "emergency"
