"""The recorded sounds that a scenario names, under the names that a session stores them by."""

import re
from pathlib import Path

from libdb.sounds import check_sound
from libfiles.errors import InputError
from libfiles.reading.schema import Key
from railsim.engine.scenario.file import Scenario


class SoundShelf:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.files: dict[str, Path] = {}
        for index, name in enumerate(scenario.file.sounds):
            self.add(name, "sounds", index)

    def add(self, written: str, *keys: Key) -> str:
        """Gives its name. The keys are those at which it was written."""
        path = self._scenario.locate("sounds", written, *keys).resolve()
        for name, known in self.files.items():
            if known == path:
                return name
        try:
            check_sound(path)
        except InputError as error:
            raise InputError(self._scenario.place(*keys), str(error)) from None
        stem = re.sub(r"[^A-Za-z0-9_.-]+", "-", path.stem).strip("_.-")[:80] or "sound"
        taken = {name.casefold() for name in self.files}
        name = (
            f"{stem}-{len(taken) + 1}.wav" if f"{stem}.wav".casefold() in taken else f"{stem}.wav"
        )
        self.files[name] = path
        return name
