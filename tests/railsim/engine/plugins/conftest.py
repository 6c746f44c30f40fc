import pytest

from railsim import simulate
from railsim.engine.plugins import loading
from tests.railsim.engine.plugins.samples import EXAMPLE


@pytest.fixture
def forget(monkeypatch):
    """Call it to make this process one that has loaded no plug-in."""
    return lambda: monkeypatch.setattr(loading, "_LOADED", {})


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    """The same drive towards a stuck vehicle, with the manual's example and without."""
    folder = tmp_path_factory.mktemp("recorded")
    stuck = {"action": "stick_vehicle", "target": "Mill Lane", "within_m": 300, "train": "101"}
    arguments = {"duration_s": 125, "changes": {"events": [stuck]}, "participant": "p1"}
    return (
        simulate(out=folder / "with", plugins=[EXAMPLE], condition="with", **arguments),
        simulate(out=folder / "without", condition="without", **arguments),
    )
