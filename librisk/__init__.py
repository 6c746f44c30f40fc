"""The risk mathematics, on plain arrays. It knows nothing of trains, files or screens.

Names load on first use, so that a train's live estimator starts without NumPy or SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from librisk.errors import AccuracyError, DataError, DataWarning
    from librisk.fitting import fit, validate
    from librisk.live import LiveRisk
    from librisk.model import Model
    from librisk.rare.process import Stage
    from librisk.rare.rate import rare_rate
    from librisk.solving.chain import failure_chances, failure_within, mean_time_to_failure
    from librisk.targets import TargetInputs, safety_targets, severity_shares
    from librisk.trips import Environment, failure_index, mode_index
    from librisk.validation import Validation

__all__ = [
    "AccuracyError",
    "DataError",
    "DataWarning",
    "Environment",
    "LiveRisk",
    "Model",
    "Stage",
    "TargetInputs",
    "Validation",
    "failure_chances",
    "failure_index",
    "failure_within",
    "fit",
    "mean_time_to_failure",
    "mode_index",
    "rare_rate",
    "safety_targets",
    "severity_shares",
    "validate",
]

_HOMES = {
    "AccuracyError": "errors",
    "DataError": "errors",
    "DataWarning": "errors",
    "Environment": "trips",
    "LiveRisk": "live",
    "Model": "model",
    "Stage": "rare.process",
    "TargetInputs": "targets",
    "Validation": "validation",
    "failure_chances": "solving.chain",
    "failure_index": "trips",
    "failure_within": "solving.chain",
    "fit": "fitting",
    "mean_time_to_failure": "solving.chain",
    "mode_index": "trips",
    "rare_rate": "rare.rate",
    "safety_targets": "targets",
    "severity_shares": "targets",
    "validate": "fitting",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'librisk' has no attribute {name!r}")
    return getattr(import_module(f"librisk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
