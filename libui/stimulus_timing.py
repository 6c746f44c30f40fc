"""Tells the train when each stimulus reached the screen, which is where a response time starts."""

from collections.abc import Collection

from libdb.vocabulary import TAKEOVER, Action
from libnet.link import Link, Phase
from libnet.messages import Command, TrainState
from libui.desk import session_time_s


def stimuli_of(state: TrainState) -> tuple[str, ...]:
    return state.stimuli if state.takeover_s is None else (*state.stimuli, TAKEOVER)


class StimulusTimer:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._drawn: Collection[str] = ()
        self._told: set[str] = set()

    def drew(self, stimuli: Collection[str]) -> None:
        """These are in the frame that is being drawn."""
        self._drawn = stimuli

    def shown(self, now_s: float) -> None:
        """That frame is on the screen. Under a banner it does not count."""
        picture = self._link.picture
        if picture.train is None or picture.phase is not Phase.RUNNING or picture.stale:
            return
        present = stimuli_of(picture.train)
        self._told.intersection_update(present)
        for stimulus in present:
            if stimulus in self._drawn and stimulus not in self._told:
                self._told.add(stimulus)
                at_s = session_time_s(self._link, now_s)
                self._link.send(Command(Action.SHOWN, target=stimulus, at_s=at_s))
