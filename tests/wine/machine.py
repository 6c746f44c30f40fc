"""A Windows machine for one test: a Wine prefix of its own, on that test's X server."""

import os
import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import numpy as np
import psutil
from PIL import Image

from tests.waiting import wait_for
from tests.wine.building import BUILD, PREFIX, PYTHON, SOURCES, WINE_SETTINGS, build

PATIENCE_S = 180.0


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


@contextmanager
def windows_machine(environment, folder):
    build()
    with TemporaryDirectory(dir=BUILD, prefix="machine-") as home:
        prefix = Path(home) / "prefix"
        shutil.copytree(PREFIX, prefix, symlinks=True, copy_function=_link_or_copy)
        machine = Machine(environment, folder, prefix)
        # Started first and apart, or Wine's own services would hold a program's pipes open.
        quiet = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
        subprocess.run(["wineserver", "--persistent"], env=machine.environment, **quiet)
        try:
            subprocess.run(["wine", "wineboot"], env=machine.environment, check=True, **quiet)
            yield machine
        finally:
            for order in ("--kill", "--wait"):  # This ends the programs of this prefix alone.
                subprocess.run(["wineserver", order], env=machine.environment, **quiet)


def _link_or_copy(source, target):
    (shutil.copy2 if source.endswith(".reg") else os.link)(source, target)


class Machine:
    def __init__(self, environment, folder, prefix):
        self.folder = folder
        self.cache = folder / "cache"
        kept = {k: v for k, v in environment.items() if not k.startswith(("PYTHON", "RAILSIM"))}
        self.environment = kept | WINE_SETTINGS
        self.environment |= {
            "WINEPREFIX": str(prefix),
            "PYTHONPATH": windows_path(SOURCES),
            "PYTHONPYCACHEPREFIX": windows_path(BUILD / "bytecode"),
            "MPLCONFIGDIR": windows_path(BUILD / "bytecode" / "matplotlib"),
            "RAILSIM_CACHE": windows_path(self.cache),
            "FRAMES": windows_path(folder),
        }

    def python(self, *arguments):
        return Program(self, arguments)

    def railsim(self, *arguments):
        return self.python("-m", "railsim", *arguments)

    def picture(self, title, nudge=lambda: None):
        """A window's next frame. One that draws only on a change may need a `nudge`."""
        wanted = self.folder / f"{title}.wanted"
        wanted.touch()
        wait_for(lambda: nudge() or not wanted.exists())
        return np.asarray(Image.open(wanted.with_suffix(".png")))

    def children(self):
        """The programs that a launcher has started. Wine does not keep them as its children."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                ours = "railsim.live.hosting.child_main" in process.cmdline()
                if ours and process.environ().get("WINEPREFIX") == self.environment["WINEPREFIX"]:
                    found.append(process)
        return found


class Program:
    """Its words come through pipes, since Python under Wine cannot write to a file of Linux's."""

    def __init__(self, machine, arguments):
        self.process = subprocess.Popen(
            ["wine", PYTHON / "python.exe", *map(str, arguments)],
            env=machine.environment, cwd=machine.folder,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        )  # fmt: skip
        self.process.stdin.close()
        self._lines = {self.process.stdout: [], self.process.stderr: []}
        self._readers = [Thread(target=self._read, args=[p], daemon=True) for p in self._lines]
        for reader in self._readers:
            reader.start()

    @property
    def printed(self):
        return "".join(self._lines[self.process.stdout])

    @property
    def said(self):
        return "".join(self._lines[self.process.stderr])

    def wait_for(self, condition):
        """Fails at once, and with the program's words, if it ends first."""

        def outcome():
            assert self.process.poll() is None, self.said
            return condition()

        return wait_for(outcome, PATIENCE_S)

    def ends_with(self, status):
        self.process.wait(PATIENCE_S)
        for reader in self._readers:
            reader.join(5)
        assert "Traceback" not in self.said, self.said
        assert self.process.returncode == status, self.printed + self.said
        return self

    def _read(self, pipe):
        with pipe:
            for line in pipe:
                self._lines[pipe].append(line.decode("cp1252", "replace").replace("\r", ""))
