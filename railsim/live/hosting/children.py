"""The programs that a launcher starts on its own machine, restarts and ends."""

import json
import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from tempfile import TemporaryFile
from typing import IO, Final

from libnet.channel import Address
from libnet.protocol import PANELS, Role
from libnet.udp import written
from railsim.engine.plugins.plugin import PluginSource
from railsim.live.hosting.setup import Setup

_MOST_RESTARTS: Final = 5  # Within a minute. More means that it will never work.
_BAD_INPUT: Final = 2
# Ctrl-C, Ctrl-Break and the closing of the console must reach the launcher alone, which ends all in
# order. So a child has a session of its own, or on Windows a hidden console of its own.
_OWN_CONSOLE: Final = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Child:
    def __init__(
        self, role: Role, train: str, host: Address, key: str, setup: Setup,
        say: Callable[[str], None], plugins: Sequence[PluginSource] = (),
    ) -> None:  # fmt: skip
        self.role, self.train = role, train
        self.failure = ""  # Why it cannot run.
        module = "railsim.live.hosting.child_main"
        self._command = [sys.executable, "-P", "-m", module, role, written(host), train]
        shown = role in setup.window_roles
        screen = [setup.screen_of(role), setup.fills_screen(role)] if shown else [None, False]
        # The code itself, so that a child which starts again is not changed by an edit.
        wanted = plugins if role is Role.TRAIN or (role in PANELS and setup.windows) else ()
        sources = [[*each[:-1], None if each.code is None else each.code.hex()] for each in wanted]
        self._orders = json.dumps([key, setup.windows, *screen, sources]).encode() + b"\n"
        self._say = say
        self._restarts_s: deque[float] = deque(maxlen=_MOST_RESTARTS)
        self._output = TemporaryFile()  # noqa: SIM115 - `reap` closes it.
        self._process = self._start()

    @property
    def name(self) -> str:
        return f"{self.role.word} {self.train}".strip()

    def keep_alive(self) -> bool:
        """Start it again if it has died. False if the user closed it, or it cannot run."""
        status = self._process.poll()
        if status is None:
            return True
        now_s = time.monotonic()
        recent = sum(now_s - restart_s < 60 for restart_s in self._restarts_s)
        if status == _BAD_INPUT:
            self.failure = self._last_words()
        elif status != 0 and recent == _MOST_RESTARTS:
            self.failure = "it keeps dying, so the session has been ended"
        if status == 0 or self.failure:
            return False
        self._say(f"{self.name} has died, and is being started again.")
        self._restarts_s.append(now_s)
        self.dismiss()
        self._process = self._start()
        return True

    def dismiss(self) -> None:
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()

    def reap(self) -> None:
        try:
            self._process.wait(3.0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._relay.join(1.0)
        self._output.close()

    def _last_words(self) -> str:
        self._output.seek(0)
        try:
            return str(json.loads(self._output.readlines()[-1]))
        except (IndexError, ValueError):  # Python itself also exits with this status.
            return "it could not be started"

    def _pass_on(self, errors: IO[bytes]) -> None:
        with errors:
            for line in errors:
                self._say(line.decode(errors="replace").rstrip())

    def _start(self) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=self._output,
            stderr=subprocess.PIPE,
            bufsize=0,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            start_new_session=True,
            creationflags=_OWN_CONSOLE,
        )
        self._relay = threading.Thread(target=self._pass_on, args=[process.stderr], daemon=True)
        self._relay.start()
        if process.stdin:
            with suppress(OSError):
                process.stdin.write(self._orders)
        return process
