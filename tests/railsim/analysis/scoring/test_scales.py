import pytest

from libfiles.reading import load
from libfiles.shipped import locate
from railsim.analysis.scoring.scales import Scale

RATINGS = {
    "mental": 80,
    "physical": 10,
    "temporal": 60,
    "performance": 30,
    "effort": 70,
    "frustration": 20,
}


def test_workload_is_scored_raw_and_weighted_by_fifteen_pairs():
    scale = load(locate("scales", "workload"), Scale)
    pairs = {key: RATINGS[b.name] > RATINGS[a.name] for key, (a, b) in scale.pairs.items()}
    assert len(pairs) == 15
    assert scale.plain_score(RATINGS) == 45
    weighted = (5 * 80 + 4 * 70 + 3 * 60 + 2 * 30 + 1 * 20) / 15
    assert scale.weighted_score(RATINGS | pairs) == pytest.approx(weighted)


def test_a_scale_that_is_not_wholly_answered_has_no_score():
    scale = load(locate("scales", "workload"), Scale)
    assert scale.plain_score({"mental": 80}) is None
    assert scale.weighted_score(RATINGS) is None


def test_a_reversed_item_counts_from_the_other_end():
    items = [{"name": n, "title": n, "low": 1, "high": 5, "reverse": n == "b"} for n in "ab"]
    assert Scale(title="x", score="sum", items=items).plain_score({"a": 2, "b": 2}) == 2 + 4
