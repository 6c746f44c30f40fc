import os

import pytest

from tests.railsim.hosting.lab import inputs_of


@pytest.fixture
def hasty_disk(monkeypatch):
    """Simulated time does not wait for the platter."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture(scope="session")
def demo():
    """Half a minute, with a person in train 101 and the host driving 202."""
    return inputs_of(duration_s=30)
