"""What a session's logs could hold when it was recorded."""

from libdb.log import Event
from libfiles.reading import Schema
from libnet.messages import TrainState


class Vocabulary(Schema):
    """Names, joined by spaces. The defaults are those of release 0.1.0, which did not list them.

    It tells an event or key that did not exist yet from one that is missing by mistake.
    """

    events: str = (
        "command wayside link report applied refused hash end sample safety_state accident mode "
        "aspect penalty release alarm failure response mended visible cleared stop departure "
        "reliability entered left occupancy traffic switch hold crossing weather collision"
    )
    sample_keys: str = (
        "road offset_m direction odometer_m speed_ms acceleration_ms2 on_railway lever demand "
        "traction brake_ms2 emergency mode set_speed_ms doors_open horn aspect next_aspect "
        "limit_ms permitted_ms target_ms target_m supervision acknowledge_due alerter "
        "braking_reason notice detector_alarm brake_pressure_bar bearing_c line_voltage_v "
        "motor_currents_a traction_health brake_health next_call at_station station_m lateness_s "
        "finished weather sight_m stimuli safety_state risk_per_s p_horizon gauge_state "
        "gauge_risk_per_s gauge_p_horizon reliability reliability_warning taken_over accident "
        "energy_kwh max_overspeed_ms"
    )

    @property
    def later_events(self) -> frozenset[Event]:
        return frozenset(event for event in Event if event not in self.events.split())


def present_vocabulary() -> Vocabulary:
    return Vocabulary(events=" ".join(Event), sample_keys=" ".join(TrainState._fields[2:]))
