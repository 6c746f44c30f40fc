"""Uses every public name of this release. It runs in a copy of this folder."""

import math

import librisk
import railsim
from railsim import Action, Command, InputError, Outlook, Session

SEEN = """time_s odometer_m speed_ms lever mode set_speed_ms doors_open failures limit_ms
permitted_ms target_ms target_m signal_m next_aspect station_m vehicle_m acknowledge_due alerter
overspeed_warning detector_alarm brake_latched may_release at_mark must_change_ends must_wait"""


def driver(outlook: Outlook):
    assert all(getattr(outlook, name) is not None for name in SEEN.split())
    assert outlook.stopping_m(emergency=True) <= outlook.stopping_m()
    assert outlook.braking_rate_ms2(100.0) > 0
    return Command(Action.LEVER, value=round(outlook.lever_for(0.2), 1), target="")


session = railsim.simulate(
    "scenario.toml",
    seed=7,
    duration_s=10,
    driver=driver,
    changes={"risk_model": "model.json"},
    out="new",
    participant="p01",
    condition="script",
)
assert isinstance(session, Session)
assert (session.status, session.meta.participant, session.train_ids) == ("complete", "p01", ["1"])
assert session.log_path("1").parent == session.folder
assert session.simulated_s == 10
assert session.verify()
assert session.score()["trains"][0]["distance_m"] > 5
row = next(session.rows("1", ["command"]))
assert (row.event, row.fields["action"]) == ("command", "lever")
assert len([row.time_s, row.position_m, row.speed_kmh, row.value, row.detail]) == 5
try:
    railsim.open_session("nowhere")
except InputError as error:
    assert error.place == "nowhere" and error.cause
else:
    raise AssertionError

trajectories = {"a": [(0, 0), (30, 1), (42, 2)], "b": [(0, 0), (55, 1), (60, 0), (90, 0)]}
model = librisk.fit(trajectories, failures=[2], slice_s=1.0, horizon_s=10)
assert isinstance(model, librisk.Model)
assert model.mttf_s[model.index(0)] > model.mttf_s[model.index(1)]
assert isinstance(librisk.validate(trajectories, failures=[2]), librisk.Validation)
live = librisk.LiveRisk(model.table)
live.enter(0.0, 0)
assert math.isclose(live.reading(20.0).cumulative, 20 * model.risk[0])

coin = [[0.9, 0.1], [0.0, 1.0]]
assert math.isclose(librisk.mean_time_to_failure(coin, failures=[1])[0], 10)
assert math.isclose(librisk.failure_within(coin, [1], 2)[0], 0.19)
assert math.isclose(librisk.failure_chances(coin, [1]).flat[0], 1)
assert librisk.failure_index([librisk.Environment.of_chance(2e-6, severity=0.1)]) > 0
assert round(librisk.mode_index("air").break_even_km(librisk.mode_index("car"))) == 125
assert librisk.safety_targets(librisk.TargetInputs(fatalities=10))[0].category == "uncontrollable"
assert librisk.severity_shares().fatal > 0
assert issubclass(librisk.DataError, ValueError)
assert issubclass(librisk.AccuracyError, Exception)
assert issubclass(librisk.DataWarning, Warning)
