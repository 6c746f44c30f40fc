import re

import pytest

import railsim
from railsim.analysis.scoring import score_session
from railsim.analysis.scoring.summary import describe_session
from tests.railsim.study.studies import write_scenario


@pytest.mark.parametrize("sample_s", [0.6, 1000])
def test_overspeed_on_a_braking_curve_is_shown_beside_its_penalty(tmp_path, sample_s):
    """The train keeps under the limit, and does not brake for the end of the line."""

    def heedless(outlook):
        under = outlook.speed_ms < outlook.limit_ms - 3 and not outlook.brake_latched
        return [railsim.Command(railsim.Action.LEVER, float(under))]

    changes = {"sample_s": sample_s, "protection": {"alerter": False, "acknowledge_s": 500}}
    session = railsim.simulate(
        write_scenario(tmp_path),
        duration_s=130,
        driver=heedless,
        changes=changes,
        out=tmp_path / "s",
    )
    score = score_session(session)
    (train,) = score.trains
    assert train.penalties[0].cause == "overspeed"
    assert train.max_overspeed_kmh == 0
    assert 5.5 <= train.max_over_permitted_kmh < 15
    shown = re.search(r"most overspeed (\S+) km/h above a", "".join(describe_session(score)))
    assert float(shown[1]) == train.max_over_permitted_kmh
