"""railsim as others get it: installed outside the checkout, compiled or not."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import lacking

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).resolve().parents[1]
NO_COMPILER = {"CC": "/no/such/compiler"}
IS_COMPILED = "from railsim.session.build import compiled; print(compiled())"


def run(*command, cwd, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | variables
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository that holds the files of this checkout as they are now."""
    folder = tmp_path_factory.mktemp("source")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=CHECKOUT).splitlines():
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        run("git", *arguments, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def dist(source, tmp_path_factory):
    """The source archive, and the wheel that is built from it."""
    if not shutil.which("cc"):
        lacking("a C compiler")
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, source, cwd=folder)
    return folder


def installed(folder, *what, python=sys.executable, **variables):
    """The Python of a new environment that has railsim."""
    run(python, "-m", "venv", folder / "env", cwd=folder)
    python = folder / "env" / "bin" / "python"
    run(
        python,
        "-m",
        "pip",
        "install",
        "-c",
        CHECKOUT / "constraints.txt",
        *what,
        cwd=folder,
        **variables,
    )
    return python


def logs_of(python, scenario, folder):
    options = ["--fast", "--duration", 1500, "--out", folder]
    run(python, "-m", "railsim", "run", scenario, *options, cwd=folder.parent)
    return {path.name: path.read_bytes() for path in folder.glob("*.tsv")}


@pytest.fixture(scope="module")
def editable_logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editable")
    return {name: logs_of(sys.executable, name, folder / name) for name in ("shuttle", "traffic")}


def check_install(python, folder, compiled, editable_logs):
    command = python.with_name("railsim")
    assert run(python, "-c", IS_COMPILED, cwd=folder).strip() == str(compiled)
    options = ["--headless", "--duration", 20, "--speed", 5, "--out", "live", "--json"]
    assert json.loads(run(command, "run", *options, cwd=folder))["status"] == "complete"
    run(sys.executable, "-m", "railsim", "replay", "live", "--verify", cwd=folder)
    run(command, "replay", "live", "--at", 10, "--snapshot", "pictures", cwd=folder)
    run(command, "report", "live", "--out", "report.html", cwd=folder)
    run(command, "study", "plan", "automation", "--participants", 2, cwd=folder)
    for name, expected in editable_logs.items():
        assert logs_of(python, name, folder / name) == expected


def test_the_wheel_is_compiled_and_gives_the_same_bytes(dist, tmp_path, editable_logs):
    (wheel,) = dist.glob("*.whl")
    python = installed(tmp_path, wheel, "pytest", "hypothesis")
    check_install(python, tmp_path, True, editable_logs)
    # Compiled code checks types as it runs, so every path of the cores is tried there too.
    shutil.copytree(CHECKOUT / "tests", tmp_path / "tests")
    (tmp_path / "pytest.ini").write_text("[pytest]\npythonpath = .\nmarkers = slow\n")
    cores = ["tests/sim", "tests/ctc", "tests/railsim/session", "--ignore=tests/ctc/display"]
    run(python, "-m", "pytest", "-q", "--import-mode=importlib", *cores, cwd=tmp_path)


def test_a_git_url_installs_with_no_compiler(source, tmp_path, editable_logs):
    python = installed(tmp_path, f"git+{source.as_uri()}", **NO_COMPILER)
    check_install(python, tmp_path, False, editable_logs)


def test_the_source_archive_compiles_on_python_3_13(dist, tmp_path, editable_logs):
    versions = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    python = next(versions.glob("3.13*/bin/python"), None) or shutil.which("python3.13")
    if python is None:
        pytest.skip("needs Python 3.13")
    (archive,) = dist.glob("*.tar.gz")
    check_install(installed(tmp_path, archive, python=python), tmp_path, True, editable_logs)
