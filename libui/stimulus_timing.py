"""Tells the train when each stimulus reached the screen, which is where a response time starts."""

from collections.abc import Collection

from libdb.vocabulary import Action
from libnet.link import Link, Phase
from libnet.messages import Command
from libui.desk import session_time_s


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
        self._told.intersection_update(picture.train.stimuli)
        for stimulus in picture.train.stimuli:
            if stimulus in self._drawn and stimulus not in self._told:
                self._told.add(stimulus)
                at_s = session_time_s(self._link, now_s)
                self._link.send(Command(Action.SHOWN, target=stimulus, at_s=at_s))
