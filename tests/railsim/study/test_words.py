"""One file replaces every word that a participant sees."""

import ast
import re
import shutil
import tomllib
from pathlib import Path

import pytest
import tomlkit

import sim
from ctc.display import Dispatcher
from dashboard_server import Panel
from libdb.words import Phrasebook, blanks_of
from libfiles.errors import InputError
from libfiles.shipped import shipped
from libnet.link import Phase
from libui import shapes
from libui.banner import link_banner
from libui.controls import load_controls
from libui.desk import Desk
from libui.display import Key
from libui.language import speaking
from libui.offscreen import render
from libui.prompt import PromptDisplay
from libui.quads import renderer
from railsim import Simulation, open_session
from railsim.engine.scenario import load_scenario, resolve
from railsim.live.cab import Cab
from railsim.study.loading import load_study
from railsim.study.phrases import wording_warnings, words_file
from tests.libui.test_language import ONLY_IN_STIX, STIX
from tests.railsim.study.studies import study_of, write_study
from tests.railsim.study.visits import Visitor
from tests.still_link import StillLink

# Only a program can cause these refusals, and no person at a key.
FOR_PROGRAMS = {
    "not_a_number", "bad_duration", "unknown_action", "unknown_mode", "unknown_signal",
    "automation_off", "asked_already", "link_down",
}  # fmt: skip
NAMES = re.compile(r"\b(main|branch) \d+( up| down)?\b|Moorland")  # Of the railway.


def in_greek(study):
    """Its words file, with every English letter outside the blanks turned into a Greek one."""
    english = tomllib.loads(words_file(study))["words"]
    return {
        phrase: " ".join(["ω" * max(len(phrase) // 3, 1), *(f"{{{b}}}" for b in blanks_of(phrase))])
        for phrase in english
    }


def english_in(texts):
    """Key caps are single letters, or F and a number."""
    return sorted({text for text in texts if re.search("[A-Za-z]{2}", NAMES.sub("", text))})


@pytest.fixture
def lettering(monkeypatch):
    """Renders a display, and gives each line of text in it."""
    lines, draw = [], shapes.line_of_text

    def note(atlas, text, *rest):
        lines.append(text)
        return draw(atlas, text, *rest)

    def lines_of(display):
        render(display, 1360, 456)
        renderer().lines_of_text.clear()
        return lines

    monkeypatch.setattr(shapes, "line_of_text", note)
    return lines_of


@pytest.mark.parametrize("name", ["demo", "landslip", "signal-passed", "false-authority"])
def test_no_english_is_left_in_the_cab_through_a_drive_with_mishaps(tmp_path, lettering, name):
    path = tmp_path / "s.toml"
    path.write_text(
        f'scenario = "{name}"\nchanges.cab.aid = "advisor"\nconditions = [{{name = "a"}}]'
    )
    study = load_study(path)
    inputs, drive = study.inputs["a"], Simulation(name)
    link = StillLink(inputs, drive.picture("101"))
    desk = Desk(link, load_controls())
    cab = Cab(desk, None, Panel(link, desk))
    with speaking(in_greek(study), None):
        for key in ("f1", "r"):
            cab.on_key(Key(key))
        while not drive.finished:
            drive.advance(10)
            link.picture = drive.picture("101")
            lines = lettering(cab)
    assert len(set(lines)) > 100 and english_in(lines) == []


def test_no_english_is_left_at_the_dispatchers_desk_but_the_railways_names(tmp_path, lettering):
    path = tmp_path / "s.toml"
    path.write_text(
        'scenario = "false-authority"\nrole = "dispatcher"\nconditions = [{name = "a"}]'
    )
    study, drive = load_study(path), Simulation("false-authority")
    link = StillLink(study.inputs["a"], drive.picture("101"))
    desk = Dispatcher(link)
    with speaking(in_greek(study), None):
        while not drive.finished:
            drive.advance(20)
            link.picture.railway = drive.railway_state()
            lines = lettering(desk)
    assert len(set(lines)) > 40 and english_in(lines) == []


def test_no_english_is_left_on_any_page_or_banner_of_a_visit(tmp_path, monkeypatch, lettering):
    keys = """instructions = "Welcome, and thank you."
closing = "Goodbye."
break_s = 1
changes.duration_s = 3
probes = { at_s = [1], questions = ["speed", "signal", "mode", "effort", "next_station"] }
tasks = [{ kind = "pvt", when = "before", duration_s = 1, interval_s = [1, 1] }]
ratings = { start = ["about.toml"], after = ["workload"], end = ["comments"] }
"""
    study = study_of(tmp_path, keys)
    visitor, banners = Visitor(monkeypatch, study, tmp_path / "results"), set()

    def watch(lab):
        picture = visitor.desk.program and visitor.desk.picture
        if picture and picture.phase is not Phase.RUNNING and not picture.prompt:
            banners.update(link_banner(picture).splitlines())

    visitor.meddle = watch
    assert visitor.run()
    words, link = in_greek(study), StillLink(None, visitor.desk.picture)
    with speaking(words, None):
        for _, link.picture.prompt in visitor.asked:
            lines = lettering(PromptDisplay(link))
    assert len(banners) > 2 and len(lines) > 100
    assert english_in([*lines, *map(Phrasebook(words).translate, banners)]) == []


def test_every_refusal_that_a_driver_can_meet_is_in_the_file(tmp_path):
    book, texts = Phrasebook(in_greek(study_of(tmp_path))), []
    for path in Path(sim.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_reason = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Reason"
            if is_reason and all(isinstance(each, ast.Constant) for each in node.args):
                code, text = (each.value for each in node.args)
                texts += [] if code in FOR_PROGRAMS else [book.translate(text)]
    assert len(texts) > 25 and english_in(texts) == []


def test_the_font_reaches_a_workstation_and_is_stored_once(tmp_path, monkeypatch):
    shutil.copy(STIX, tmp_path / "own.ttf")
    words = {"font": "own.ttf", "words": {"Break": ONLY_IN_STIX, "Brek": "?", "Horn": "Horn"}}
    (tmp_path / "words.toml").write_text(tomlkit.dumps(words), "utf-8")
    study = study_of(tmp_path, 'words = "words.toml"\nchanges.duration_s = 1')
    assert ["Did you mean 'Break'" in each for each in wording_warnings(study)] == [True]
    visitor = Visitor(monkeypatch, study, tmp_path / "results")
    assert visitor.run()
    inputs = visitor.desk.program.inputs
    assert inputs.plan.words == {"Break": ONLY_IN_STIX, "Brek": "?"}
    assert inputs.font_path.read_bytes() == STIX.read_bytes()
    first, second = (
        open_session(s.folder).inputs.font_path for s, _ in visitor.sessions().values()
    )
    assert first.samefile(second) and not first.samefile(tmp_path / "own.ttf")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('[words]\n"Session {number}" = "Fahrt {nummer}"', 2, "Did you mean 'number'"),
        ('[words]\nHorn = "Hupe"\nBreak = "休憩"', 3, "font lacks 休 憩"),
        ('font = "words.toml"', 1, "expected a TrueType or OpenType font"),
        ('\nfont = "gone.ttf"', 2, "there is no file"),
    ],
)
def test_a_mistake_in_a_words_file_is_reported_with_its_line(tmp_path, text, line, cause):
    (tmp_path / "words.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=rf"words\.toml, line {line},.*{cause}"):
        load_study(write_study(tmp_path, 'words = "words.toml"'))


def test_a_studys_own_text_that_no_font_has_gets_a_warning(tmp_path):
    (warning,) = wording_warnings(study_of(tmp_path, 'instructions = "ようこそ"'))
    assert "cannot be drawn" in warning


@pytest.mark.parametrize("name", shipped("studies"))
def test_an_untouched_words_file_changes_nothing(here, name):
    here(f"study words {name} words.toml")
    assert resolve(load_scenario("demo", {"words": "words.toml"})).plan.words == {}
