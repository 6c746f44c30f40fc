"""railsim as others get it: from each source, with a C compiler or none, on two Pythons.

`make test-slow` tries three installs, which need no compiling beyond the wheel that it runs on. One
has the lowest versions of the dependencies. `make test-installs` tries all twelve, and that one.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from railsim.engine.session.build import compiled
from tests.conftest import lacking
from tests.every_command import run_every_command

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).resolve().parents[1]
DIST = CHECKOUT / "build" / "dist"
IS_COMPILED = "from railsim.engine.session.build import compiled; print(compiled())"
THIS_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
OTHER_PYTHON = "3.11" if THIS_PYTHON == "3.13" else "3.13"
LOWEST = ("git", "no_cc", THIS_PYTHON, "lowest")
ALL = [
    *product(["wheel", "archive", "git"], ["cc", "no_cc"], [THIS_PYTHON, OTHER_PYTHON], ["tested"]),
    LOWEST,
]
FEW = [
    ("wheel", "no_cc", THIS_PYTHON, "tested"),
    ("archive", "no_cc", OTHER_PYTHON, "tested"),
    LOWEST,
]
INSTALLS = ALL if os.environ.get("RAILSIM_INSTALLS") == "all" else FEW


def as_for_a_user(environment):
    """With no way into the checkout."""
    return {name: value for name, value in environment.items() if name != "PYTHONPATH"}


def run(*command, cwd, **variables):
    environment = as_for_a_user(os.environ) | variables
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout


def find_python(version):
    if version == THIS_PYTHON:
        return sys.executable
    versions = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    python = next(versions.glob(f"{version}.*/bin/python"), shutil.which(f"python{version}"))
    return python or pytest.skip(f"needs Python {version}")


def lowest_versions():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    extras = [each for name, each in project["optional-dependencies"].items() if name != "dev"]
    needs = [need for group in [project["dependencies"], *extras] for need in group]
    floors = [re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", need) for need in needs]
    assert all(floors), "every dependency needs a lowest version"
    return "".join(f"{floor[1]}=={floor[2]}\n" for floor in floors)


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
def compilers(tmp_path_factory):
    if not shutil.which("cc"):
        lacking("a C compiler")
    script, objects = CHECKOUT / "tests" / "remembering_cc.py", tmp_path_factory.mktemp("objects")
    return {"cc": shlex.join([sys.executable, str(script), str(objects)]), "no_cc": "/no/such/cc"}


@pytest.fixture(scope="module")
def install(source, compilers, tmp_path_factory):
    """Installs railsim in a new environment, and gives that environment's Python."""
    dist = tmp_path_factory.mktemp("dist")
    if compiled():  # The tests run on a wheel that make has built, with its archive.
        [archive], [own_wheel] = (DIST.glob(pattern) for pattern in ("*.tar.gz", "*.whl"))
        archive = Path(shutil.copy(archive, dist))  # pip keeps what it once built from a path.
    else:
        run(sys.executable, "-m", "build", "--sdist", "--outdir", dist, source, cwd=dist)
        [archive], own_wheel = dist.iterdir(), None
    constraints = {"tested": source / "constraints.txt", "lowest": dist / "lowest.txt"}
    constraints["lowest"].write_text(lowest_versions())

    def pip(python, *arguments, compiler):
        run(sys.executable, "-m", "pip", "--python", python, *arguments, cwd=dist, CC=compiler)

    @cache
    def wheel(version):
        """Its maker has a compiler, whether or not its user has."""
        if own_wheel and version == THIS_PYTHON:
            return own_wheel
        options = ["--no-deps", "--wheel-dir", version, archive]
        pip(find_python(version), "wheel", *options, compiler=compilers["cc"])
        [path] = (dist / version).iterdir()
        return path

    def installed(folder, origin, compiler, version, versions):
        run(find_python(version), "-m", "venv", "--without-pip", folder, cwd=dist)
        urls = {"archive": archive.as_uri(), "git": f"git+file://localhost{source}"}
        what = f"railsim[video] @ {urls.get(origin) or wheel(version).as_uri()}"
        options = ["--no-compile", "--constraint", constraints[versions], what]
        pip(folder / "bin" / "python", "install", *options, compiler=compilers[compiler])
        return folder / "bin" / "python"

    return installed


def logs_of(python, scenario, folder):
    options = ["--fast", "--duration", 1500, "--out", folder]
    run(python, "-m", "railsim", "run", scenario, *options, cwd=folder.parent)
    return {path.name: path.read_bytes() for path in folder.glob("*.tsv")}


@pytest.fixture(scope="module")
def editable_logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editable")
    return {name: logs_of(sys.executable, name, folder / name) for name in ("shuttle", "traffic")}


@pytest.fixture
def screen_size():
    return "1280x720"  # The least that railsim asks for, and so the quickest to draw.


@pytest.mark.parametrize(("origin", "compiler", "version", "versions"), INSTALLS)
def test_every_command_works_and_sessions_have_the_same_bytes(
    origin, compiler, version, versions, install, editable_logs, xvfb, tmp_path
):
    python = install(tmp_path / "env", origin, compiler, version, versions)
    folder = tmp_path / "work"
    folder.mkdir()
    has_cores = origin == "wheel" or compiler == "cc"
    assert run(python, "-c", IS_COMPILED, cwd=folder).strip() == str(has_cores)
    assert "Example: railsim" in run(python.with_name("railsim"), "--help", cwd=folder)
    environment = as_for_a_user(xvfb) | {"RAILSIM_CACHE": str(tmp_path / "cache")}
    run_every_command(python.with_name("railsim"), folder, environment)
    run(sys.executable, "-m", "railsim", "replay", "headless", "--verify", cwd=folder)
    for name, expected in editable_logs.items():
        assert logs_of(python, name, folder / name) == expected
    shutil.rmtree(tmp_path / "env")  # Each takes a third of a gigabyte.


def test_the_compiled_cores_pass_their_own_tests():
    """Compiled code checks types as it runs, so every path of the cores is tried there too."""
    if not compiled():
        lacking("the compiled build: make test-slow")
    engine = ["session", "test_forks.py", "test_simulation.py", "test_simulation_at.py"]
    engine = [f"railsim/engine/{name}" for name in engine]
    cores = ["sim", "ctc", *engine, "test_released_recordings.py"]
    options = ["-q", "-m", "not slow", "--ignore=tests/ctc/display"]
    paths, build = [f"tests/{name}" for name in cores], CHECKOUT / "build" / "fast"
    run(sys.executable, "-m", "pytest", *options, *paths, cwd=build, PYTHONPATH=str(build))
