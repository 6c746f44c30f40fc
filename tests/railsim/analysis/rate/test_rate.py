"""railsim risk rate, against plain simulation and against itself."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

from benchmarks.rare_scenarios import plain_rate, rare_error, rare_hazard
from libfiles.errors import InputError
from tests.railsim.live.hosting.processes import Program
from tests.railsim.study.studies import write_scenario
from tests.waiting import wait_for


@pytest.mark.slow
@pytest.mark.parametrize(
    ("write", "runs", "cause"),
    [
        (lambda folder: rare_hazard(folder, 0.1, 600), 1500, "stuck vehicle"),
        (lambda folder: rare_error(folder, 15.0, 200), 2000, "lapse"),
    ],
    ids=["hazard", "error"],
)
def test_it_agrees_with_plain_simulation(answer, tmp_path, write, runs, cause):
    scenario = write(tmp_path)
    measured, plain = answer(f"risk rate {scenario} --error 0.35"), plain_rate(scenario, runs)
    assert measured["precise"] and cause in measured["forced"]
    assert plain.standard_error < 0.2 * plain.per_hour
    assert plain.standard_errors_from(measured) < 3
    assert sum(each["per_hour"] for each in measured["kinds"]) == pytest.approx(
        measured["per_hour"]
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_answer_is_the_same_on_two_workers_that_are_interrupted_and_killed(cli, tmp_path):
    rate = ["risk", "rate", rare_error(tmp_path, 1e-6, 200), "--error", 0.25, "--json"]
    journals = Path(os.environ["RAILSIM_CACHE"], "rates")

    def results():
        return sum(len(path.read_text().splitlines()) for path in journals.glob("*.jsonl"))

    for ending, status in [(signal.SIGINT, 130), (signal.SIGKILL, -9)]:
        before, program = results(), Program(tmp_path / "rate", [*rate, "--jobs", 2])
        wait_for(lambda before=before: results() >= before + 7)
        program.process.send_signal(ending)
        program.ends_with(status)
    resumed = cli(*rate, "--jobs", 2)
    assert "Carrying on" in resumed.stderr and not results()
    assert resumed.stdout == cli(*rate, "--jobs", 1).stdout
    assert 1e-8 < json.loads(resumed.stdout)["per_hour"] < 1e-6


def test_with_no_accident_it_gives_an_upper_bound_and_never_zero(here, capsys, tmp_path):
    scenario = write_scenario(tmp_path)
    here(f"risk rate {scenario} --driver autopilot --duration 2 --hours 0.02 --jobs 1 --out r.json")
    assert "only an upper bound" in " ".join(capsys.readouterr().out.split())
    saved = json.loads((tmp_path / "r.json").read_text())
    assert (saved["per_hour"], saved["kinds"], saved["precise"]) == (None, [], False)
    assert 2.99 / saved["simulated_h"] <= saved["interval"][1] < 6 / saved["simulated_h"]


@pytest.mark.parametrize(
    ("interval", "verdict"),
    [
        ([1e-8, 1e-7], "meets"),
        ([1e-8, 1e-6], "is within"),
        ([1e-6, 1e-5], "may miss"),
        ([2e-6, 1e-5], "misses"),
    ],
)
def test_a_measured_rate_is_set_beside_its_target(cli, tmp_path, interval, verdict):
    facts = {"scenario": "s", "driver": "simulated", "seed": 1, "error": 0.2, "precise": True}
    work = {"simulated_h": 9, "runs": 30, "gain": None, "forced": [], "kinds": []}
    path = tmp_path / "r.json"
    path.write_text(json.dumps({"per_hour": interval[0], "interval": interval, **facts, **work}))
    done = cli("risk", "targets", "--measured", path, "--json", status=int(verdict == "misses"))
    [measured] = json.loads(done.stdout)["measured"]
    assert measured["target"] == pytest.approx([1e-10 / 0.0009, 1e-9 / 0.0009])
    assert measured["verdict"] == verdict


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--error 0", "--error: expected from"),
        ("--hours nan", "--hours: expected more than 0"),
        ("--driver human", "a person cannot be forked"),
        ("--jobs 2 --scheduler 127.0.0.1:1", "its own workers"),
        ("--out rate.txt", r"\.json"),
    ],
)
def test_a_mistake_is_refused_before_any_work(here, options, words):
    with pytest.raises(InputError, match=words):
        here(f"risk rate shuttle {options}")
