"""Emptying and clearing a scenario's tables."""

import pytest

from libfiles.errors import InputError
from railsim.engine.scenario import load_scenario
from tests.railsim.study.studies import study_of

pytestmark = pytest.mark.filterwarnings("error")
CLEAR = {"clear": True}
SHUTTLE = load_scenario("shuttle").file


def changed(**changes):
    return load_scenario("shuttle", changes).file


def test_an_empty_table_changes_nothing_and_says_how_to_clear_one():
    with pytest.warns(UserWarning, match=r"^changes, failures\.per_hour: .* \{ clear = true \}"):
        assert changed(failures={"per_hour": {}}) == SHUTTLE
    assert SHUTTLE.failures.per_hour


def test_clear_drops_what_a_table_held():
    assert changed(failures={"per_hour": CLEAR}).failures.per_hour == {}
    assert changed(failures={"per_hour": CLEAR | {"motor": 9}}).failures.per_hour == {"motor": 9}
    assert changed(failures={"per_hour": {"clear": False}}) == SHUTTLE
    assert changed(crossings=CLEAR).crossings.stuck_chance == 0
    assert changed(duration_s=CLEAR).duration_s is None
    assert changed(protection={"warning": CLEAR}) == SHUTTLE


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"failures": {"per_hours": CLEAR}}, "per_hours: unknown key"),
        ({"failures": {"clear": "yes"}}, r"failures\.clear: expected true or false"),
        (CLEAR, "clear: unknown key"),
    ],
)
def test_a_mistaken_clear_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        changed(**changes)


def rates(folder, common, own):
    key = "changes.failures.per_hour"
    study = study_of(folder, f"{key} = {common}", f'[[conditions]]\nname = "a"\n{key} = {own}')
    return study.inputs["a"].plan.settings.failures.per_hour


def test_a_condition_clears_the_studys_own_changes(tmp_path):
    assert rates(tmp_path, "{ motor = 1 }", "{ clear = true }") == {}
    assert rates(tmp_path, "{ clear = true }", "{ brake = 2 }") == {"brake": 2}
    with pytest.warns(UserWarning, match=r"failures\.per_hour: an empty table changes nothing"):
        assert rates(tmp_path, "{ motor = 1 }", "{}") == {"motor": 1}
