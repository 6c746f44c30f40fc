"""No command writes over a recording or over its own input."""

import shutil

import pytest
from typer.main import get_command

import railsim
from libfiles.errors import InputError
from libfiles.shipped import shipped
from railsim.cli.app import app
from railsim.cli.output_guard import guard_output
from tests.railsim.study.studies import write_scenario

# Each command that writes where it is told, with {} for that place.
WRITERS = [
    "profile --route line.toml --out {}",
    "route import chart.csv --out {}",
    "route build line.toml --out {}",
    "route edit line.toml --out {}",
    "timetable import day.csv --out {}",
    "timetable generate --route line.toml --out {}",
    "risk fit s --out {}",
    "risk validate s --out {}",
    "risk reliability s --out {}",
    "driver fit s --out {}",
    "forecast fit s --out {}",
    "report s --out {}",
    "export s --csv {}",
    "export s --bids {}",
    "export s --parquet {}",
    "replay s --snapshot {}",
    "replay s --video {}",
    "whatif s --at 1 --out {}",
    "risk rate drive.toml --out {}",
    "study copy feedback {}",
    "study words feedback {}",
    "scenario copy landslip {}",
]
# These record into a folder that must be new, empty or their own.
RECORDERS = {("run",), ("host",), ("batch",), ("study", "pilot"), ("study", "run")}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    railsim.simulate(write_scenario(folder), duration_s=2, out=folder / "s")
    (folder / "chart.csv").write_text("km,limit\n0,80\n3,80\n")
    (folder / "day.csv").write_text("train,station,arrival,departure\n1,A,,8:00\n1,B,8:10,\n")
    shutil.copy(shipped("trains")["ice3"], folder / "train.toml")
    shutil.copy(folder / "s/train-1.tsv", folder / "copied.csv")
    shutil.copytree(folder / "s/inputs", folder / "built")
    (folder / "feed").mkdir()
    (folder / "feed/stops.txt").write_text("stop_id\n")
    return folder


@pytest.fixture
def unharmed(files, tmp_path):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    (tmp_path / "link.csv").symlink_to("s/ctc.tsv")
    before = contents(tmp_path)
    yield
    assert contents(tmp_path) == before


def test_every_command_with_a_place_to_write_is_tried():
    def writers(command, *path):
        for name, inner in getattr(command, "commands", {}).items():
            yield from writers(inner, *path, name)
        if any(each.name in ("out", "csv", "bids", "snapshot", "video") for each in command.params):
            yield path

    for path in set(writers(get_command(app))) - RECORDERS:
        assert any(line.startswith(" ".join(path) + " ") for line in WRITERS), path


@pytest.mark.parametrize("line", WRITERS)
def test_no_command_writes_into_a_session_s_inputs(here, unharmed, line):
    with pytest.raises(InputError, match="part of a recorded session"):
        here(line.format("s/inputs/model.json"))


@pytest.mark.parametrize(
    "out",
    [
        "s/train-1.tsv",
        "s/ctc.tsv",
        "s/session.json",
        "s/TRAIN-1.TSV",
        "s/inputs/../train-2.tsv",
        "link.csv",
        "copied.csv",
    ],
)
def test_a_session_s_file_is_known_by_any_name(here, unharmed, out):
    with pytest.raises(InputError, match="part of a recorded session"):
        here(f"profile --route line.toml --out {out}")


@pytest.mark.parametrize(
    "line",
    [
        "profile --route line.toml --out ./line.toml",
        "profile --route chart.csv --out chart.csv",
        "profile --route line.toml --train train.toml --out train.toml",
        "profile --route built/route.road --out built/route.objects",
        "profile --route feed --out feed/stops.txt",
        "timetable generate --route chart.csv --out chart.csv",
        "timetable import day.csv --out feed/../day.csv",
        "route build built/route.road --out built",
        "risk reliability day.csv --out day.csv",
        "risk validate s --model built/model.json --out built/model.json",
    ],
)
def test_no_command_writes_over_its_input(here, unharmed, line):
    with pytest.raises(InputError, match="this is an input"):
        here(line)


def test_a_shipped_file_is_never_an_output():
    with pytest.raises(InputError, match="this is an input"):
        guard_output(shipped("routes")["valley"], "valley")


def test_a_result_may_be_written_beside_the_logs_and_again(files, tmp_path, here):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    for _ in range(2):
        here("profile --route line.toml --out s/profile.csv")
    assert (tmp_path / "s/profile.csv").read_text().startswith("position_m,")
