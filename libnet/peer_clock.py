"""How far another machine's clock is from this one's."""

from typing import Final

DRIFT: Final = 2e-4  # The most that two clocks' rates are taken to differ.


class PeerClock:
    """Bounds the offset from both sides.

    A packet's transit is its arrival by the receiver's clock less its departure by the sender's:
    the delay plus or minus the offset. No delay is negative, so the least transit in each
    direction bounds the offset, whatever the delays are. The bounds widen with age.
    """

    def __init__(self) -> None:
        self.transit_s: float | None = None
        self.round_trip_s = 0.0
        self.offset_s = 0.0  # The peer's clock less this one's.
        self.error_s: float | None = None  # The most that the offset can be wrong by.
        self._observed_s = 0.0

    @property
    def known(self) -> bool:
        return self.error_s is not None

    def observe(self, now_s: float, sent_s: float, peer_transit_s: float | None) -> None:
        latest_s = now_s - sent_s
        aged_s = self.transit_at(now_s)
        least_s = latest_s if aged_s is None else min(aged_s, latest_s)
        if peer_transit_s is not None:
            if least_s + peer_transit_s < 0.0:  # A clock has jumped, as when a laptop sleeps.
                least_s = latest_s
            round_trip_s = max(latest_s + peer_transit_s, 0.0)
            self.round_trip_s += (min(round_trip_s, 1.0) - self.round_trip_s) / 8
            self.offset_s = (peer_transit_s - least_s) / 2
            self.error_s = abs(peer_transit_s + least_s) / 2 + DRIFT * round_trip_s
        self.transit_s, self._observed_s = least_s, now_s

    def transit_at(self, now_s: float) -> float | None:
        if self.transit_s is None:
            return None
        return self.transit_s + DRIFT * (now_s - self._observed_s)
