import errno
import json
import os
import socket
import subprocess
import sys
from importlib.util import find_spec

import pytest

from benchmarks.rare_scenarios import rare_error
from libfiles.errors import InputError
from railsim import open_session
from railsim.engine.dask_client import dask_client
from railsim.engine.session.build import compiled
from tests.conftest import lacking
from tests.railsim.engine.batch.batches import arguments, contents, finished, start
from tests.railsim.engine.plugins.samples import EXAMPLE, FAILING_LINE, HOOK, failing, install, more
from tests.waiting import wait_for

pytestmark = pytest.mark.slow
DURATION_S = 3000 if compiled() else 200  # Long enough for a worker to be killed midway.
LOOPBACK_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """Each program runs in a folder of its own, and knows nothing of the batch's."""

    def __init__(self, folder):
        self.folder = folder
        self.programs = []
        announcement = folder / "scheduler.json"
        self._dask("scheduler", "--port", "0", "--scheduler-file", str(announcement))
        wait_for(lambda: announcement.exists() and announcement.read_text().endswith("}"))
        self.address = json.loads(announcement.read_text())["address"]

    def add_worker(self, **environment):
        worker = self._dask("worker", self.address, "--nthreads", "1", "--no-nanny", **environment)
        log = self.folder / str(len(self.programs) - 1) / "log"
        wait_for(lambda: "Registered to" in log.read_text())
        return worker

    def _dask(self, *given, **environment):
        home = self.folder / str(len(self.programs))
        home.mkdir()
        environment = {**os.environ, "RAILSIM_CACHE": str(home), "TMPDIR": str(home), **environment}
        with (home / "log").open("w") as log:
            command = [sys.executable, "-m", "dask", *given, *LOOPBACK_ONLY]
            self.programs.append(
                subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log)
            )
        return self.programs[-1]


@pytest.fixture
def cluster(tmp_path_factory):
    if not find_spec("distributed"):
        lacking("Dask distributed")
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    yield started
    for program in started.programs:
        program.kill()
        program.wait()


def test_cluster_that_loses_a_worker_gives_the_same_sessions(cli, cluster, tmp_path):
    doomed, _ = cluster.add_worker(), cluster.add_worker()
    given = arguments("remote", 24, "--scheduler", cluster.address, "--json", duration_s=DURATION_S)
    with start(*given, cwd=tmp_path) as batch:
        wait_for(lambda: finished(tmp_path / "remote") or batch.poll() is not None)
        doomed.kill()
        done_by_then = len(finished(tmp_path / "remote"))
        result, said = batch.communicate(timeout=240)
    assert batch.returncode == 0, said
    assert 0 < done_by_then < 24
    assert result == cli(*arguments(tmp_path / "local", 24, "--json", duration_s=DURATION_S)).stdout
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")


def test_sweep_with_plugins_on_a_cluster_gives_the_same_sessions_and_table(cli, cluster, tmp_path):
    cluster.add_worker()
    varied = ["--vary", "weather.kind=dry,snow", "--vary", "risk_model=simulated,published"]
    varied += ["--plugin", EXAMPLE, "--plugin", more(tmp_path), "--driver", "honking"]
    cli(*arguments(tmp_path / "remote", 2, *varied, "--scheduler", cluster.address))
    cli(*arguments(tmp_path / "local", 2, *varied, "--jobs", 2))
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")
    meta = json.loads(
        (tmp_path / "remote/04-snow-published/shuttle-10000002/session.json").read_text()
    )
    assert meta["condition"] == "weather.kind=snow, risk_model=published"
    assert meta["participant"] == "simulated-10000002"
    assert meta["scores"]["horns"]["trains"]["101"] >= 2

    remote = ["--scheduler", cluster.address]
    broken = ["--plugin", failing(tmp_path, "LoggedValue")]
    said = cli(*arguments(tmp_path / "broken", 1, *remote, *broken), status=2).stderr
    assert f"own.py, line {FAILING_LINE}: the logged value 'broken'" in said
    assert open_session(said.rpartition("The recording is in ")[2].strip()).verify()

    install(tmp_path / "site", HOOK.format(""), "lab_only_here")
    only_here = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), *sys.path])}
    said = cli(*arguments(tmp_path / "lacking", 1, *remote), status=2, env=only_here).stderr
    assert "lab_only_here: the same version of its package must be installed" in said


def test_a_rate_on_a_cluster_is_the_local_one(cli, cluster, tmp_path):
    cluster.add_worker()
    rate = ["risk", "rate", rare_error(tmp_path, 0.01, 200), "--error", 0.6, "--json"]
    remote = cli(*rate, "--scheduler", cluster.address).stdout
    assert remote == cli(*rate, "--jobs", 1).stdout
    assert json.loads(remote)["precise"]


def test_worker_with_another_version_is_named(cli, cluster, tmp_path):
    other = tmp_path / "site" / "railsim-9.9.dist-info"
    other.mkdir(parents=True)
    (other / "METADATA").write_text("Metadata-Version: 2.1\nName: railsim\nVersion: 9.9\n")
    cluster.add_worker(PYTHONPATH=str(other.parent))
    said = cli(*arguments(tmp_path / "out", 2, "--scheduler", cluster.address), status=2).stderr
    assert "the worker tcp://127.0.0.1" in said
    assert "it has railsim 9.9" in said
    assert not finished(tmp_path / "out")


def test_scheduler_that_dies_leaves_a_batch_to_carry_on(cluster, tmp_path):
    cluster.add_worker()
    with start(*arguments(tmp_path, 100_000, "--scheduler", cluster.address)) as batch:
        try:
            wait_for(lambda: finished(tmp_path) or batch.poll() is not None)
            cluster.programs[0].kill()
            _, said = batch.communicate(timeout=150)
        finally:
            batch.kill()
    assert (batch.returncode, "Traceback" in said) == (2, False), said
    assert "Run this again to carry on" in said


@pytest.mark.parametrize("status", ["connecting", "closed"])
def test_call_to_a_scheduler_that_has_died_names_it(cluster, status):
    cluster.add_worker()

    def ask_too_late():
        with dask_client(cluster.address, print) as client:
            cluster.programs[0].kill()
            wait_for(lambda: client.status == status)
            client.nthreads()

    with pytest.raises(InputError, match=f"{cluster.address}: .* Run this again to carry on"):
        ask_too_late()


def test_full_disk_is_not_blamed_on_the_cluster(cluster):
    cluster.add_worker()
    with pytest.raises(OSError, match="No space"), dask_client(cluster.address, print):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_unreachable_scheduler_is_named(cli, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        said = cli(*arguments(tmp_path, 2, "--scheduler", address), status=2).stderr
    assert f"{address}: no Dask scheduler answered" in said
