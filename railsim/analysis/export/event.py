"""One event of a session, and the kinds that there are."""

from typing import Final, NamedTuple

EVENT_KINDS: Final = {
    "failure": "A failure first showed on the panel. detail: the system.",
    "vehicle": "A stuck vehicle first showed. detail: the crossing; value: metres ahead.",
    "stop": "A station call. detail: the station; value: metres past the mark.",
    "penalty": "A protection system latched a brake on. detail: why.",
    "accident": "An accident. detail: its kind; value: km/h.",
    "incident": "Something unsafe. detail: its kind and place; value: metres beyond a signal.",
    "near_miss": "A near miss, at its gravest. detail: with what and where; value: margin in s.",
    "obstruction": "An obstruction first showed. detail: what and where; value: metres ahead.",
    "hazard": "A hazard lay on the railway. detail: what and where; value: km/h, adhesion or size.",
    "message": "A radio message. detail: its kind, its sender and its words.",
    "mode": "The control mode changed. detail: to which.",
    "alarm": "An alarm began. detail: which.",
    "safety_state": "A stay in one safety state. value: the state.",
    "probe": "A question asked while the drive was frozen. detail: which.",
    "intervention": "A note, pause or request by an experimenter or dispatcher. detail: what.",
    "action": "The driver used a control. detail: which; value: for the lever, where it ended.",
    "signal": "A signal came into sight. detail: its name; value: metres ahead.",
    "signal_reached": "The train passed a signal, at any aspect. detail: its name; value: km/h.",
    "cab_signal": "The cab signal changed. detail: to this block's aspect and the next signal's.",
    "takeover": "The automation's request to take over first showed.",
    "drt": "A stimulus of the detection response task.",
    "nback": "A symbol of the n-back task. detail: target, or other; value: the symbol.",
    "link_down": "The link to a remote driver was down.",
    "rating": "A scale was asked while the drive was frozen. detail: which; value: its score.",
    "scripted": "An event of the scenario that has a name took effect. detail: the name.",
    "desk_alarm": "An alarm at the dispatcher's desk. detail: its kind; value: its priority.",
    "conflict": "A train stood at a signal for another train. detail: the signal.",
    "unsafe": "A dispatcher's unsafe request, refused or not. detail: the danger.",
    "route": "With a dispatcher, a train's route was extended or cut back. detail: its last road.",
    "instruction": "An instruction to route setting. detail: manual, route, platform or order.",
}


class SessionEvent(NamedTuple):
    """Its fields are the columns of BIDS's table of events."""

    onset: float
    trial_type: str
    description: str
    detail: str = ""
    value: float | None = None
    duration: float = 0
    response_time: float | None = None
    correct: bool | None = None
    train: str | None = None
    origin: str | None = None
    stim_file: str | None = None

    def is_a(self, name: str) -> bool:
        """Of that kind, or the scripted event of that name."""
        return name == self.trial_type or (self.trial_type, self.detail) == ("scripted", name)


def in_words(name: str) -> str:
    return name.replace("_", " ")
