"""What a launcher's child runs: `python -m railsim.live.hosting.child_main ROLE ADDRESS [TRAIN]`.

Its standard input is a pipe from the launcher. The plug-ins come down it, and so does the key,
where other users of the machine cannot read it. The pipe's closing tells the child that the
launcher is gone. If it cannot run, it exits with 2, and the last line of its standard output says
why, in JSON.
"""

import json
import os
import sys
import threading
import time
import warnings
from contextlib import suppress
from typing import Final

from libfiles.errors import InputError
from libfiles.interruptions import Interruptions, counting_interruptions
from libnet.protocol import Join, Role
from libnet.udp import parse_address
from railsim.engine.plugins.loading import load_source
from railsim.engine.plugins.plugin import PluginSource
from railsim.live.hosting.workstation import Workstation

_LAST_WORDS_S: Final = 2.0


def main(role: str, address: str, train: str = "") -> int:
    if not (orders := sys.stdin.buffer.readline()):
        return 0
    key, window, screen, fullscreen, plugins = json.loads(orders)
    warnings.showwarning = lambda message, *_: print(f"warning: {message}", file=sys.stderr)
    join = Join(Role(role), train)
    with counting_interruptions() as interruptions:
        threading.Thread(target=_follow_launcher, args=[interruptions], daemon=True).start()
        host = parse_address(address, "address")
        try:
            for name, digest, home, code in plugins:
                code = None if code is None else bytes.fromhex(code)
                load_source(PluginSource(name, digest, home, code))
            station = Workstation(host, key, join, interruptions, _hush, window)
            station.screen, station.fullscreen = screen, fullscreen
            return 0 if station.attend() else 1
        except InputError as error:
            print(json.dumps(str(error)))
            return 2


def _follow_launcher(interruptions: Interruptions) -> None:
    _wait_for_end_of_input()
    interruptions.add()
    time.sleep(_LAST_WORDS_S)
    os._exit(0)


def _wait_for_end_of_input() -> None:
    if sys.platform == "win32":
        # While a thread reads standard input, loading a library such as NumPy's hangs there.
        import _winapi
        import msvcrt

        with suppress(OSError):
            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
                time.sleep(0.05)
    else:
        os.read(0, 1)  # Not through sys.stdin, whose lock the interpreter wants at its exit.


def _hush(_: str) -> None:
    """The launcher shares this terminal, and says what there is to say."""


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
