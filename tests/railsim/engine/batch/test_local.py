import json
import signal
import sys
from functools import partial

import pytest

import railsim
from libfiles.errors import InputError
from railsim.engine.batch.folder import BatchFolder
from railsim.engine.batch.local import run_locally
from railsim.engine.batch.running import batch_inputs, run_batch
from railsim.engine.session.build import compiled
from tests.railsim.engine.batch.batches import arguments, contents, finished, start
from tests.waiting import wait_for


def run(out, sessions, seed=None, duration_s=60.0):
    folder = BatchFolder(out, batch_inputs("shuttle", seed, duration_s))
    return run_batch(folder, sessions, partial(run_locally, jobs=1))


def test_results_do_not_depend_on_the_number_of_workers(cli, tmp_path):
    done = cli(*arguments(tmp_path / "two", 4, "--jobs", 2, "--json"))
    run(tmp_path / "one", 4)
    assert json.loads(done.stdout) == {"sessions": 4, "ticks": 12_000, "accidents": 0}
    assert contents(tmp_path / "two") == contents(tmp_path / "one")
    assert ("plain Python" in done.stderr) != compiled()


def test_sessions_differ_verify_and_are_sampled_sparsely(tmp_path):
    run(tmp_path, 2)
    sessions = [railsim.open_session(path) for path in finished(tmp_path)]
    assert len({session.log_path("101").read_bytes() for session in sessions}) == 2
    assert sessions[0].meta.driver == "simulated"
    assert sessions[0].verify()
    assert len(list(sessions[0].rows("101", "sample"))) < 10


def test_batches_with_neighbouring_seeds_share_no_session(tmp_path):
    first, second = (BatchFolder(tmp_path, batch_inputs("shuttle", seed)) for seed in (1, 2))
    assert first.seeds(9_999_999)[-1] < second.seeds(1)[0]


def test_asking_for_more_adds_only_the_missing_sessions(tmp_path):
    run(tmp_path, 2)
    totals, kept = run(tmp_path, 3)
    assert (totals.sessions, totals.ticks, kept) == (3, 9000, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_interrupted_batch_carries_on_where_it_stopped(tmp_path, name):
    out = tmp_path / "stopped"
    with start(*arguments(out, 100_000, "--jobs", 2)) as batch:
        try:
            wait_for(lambda: finished(out))
            batch.send_signal(getattr(signal, name))
            _, said = batch.communicate(timeout=120)  # The pipes close once every worker is gone.
        finally:
            batch.kill()
    assert "Traceback" not in said
    assert ("run the same command to carry on" in said) == (name == "SIGINT")
    earlier = len(finished(out))
    sessions = int(finished(out)[-1].name[-6:]) + 2
    assert run(out, sessions)[1] == earlier
    run(tmp_path / "whole", sessions)
    assert contents(out) == contents(tmp_path / "whole")


@pytest.mark.parametrize(
    ("options", "message"), [({"seed": 5}, "with seed 1"), ({"duration_s": 30.0}, "duration_s 60")]
)
def test_folder_of_another_batch_is_refused(tmp_path, options, message):
    run(tmp_path, 1)
    with pytest.raises(InputError, match=message):
        run(tmp_path, 2, **options)


def test_folder_with_other_things_in_it_is_refused(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="holds no batch"):
        run(tmp_path, 1)


def test_batch_without_conditions_keeps_the_released_manifest_and_labels(tmp_path):
    run(tmp_path, 1, duration_s=5.0)
    keys = ["format", "scenario", "seed", "duration_s", "physics", "rules", "inputs"]
    assert list(json.loads((tmp_path / "batch.json").read_text())) == keys
    meta = railsim.open_session(finished(tmp_path)[0]).meta
    assert (meta.condition, meta.participant) == (None, None)


def test_negative_seed_is_refused(cli, tmp_path):
    assert "seed" in cli(*arguments(tmp_path / "runs", 1, "--seed", -1), status=2).stderr
    assert not (tmp_path / "runs").exists()
