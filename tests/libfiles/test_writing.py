import os

import pytest

from libfiles.errors import InputError
from libfiles.writing import spreadsheet_cell, write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "line.toml", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match=r"line\.toml: it cannot be written: No space"):
        write_atomically(tmp_path / "line.toml", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("line.toml", "old")]


@pytest.mark.skipif(os.name == "nt", reason="needs links and POSIX modes")
def test_a_file_that_is_written_again_keeps_its_mode_and_its_links(tmp_path):
    real, link = tmp_path / "real.toml", tmp_path / "link.toml"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "new")
    assert (real.read_text(), real.stat().st_mode & 0o777, link.is_symlink()) == (
        "new",
        0o640,
        True,
    )


@pytest.mark.parametrize(
    ("value", "cell"),
    [("=1+1", "'=1+1"), (" @x", "' @x"), ("-1.5e3", "-1.5e3"), (float("inf"), ""), (True, "true")],
)
def test_text_stays_text_in_a_spreadsheet(value, cell):
    assert spreadsheet_cell(value) == cell
