import shlex

import pytest

from railsim.cli.app import app


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Runs a command line in this process, in the test's folder. Errors come as exceptions."""
    monkeypatch.chdir(tmp_path)
    return lambda line: app(shlex.split(line), standalone_mode=False)
