"""An export whose writing fails."""

import errno
import os
from pathlib import Path

import pytest

from libfiles.errors import InputError
from railsim.analysis.export.draft import new_folder


def export(out):
    with new_folder(out) as draft:
        for name in ("a.csv", "sub/b.tsv", "z.csv"):
            draft.append(name, "text")


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EACCES])
@pytest.mark.parametrize(
    ("step", "name", "exists"),
    [("open", "z.csv", False), ("open", "z.csv", True), ("rename", "z.csv", True)],
)
def test_it_names_the_file_and_can_be_run_again(tmp_path, monkeypatch, code, step, name, exists):
    out, real = tmp_path / "out", getattr(Path, step)
    if exists:
        out.mkdir()

    def failing(path, *arguments, **options):
        if path.name == name:
            raise OSError(code, os.strerror(code))
        return real(path, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(InputError) as caught:
        patch.setattr(Path, step, failing)
        export(out)
    assert str(caught.value) == f"{out / name}: it cannot be written: {os.strerror(code)}"
    assert names(tmp_path) == ["out"] * exists
    export(out)
    assert names(out) == ["a.csv", "sub", "sub/b.tsv", "z.csv"]


def test_the_draft_of_a_killed_export_does_not_block_the_next(tmp_path):
    (tmp_path / f".{'0' * 32}.part").mkdir()
    export(tmp_path)
    assert (tmp_path / "a.csv").read_text() == "text"


def test_a_folder_that_was_filled_meanwhile_is_left_alone(tmp_path):
    with pytest.raises(InputError, match="never overwrites"), new_folder(tmp_path / "out") as draft:
        draft.append("a.csv", "other")
        export(tmp_path / "out")
    assert (tmp_path / "out/a.csv").read_text() == "text"
