"""Plug-ins for the tests: the manual's two, and ones that fail."""

from pathlib import Path

from tests.test_docs import BLOCK, CHECKOUT

EXAMPLE = CHECKOUT / "docs/examples/braking_aid.py"
MANUAL = {
    title: text
    for _, title, text in BLOCK.findall((CHECKOUT / "docs/plugins.md").read_text("utf-8"))
}
HOOK = "import railsim\n@railsim.hookimpl\ndef railsim_extensions():\n    return [{}]\n"
FAILING_LINE = 7  # Of the file that `failing` writes.


def plugin(folder: Path, extensions: str, code: str = "", name: str = "own") -> Path:
    """A file whose hook takes lines 1 to 4, with `code` after it."""
    path = folder / f"{name}.py"
    path.write_text(HOOK.format(extensions) + code, "utf-8")
    return path


def more(folder: Path) -> Path:
    path = folder / "more.py"
    path.write_text(MANUAL["more.py"], "utf-8")
    return path


def failing(folder: Path, kind: str) -> Path:
    """A driver, aid or value fails from 3 s on, and a score at once."""
    code = (
        "def broken(first, *others):\n"
        "    if getattr(first, 'time_s', 3) >= 3:\n"
        "        raise RuntimeError('no more')\n"
    )
    return plugin(folder, f"railsim.{kind}('broken', broken)", code)


def install(site: Path, code: str, module: str) -> None:
    """As pip would: a package, and a dist-info folder with its entry point."""
    (site / module).mkdir(parents=True, exist_ok=True)
    (site / module / "__init__.py").touch()
    (site / module / "plug.py").write_text(code, "utf-8")
    info = site / f"{module}-1.0.dist-info"
    info.mkdir(exist_ok=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[railsim]\n{module} = {module}.plug\n")
