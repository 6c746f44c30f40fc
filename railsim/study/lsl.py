"""Lab Streaming Layer: a session's events as markers, and its train and forecast as streams."""

import math
from bisect import bisect_left
from typing import Any, Final

from libdb.log import Event, escape
from libdb.log_reader import Row, parse_row, pressed_s
from libdb.vocabulary import REPLIES, Action, GaugeLevel
from libfiles.errors import InputError
from libnet.link import Phase
from libnet.messages import Command, TrainState
from librail.units import KMH_PER_MS
from railsim.analysis.scoring.responses import NOTE_ROWS
from railsim.engine.plugins.scores import VALUE_ROW
from railsim.engine.session.folder import SessionFolder
from railsim.live.hosting.hook import Hook, Stage

CHANNELS: Final = {
    "speed": "km/h",
    "lever": "fraction",
    "risk": "1/s",
    "p_horizon": "fraction",
    "session_time": "s",
}
# In a stream of its own, since programs that read the other rely on its number of channels.
FORECAST_CHANNELS: Final = {
    "p_accident": "fraction",
    "margin": "s",
    "level": "rank",
    "p_shown": "fraction",
    "shown_margin": "s",
    "shown_level": "rank",
    "session_time": "s",
}
_RANKS: Final = {level: float(rank) for rank, level in enumerate(GaugeLevel)}
_UNMARKED: Final = (Event.SAMPLE, Event.HASH, Event.WAYSIDE, Event.APPLIED)


class Outlets:
    """They last through all of a participant's sessions, so that one recording takes them in."""

    def __init__(self, participant: str) -> None:
        try:
            import pylsl
        except (ImportError, RuntimeError) as error:
            remedy = 'Install the extra, from the checkout: pip install ".[lsl]"'
            reason = str(error).strip().splitlines()[0]
            raise InputError("--lsl", f"pylsl cannot be loaded ({reason}). {remedy}") from None
        source = f"railsim-{participant}"
        markers = pylsl.StreamInfo(
            "railsim-markers", "Markers", 1, 0, "string", f"{source}-markers"
        )

        def outlet(name: str, kind: str, channels: dict[str, str], source_id: str) -> Any:
            info = pylsl.StreamInfo(name, kind, len(channels), 0, "double64", source_id)
            info.set_channel_labels(list(channels))
            info.set_channel_units(list(channels.values()))
            return pylsl.StreamOutlet(info)

        self.markers: Any = pylsl.StreamOutlet(markers)
        self.train = outlet("railsim-train", "Simulator", CHANNELS, source)
        self.forecast = outlet(
            "railsim-forecast", "Forecast", FORECAST_CHANNELS, f"{source}-forecast"
        )
        self.clock = pylsl.local_clock


class Streaming(Hook):
    """Adds the streams to another hook. Each sample bears the time at which it happened."""

    def __init__(self, outlets: Outlets, inner: Hook, session: SessionFolder) -> None:
        self._outlets, self._inner = outlets, inner
        self._train_id = session.subject_ids[0]
        self._spells: list[tuple[float, float]] = []  # Each start: session time, then LSL's.
        self._stood_s: float | None = 0.0  # Where the session clock stands, while it does.
        self._sampled_s = -1.0
        self._levels = GaugeLevel.LOW, GaugeLevel.LOW  # The true and the shown, as last marked.
        self.hold = inner.hold
        participant, condition = (session.meta.participant or "", session.meta.condition or "")
        self._heading = f"session|participant={escape(participant)}|condition={escape(condition)}"
        self._waiting: list[Row] = []

    def poll(self, stage: Stage) -> None:
        self._inner.poll(stage)
        self.hold = self._inner.hold
        if stage.phase is not Phase.RUNNING:
            self._stood_s = stage.now_s()
        elif self._stood_s is not None:
            self._start_spell(self._stood_s, stage.now_s())
            self._stood_s = None
        state = stage.train_state(self._train_id)
        if self._spells and state and state.time_s > self._sampled_s:
            self._sampled_s = state.time_s
            risks = _numbers(state.risk_per_s, state.p_horizon)
            sample = [state.speed_ms * KMH_PER_MS, state.lever, *risks, state.time_s]
            self._outlets.train.push_sample(sample, self._stamp(state.time_s))
            if state.p_accident is not None:
                self._send_forecast(state)

    def heard(self, command: Command) -> None:
        self._inner.heard(command)
        if command.action is Action.ANSWER:
            self._mark(f"answer|prompt={escape(command.target)}", self._outlets.clock())

    def logged(self, train_id: str | None, rows: str) -> None:
        self._inner.logged(train_id, rows)
        if train_id in (None, self._train_id):
            for row in map(parse_row, rows.split("\n")[:-1]):
                if row.detail.startswith((VALUE_ROW, *NOTE_ROWS)):  # These are not events.
                    continue
                if train_id and row.event not in _UNMARKED:
                    self._mark_row(row)
                elif row.event == Event.COMMAND and row.fields["action"] not in REPLIES:
                    # These may come while the session's clock stands.
                    self._mark(_text_of(row), self._outlets.clock())

    def _send_forecast(self, state: TrainState) -> None:
        stamp_s, levels = self._stamp(state.time_s), (state.level, state.shown_level)
        true = _numbers(state.p_accident, state.margin_s, _RANKS[state.level])
        shown = _numbers(state.p_shown, state.shown_margin_s, _RANKS[state.shown_level])
        self._outlets.forecast.push_sample([*true, *shown, state.time_s], stamp_s)
        if levels != self._levels:
            self._levels = levels
            keys = ("level", "danger", "shown_level", "shown_danger")
            detail = "|".join(f"{key}={getattr(state, key) or ''}" for key in keys)
            self._mark(f"forecast|time_s={state.time_s:.3f}|{detail}", stamp_s)

    def _start_spell(self, from_s: float, now_s: float) -> None:
        """The first markers wait for this, by when a recorder has had time to connect."""
        self._spells.append((from_s, self._outlets.clock() - (now_s - from_s)))
        if len(self._spells) == 1:
            self._mark(self._heading, self._stamp(0.0))
            for row in self._waiting:
                self._mark_row(row)

    def _mark_row(self, row: Row) -> None:
        if self._spells:
            self._mark(_text_of(row), self._stamp(pressed_s(row)))
        else:
            self._waiting.append(row)

    def _stamp(self, at_s: float) -> float:
        """LSL's time for a session time, by the spell of running that it falls in."""
        index = max(bisect_left(self._spells, at_s, key=lambda spell: spell[0]) - 1, 0)
        session_s, lsl_s = self._spells[index]
        return lsl_s + at_s - session_s

    def _mark(self, text: str, stamp_s: float) -> None:
        self._outlets.markers.push_sample([text], stamp_s)


def _numbers(*values: float | None) -> list[float]:
    return [math.nan if value is None else value for value in values]


def _text_of(row: Row) -> str:
    value = "" if row.value is None else f"value={row.value:g}"
    return "|".join(filter(None, [row.event, f"time_s={row.time_s:.3f}", value, row.detail]))
