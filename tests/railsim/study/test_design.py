import json
from collections import Counter
from itertools import pairwise

import pytest

from libfiles.errors import InputError
from railsim.study.design import balanced_latin_square, check_code, order_of, slots, whole_plan
from railsim.study.file import StudyFile


def design(count=3, **keys):
    conditions = [{"name": f"c{number}"} for number in range(count)]
    return StudyFile(scenario="demo", conditions=conditions, **keys)


@pytest.mark.parametrize("count", range(2, 10))
def test_each_condition_takes_each_place_and_follows_each_other_equally_often(count):
    rows = balanced_latin_square(count)
    times = 1 + count % 2
    assert all(sorted(row) == list(range(count)) for row in rows)
    places = Counter(pair for row in rows for pair in enumerate(row))
    assert len(places) == count**2 and set(places.values()) == {times}
    neighbours = Counter(pair for row in rows for pair in pairwise(row))
    assert len(neighbours) == count * (count - 1) and set(neighbours.values()) == {times}


def test_between_participants_each_does_one_condition_after_the_practice():
    plan = whole_plan(design(design="between", practice=[{"name": "try"}]), 4)
    names = [[slot.condition.name for slot in each] for each in plan.values()]
    assert names == [["try", "c0"], ["try", "c1"], ["try", "c2"], ["try", "c0"]]


def test_seeds_differ_by_study_participant_and_condition_but_not_by_order():
    def seeds(study, code, order=1):
        return {slot.condition.name: slot.seed for slot in slots(study, code, order)}

    study = design()
    assert seeds(study, "p01") == seeds(study, "p01", 4)
    drawn = [seeds(study, "p01"), seeds(study, "p02"), seeds(design(seed=2), "p01")]
    assert len({seed for each in drawn for seed in each.values()}) == 9


def test_equal_hazards_share_one_seed_that_the_practice_does_not_give_away():
    practice, *others = slots(design(equal_hazards=True, practice=[{"name": "try"}]), "p01", 1)
    assert len({slot.seed for slot in others}) == 1
    assert practice.seed != others[0].seed


def test_the_number_in_a_code_gives_the_order_of_the_plan():
    study = design()
    for code, planned in whole_plan(study, 14).items():
        assert order_of(study, code) == planned[0].order
    assert order_of(study, "blue") is None


@pytest.mark.parametrize("code", ["=1+1", "../x", "<script>", "", "a b", "nul", "p" * 33, "p1\n"])
def test_a_code_that_could_not_name_a_folder_everywhere_is_refused(code):
    with pytest.raises(InputError, match="a code names a folder"):
        check_code(code)


def test_plan_lists_each_participants_conditions_without_the_practice(cli):
    done = cli("study", "plan", "feedback", "--participants", 3, "--json")
    planned = [(each["id"], each["conditions"]) for each in json.loads(done.stdout)["participants"]]
    assert planned == [("p01", ["off", "on"]), ("p02", ["on", "off"]), ("p03", ["off", "on"])]
    assert "multiple of 2" in done.stderr
