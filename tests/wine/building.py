"""Builds, once, a Windows Python with railsim's dependencies and a Wine prefix in build/windows."""

import fcntl
import os
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build" / "windows"
PYTHON, PREFIX, SOURCES = BUILD / "python", BUILD / "prefix", BUILD / "sources"
TOOLS = ("wine", "wineserver", "micromamba", "ld")
# Python's own C library, since Wine's lacks functions. And no offer to download Mono or Gecko.
WINE_SETTINGS = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml="}

_VERSION = "3.11"
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
_INGREDIENTS = [Path(__file__), HERE / "bcryptprimitives.def", ROOT / "constraints.txt"]


def build():
    """Does nothing while what it was built from is the same."""
    recipe = sha256(repr(_PROJECT["project"]["version"]).encode())
    recipe.update(repr(_PROJECT["project"]["dependencies"]).encode())
    for path in _INGREDIENTS:
        recipe.update(path.read_bytes())
    BUILD.mkdir(parents=True, exist_ok=True)
    with (BUILD / "recipe").open("a+") as stamp:
        fcntl.flock(stamp, fcntl.LOCK_EX)  # Several test workers may come at once.
        stamp.seek(0)
        if stamp.read() == recipe.hexdigest():
            return
        stamp.truncate(0)
        for folder in (PYTHON, PREFIX, SOURCES, BUILD / "bytecode"):
            shutil.rmtree(folder, ignore_errors=True)
        with ThreadPoolExecutor() as pool:
            for step in [pool.submit(_install_python), pool.submit(_make_prefix)]:
                step.result()
        _link_sources()
        stamp.write(recipe.hexdigest())


def _run(*command, **environment):
    done = subprocess.run(
        list(map(str, command)), env=os.environ | environment, stdin=subprocess.DEVNULL,
        capture_output=True, text=True, timeout=600,
    )  # fmt: skip
    assert done.returncode == 0, done.stdout + done.stderr


def _install_python():
    _run(
        "micromamba", "create", "--yes", "--root-prefix", BUILD / "conda", "--prefix", PYTHON,
        "--platform", "win-64", "--override-channels", "--channel", "conda-forge",
        f"python={_VERSION}",
    )  # fmt: skip
    # pip takes markers from the system that it runs on, so it would leave out colorama.
    _run(
        sys.executable, "-m", "pip", "install", "--no-compile", "--only-binary=:all:",
        "--platform", "win_amd64", "--python-version", _VERSION,
        "--target", PYTHON / "Lib" / "site-packages", "--constraint", ROOT / "constraints.txt",
        *_PROJECT["project"]["dependencies"], "colorama",
    )  # fmt: skip
    library = PYTHON / "bcryptprimitives.dll"
    _run("ld", "-m", "i386pep", "--shared", "--entry", 0, "-o", library, _INGREDIENTS[1])


def _make_prefix():
    environment = WINE_SETTINGS | {"WINEPREFIX": str(PREFIX), "DISPLAY": ""}
    _run("wine", "winecfg", "-v", "win10", **environment)
    # With no window manager, a window must take the focus that xdotool gives it.
    driver = r"HKCU\Software\Wine\X11 Driver"
    _run("wine", "reg", "add", driver, "/v", "UseTakeFocus", "/d", "N", **environment)
    _run("wineserver", "--wait", **environment)


def _link_sources():
    """As an editable install would, whichever railsim the tests themselves have imported."""
    version = _PROJECT["project"]["version"]
    record = SOURCES / f"railsim-{version}.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: railsim\nVersion: {version}\n")
    for name in _PROJECT["tool"]["importlinter"]["root_packages"]:
        (SOURCES / name).symlink_to(ROOT / name)
    (SOURCES / "railsim_data").symlink_to(ROOT / "data")
    (SOURCES / "sitecustomize.py").symlink_to(HERE / "framebuffer.py")
