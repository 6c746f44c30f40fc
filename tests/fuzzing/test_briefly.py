import pytest

from tests.fuzzing.campaign import fuzz


@pytest.mark.parametrize(
    ("name", "cases"),
    [("datagrams", 600), ("road_database", 1000), ("object_database", 150), ("session_log", 200)],
)
def test_spoilt_input_causes_no_crash_hang_or_runaway_memory(tmp_path, name, cases):
    assert fuzz(name, tmp_path, seed=1, cases=cases) == cases
