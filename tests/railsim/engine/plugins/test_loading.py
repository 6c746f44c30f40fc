"""Finding and loading plug-ins, and what is said when that cannot be done."""

import subprocess
import sys

import pytest

from railsim import InputError, PluginError, Simulation, simulate
from railsim.engine.plugins.loading import load_plugins
from tests.railsim.engine.plugins.samples import EXAMPLE, HOOK, MANUAL, install, more, plugin

SCORE = "railsim.Score('one', lambda drive: 1)"


def test_the_manual_shows_the_example_as_it_is():
    assert MANUAL["braking_aid.py"] == EXAMPLE.read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("x = 1\ndef (:\n", 2, "SyntaxError"),
        ("x = 1\nimport no_such_module\n", 2, "No module named 'no_such_module'"),
        ("import json\n\njson.loads('{')\n", 3, "JSONDecodeError"),
        ("import sys\nsys.exit(3)\n", 2, "SystemExit: 3"),
        ("def railsim_extensions():\n    return []\n", None, "marked with @railsim.hookimpl"),
        (HOOK.format("").replace("()", "(other)"), None, "other"),
        (HOOK.format("len"), None, "expected one of NamedDriver"),
        (HOOK.format("railsim.Score('Late!', len)"), 4, "'Late!' cannot be a name"),
        (HOOK.format("railsim.Score('late', 3)"), 4, "expected a function"),
        (HOOK.format("railsim.Score('late', len, unit=3)"), 4, "expected text for unit"),
        (HOOK.format("railsim.NamedDriver('human', len)"), 4, "uses the name 'human' itself"),
        (HOOK.format("railsim.LoggedValue('v', len, every_s=0)"), 4, "0.1 s or more"),
        (HOOK.format("railsim.LoggedValue('v', len, every_s=0.25)"), 4, "multiple of 0.1"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_named_with_its_line(tmp_path, text, line, words):
    path = tmp_path / "bad.py"
    path.write_text(text)
    with pytest.raises(PluginError, match=words) as error:
        simulate(plugins=[path], out=tmp_path / "session")
    assert error.value.place == (f"{path}, line {line}" if line else str(path))
    assert not (tmp_path / "session").exists()


@pytest.mark.parametrize(
    ("given", "words"), [("absent.py", "cannot be read"), (".", "ends in .py"), ([3], "the path")]
)
def test_what_is_no_plugin_file_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        load_plugins(given)


def test_a_file_may_be_given_twice_but_a_name_may_not(tmp_path):
    first = plugin(tmp_path, SCORE)
    assert len(load_plugins([first, first]).sources) == 1
    with pytest.raises(InputError, match=r"other\.py already gives the score 'one'"):
        load_plugins([first, plugin(tmp_path, SCORE, name="other")])
    (tmp_path / "b").mkdir()
    with pytest.raises(InputError, match="is also called own"):
        load_plugins([first, plugin(tmp_path / "b", "")])


def test_the_digest_follows_the_code_but_not_its_line_ends(tmp_path):
    def digest(content):
        (tmp_path / "own.py").write_bytes(content)
        return load_plugins(tmp_path / "own.py").sources[0].digest

    code = HOOK.format(SCORE).encode()
    assert digest(code) == digest(code.replace(b"\n", b"\r\n")) != digest(code + b"x = 1\n")


@pytest.mark.parametrize(
    "arguments",
    [
        {"driver": "honking"},
        {"changes": {"trains": [{"id": "101", "driver": "honking"}]}},
        {"changes": {"events": [{"action": "blizzard"}]}},
        {"changes": {"cab": {"plugin_aids": ["countdown"]}}},
    ],
)
def test_naming_something_of_a_plugin_that_was_not_given_says_to_give_it(tmp_path, arguments):
    Simulation(plugins=[EXAMPLE, more(tmp_path)], **arguments)
    with pytest.raises(InputError, match=r"(honking|blizzard|countdown).*give --plugin FILE"):
        Simulation(**arguments)


def test_an_installed_package_is_loaded_without_being_named(tmp_path, monkeypatch):
    install(tmp_path / "site", HOOK.format(SCORE), "lab_scores")
    monkeypatch.syspath_prepend(tmp_path / "site")
    session = simulate(duration_s=1, out=tmp_path / "session")
    assert [each.name for each in session.meta.plugins] == ["lab_scores"]
    assert session.meta.scores["one"].trains == {"101": 1.0}
    monkeypatch.setenv("RAILSIM_NO_INSTALLED_PLUGINS", "1")
    assert load_plugins().sources == []


def test_an_installed_package_that_fails_is_named_with_its_line(tmp_path, monkeypatch):
    install(tmp_path, "x = 1\nx / 0\n", "lab_broken")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(PluginError, match=r"plug\.py, line 2: the plug-in lab_broken cannot be"):
        load_plugins()


@pytest.mark.slow
def test_pluggy_waits_for_a_plugin_and_no_plugin_needs_a_screen():
    script = (
        "import sys, railsim\n"
        "railsim.Simulation(duration_s=1).advance()\n"
        "assert 'pluggy' not in sys.modules\n"
        "railsim.hookimpl, railsim.Readings, railsim.Drawing\n"
        "assert 'pluggy' in sys.modules and 'pyglet.gl' not in sys.modules\n"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_score_may_not_take_the_name_of_a_value_s_mean(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(HOOK.format("railsim.LoggedValue('v', len), railsim.Score('v_mean', len)"))
    with pytest.raises(InputError, match="as 'v_mean'"):
        load_plugins([path])
