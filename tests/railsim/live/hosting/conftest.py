import os

import pytest

from tests.railsim.analysis.whatif.drives import crash  # noqa: F401
from tests.railsim.live.hosting.lab import inputs_of
from tests.railsim.live.hosting.processes import Program


@pytest.fixture
def hasty_disk(monkeypatch):
    """Simulated time does not wait for the platter."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture(scope="session")
def demo():
    """Half a minute, with a person in train 101 and the host driving 202."""
    return inputs_of(duration_s=30)


@pytest.fixture
def start(tmp_path):
    """Starts `railsim ARGUMENTS`, which does not outlive the test."""
    programs = []

    def start_program(*arguments, **options):
        stem = tmp_path / f"{len(programs)}-{arguments[0]}"
        programs.append(Program(stem, arguments, cwd=tmp_path, **options))
        return programs[-1]

    yield start_program
    for program in programs:
        program.kill()
