"""Runs the manual's examples, page by page, each page in a new folder.

A block with a title is written to that file, each `$ railsim` line of a console block is run, and
so is each Python block. Blocks of `sh` need a screen, a long time or files from elsewhere.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def has_examples(page):
    return any(kind in ("console", "python") for kind, _, _ in BLOCK.findall(page.read_text()))


@pytest.mark.slow
@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, cli):
    script = ""
    for kind, title, text in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(text)
        elif kind == "console":
            for line in re.findall(r"^\$ railsim (.*)$", text.replace("\\\n", " "), re.MULTILINE):
                cli(*shlex.split(line, comments=True), cwd=tmp_path, timeout=900)
        elif kind == "python":
            script += text
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", path.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_architecture_s_examples_are_lines_of_the_files_that_it_names():
    page = (CHECKOUT / "docs" / "architecture.md").read_text(encoding="utf-8")
    files = re.findall(r"\| `([\w/]+\.py)` \| `[A-Z]+` \|", page)
    source = "".join((CHECKOUT / name).read_text(encoding="utf-8") for name in files)
    quoted = [
        line for kind, _, text in BLOCK.findall(page) if kind == "py" for line in text.split("\n")
    ]
    assert len(files) == 5 and len(quoted) > 20
    assert [line for line in quoted if line.strip() != "..." and line not in source] == []
