"""The programs that a launcher starts on its own machine, restarts and ends."""

import json
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Final

from libnet.channel import Address
from libnet.protocol import Role
from libnet.udp import written

_MOST_RESTARTS: Final = 5  # Within a minute. More means that it will never work.
_BAD_INPUT: Final = 2


class Child:
    def __init__(self, role: Role, train: str, host: Address, key: str, window: bool) -> None:
        self.name = f"{role.word} {train}".strip()
        self.failure = ""  # Why it cannot run.
        module = "railsim.hosting.child_main"
        self._command = [sys.executable, "-P", "-m", module, role, written(host), train]
        self._orders = json.dumps([key, window]).encode() + b"\n"
        self._restarts_s: deque[float] = deque(maxlen=_MOST_RESTARTS)
        self._output = TemporaryFile()  # noqa: SIM115 - `reap` closes it.
        self._process = self._start()

    def keep_alive(self, say: Callable[[str], None]) -> bool:
        """Start it again if it has died. False if the user closed it, or it cannot run."""
        status = self._process.poll()
        if status is None:
            return True
        now_s = time.monotonic()
        recent = sum(now_s - restart_s < 60 for restart_s in self._restarts_s)
        if status == _BAD_INPUT:
            self._output.seek(0)
            self.failure = json.loads(self._output.readlines()[-1])
        elif status != 0 and recent == _MOST_RESTARTS:
            self.failure = "it keeps dying, so the session has been ended"
        if status == 0 or self.failure:
            return False
        say(f"{self.name} has died, and is being started again.")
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
        self._output.close()

    def _start(self) -> subprocess.Popen[bytes]:
        # In a group of its own, so that Ctrl-C reaches the launcher alone, which ends all in order.
        process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=self._output,
            bufsize=0,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        if process.stdin:
            with suppress(OSError):
                process.stdin.write(self._orders)
        return process
