"""A machine that lacks a system package says which, and works once it has it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import lacking

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the packages are Linux's")

CHECKOUT = Path(__file__).resolve().parents[1]
# As sitecustomize.py, it takes a library away from every program that railsim starts.
NO_LIBRARY = """
import pyglet.lib

def load_library(*names, _load=pyglet.lib.load_library, **options):
    if {name!r} in names:
        raise ImportError('Library "{name}" not found.')
    return _load(*names, **options)

pyglet.lib.load_library = load_library
"""


@pytest.mark.parametrize("library", ["GL", pytest.param("Xrender", marks=pytest.mark.slow)])
def test_without_a_library_the_commands_say_what_to_install(library, cli, xvfb, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NO_LIBRARY.format(name=library))
    environment = xvfb | {"PYTHONPATH": str(tmp_path)}
    done = cli("doctor", "--sounds", env=environment, status=1)
    assert "sudo apt install" in done.stdout
    done = cli("run", "demo", "--out", tmp_path / "s", env=environment, status=2)
    assert "sudo apt install" in done.stderr


@pytest.mark.slow
def test_make_names_python3_venv_and_then_mends_a_half_made_environment(tmp_path):
    if not shutil.which("make"):
        lacking("make")
    shutil.copy(CHECKOUT / "Makefile", tmp_path)
    shutil.copytree(CHECKOUT / ".ci", tmp_path / ".ci")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv"], check=True)
    # An ordinary user of Debian, whose Python comes without ensurepip.
    (tmp_path / "ensurepip.py").write_text("raise ImportError")
    (tmp_path / "id").write_text("#!/bin/sh\necho 1000\n")
    (tmp_path / "id").chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}

    def make():
        command = ["make", f"PYTHON={sys.executable}", ".venv/bin/pip"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)

    refused = make()
    assert refused.returncode != 0
    assert b"sudo apt install python3-venv" in refused.stderr
    (tmp_path / "ensurepip.py").unlink()
    assert make().returncode == 0
    assert (tmp_path / ".venv/bin/pip").exists()
