"""Whether the panel shows limits and signals, and when the next is near enough to be shown."""

from libdb.settings import CabSettings
from libdb.vocabulary import Equipment, Supervision
from libnet.messages import TrainState
from librail.rolling_stock import RollingStock

_NOTICE_S = 60.0  # Of running at the limit, before braking has to begin.


def has_cab_signals(cab: CabSettings, state: TrainState) -> bool:
    return cab.signals and Equipment.CAB_SIGNAL not in state.equipment_faults


def near_target_m(state: TrainState, stock: RollingStock) -> float | None:
    """The train also has a target at the end of what it knows, which recedes as it runs."""
    if state.target_m is None:
        return None
    braking_m = (state.limit_ms**2 - state.target_ms**2) / (2 * stock.planned_braking_ms2)
    pressing = state.supervision is Supervision.BRAKING_NEEDED
    near = pressing or state.target_m < braking_m + _NOTICE_S * state.limit_ms
    return state.target_m if near else None
