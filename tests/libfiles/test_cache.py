"""The cache stays where release 0.1.0 had it: it may hold the only copy of a train's log."""

import sys

import platformdirs
import pytest
from platformdirs import macos, unix, windows

from libfiles.cache import cache_folder

SYSTEMS = {"linux": unix.Unix, "darwin": macos.MacOS, "win32": windows.Windows}


@pytest.mark.parametrize(
    ("system", "variables", "expected"),
    [
        ("linux", {}, ".cache/railsim"),
        ("darwin", {}, "Library/Caches/railsim"),
        ("win32", {}, "AppData/Local/railsim"),
        ("linux", {"XDG_CACHE_HOME": "moved", "LOCALAPPDATA": "other"}, "moved/railsim"),
        ("darwin", {"XDG_CACHE_HOME": "moved"}, "moved/railsim"),
        ("win32", {"XDG_CACHE_HOME": "other", "LOCALAPPDATA": "moved"}, "moved/railsim"),
        ("linux", {"XDG_CACHE_HOME": "other", "RAILSIM_CACHE": "chosen"}, "chosen"),
        ("win32", {"LOCALAPPDATA": "other", "RAILSIM_CACHE": "chosen"}, "chosen"),
    ],
)
def test_the_place_on_each_system(tmp_path, monkeypatch, system, variables, expected):
    for name in ("RAILSIM_CACHE", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    for name, folder in {"HOME": "", **variables}.items():
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setattr(platformdirs, "PlatformDirs", SYSTEMS[system])
    monkeypatch.setattr(windows, "get_win_folder", lambda _: str(tmp_path / "AppData/Local"))
    with monkeypatch.context() as briefly:
        briefly.setattr(sys, "platform", system)
        found = cache_folder()
    assert found == tmp_path / expected
