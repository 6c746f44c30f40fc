"""The risk mathematics, on plain arrays. It knows nothing of trains, files or screens.

Names load on first use, so that a train's live estimator starts without NumPy or SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from librisk.errors import AccuracyError, DataError, DataWarning
    from librisk.live import LiveRisk

__all__ = [
    "AccuracyError",
    "DataError",
    "DataWarning",
    "LiveRisk",
]

_HOMES = {
    "AccuracyError": "errors",
    "DataError": "errors",
    "DataWarning": "errors",
    "LiveRisk": "live",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'librisk' has no attribute {name!r}")
    return getattr(import_module(f"librisk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
