import pytest

from tests.railsim.study.studies import study_of
from tests.railsim.study.visits import Visitor


@pytest.fixture
def visit(tmp_path, monkeypatch):
    def make(*texts):
        return Visitor(monkeypatch, study_of(tmp_path, *texts), tmp_path / "results")

    return make
