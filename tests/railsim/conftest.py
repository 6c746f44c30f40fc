import json
import shlex

import pytest

from railsim.cli.app import app


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Runs a command line in this process, in the test's folder. Errors come as exceptions."""
    monkeypatch.chdir(tmp_path)
    return lambda line: app(shlex.split(line), standalone_mode=False)


@pytest.fixture
def answer(here, capsys):
    """Runs a command line in the same way, with --json, and gives its result."""

    def run(line):
        capsys.readouterr()
        here(f"{line} --json")
        return json.loads(capsys.readouterr().out)

    return run
