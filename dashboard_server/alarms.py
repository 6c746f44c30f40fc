"""Which sounds a train's state calls for."""

from libdb.settings import CabSettings
from libdb.vocabulary import Alerter, Supervision
from libnet.link import Phase, Picture
from libui.sound import Sound


def sounds_for(picture: Picture, cab: CabSettings) -> frozenset[Sound]:
    """None while the picture is not live."""
    state = picture.train
    if state is None or picture.phase is not Phase.RUNNING or picture.stale or picture.prompt:
        return frozenset()
    risk = state.gauge_risk_per_s if state.gauge_p_horizon is None else state.gauge_p_horizon
    risky = risk is not None and risk >= cab.risk_tone_above and state.accident is None
    too_fast = state.supervision in (Supervision.WARNING, Supervision.INTERVENTION)
    due = {
        Sound.ALERTER: state.alerter in (Alerter.SOUND, Alerter.PENALTY),
        Sound.CAB_SIGNAL: state.acknowledge_due,
        Sound.OVERSPEED: too_fast and state.speed_ms > state.permitted_ms,
        Sound.RISK: risky and cab.risk_display == "gauge_and_tone",
        Sound.RELIABILITY: state.reliability_warning and cab.reliability_warning,
        Sound.HORN: state.horn,
    }
    return frozenset(sound for sound, wanted in due.items() if wanted)
