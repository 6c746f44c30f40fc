"""Real railsim processes, and waiting for what they do."""

import json
import subprocess
import sys
from contextlib import suppress

import psutil

from libdb.log_reader import last_time_s
from libfiles.errors import InputError
from libnet.udp import LOOPBACK, Socket, written
from railsim import open_session
from railsim.engine.rerun import verify
from tests.waiting import wait_for

THIS_RAILSIM = (sys.executable, "-m", "railsim")


def free_address():
    with Socket((LOOPBACK, 0)) as socket:
        return written(socket.address)


def recorded_s(folder, log="ctc.tsv"):
    with suppress(InputError, OSError):
        return last_time_s(folder / log)
    return 0.0


def verified(folder):
    session = open_session(folder)
    verdict = verify(session)
    assert verdict.rows > 10
    assert not [str(difference) for difference in verdict.differences]
    return session


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


class Program:
    """The railsim command, with its words kept in files so that it never blocks on a pipe."""

    def __init__(self, stem, arguments, prefix=(), railsim=THIS_RAILSIM, **options):
        self._out, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        command = [*prefix, *railsim, *map(str, arguments)]
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = psutil.Popen(
                command, stdin=subprocess.DEVNULL, stdout=out, stderr=err, **options
            )

    @property
    def said(self):
        return self._err.read_text(encoding="utf-8")

    @property
    def result(self):
        return json.loads(self._out.read_text(encoding="utf-8"))

    def wait_to_say(self, words):
        wait_for(lambda: words in self.said or self.process.poll() is not None)
        assert words in self.said

    def child(self, role):
        def living():
            for child in self.process.children():
                with suppress(psutil.Error):
                    if role in child.cmdline():
                        return child
            return None

        return wait_for(living)

    def ends_with(self, status):
        wait_for(lambda: self.process.poll() is not None, 180)
        assert "Traceback" not in self.said, self.said
        assert self.process.returncode == status, self.said

    def kill(self):
        if self.process.poll() is None:
            for process in [*self.process.children(), self.process]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()
