import os
import warnings

import pytest

from libfiles.errors import InputError
from libfiles.reading import read_document, read_text, text_encoding
from libfiles.reading.encoding import GuessedEncodingWarning
from libfiles.reading.notices import warn
from libfiles.reading.unchanged import while_unchanged
from libfiles.recent import Recent
from tests.editing import edit_unseen


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.toml").write_text("speeds = [80]\n")
    return tmp_path / "a.toml"


def test_only_the_values_used_last_are_kept():
    recent = Recent(2)
    values = [recent.get(key, lambda n=n: n) for n, key in enumerate("abacab")]
    assert values == [0, 1, 0, 3, 0, 5]
    assert len(recent.entries) == 2


def test_a_file_is_read_again_only_when_its_content_or_an_argument_changes(path):
    read = while_unchanged(lambda path, end: [read_text(path) + end])
    first = read(path, "a")
    os.utime(path, (1, 1))
    assert read(path, "a") is first
    assert read(path, "b") == ["speeds = [80]\nb"]
    edit_unseen(path, "80", "90")
    assert read(path, "a") == ["speeds = [90]\na"]
    path.unlink()
    with pytest.raises(InputError, match="no such file"):
        read(path, "a")


def test_a_folder_changes_with_any_file_in_it(path):
    read = while_unchanged(lambda folder: {p.name: p.read_text() for p in folder.iterdir()})
    assert read(path.parent) is read(path.parent)
    edit_unseen(path, "80", "90")
    assert read(path.parent) == {"a.toml": "speeds = [90]\n"}
    path.rename(path.with_name("b.toml"))
    assert list(read(path.parent)) == ["b.toml"]


def test_a_file_that_is_edited_as_it_is_read_is_not_remembered(path):
    edits = [("80", "90")]

    @while_unchanged
    def read(path):
        if edits:
            edit_unseen(path, *edits.pop())
        return read_text(path)

    assert "90" in read(path)
    edit_unseen(path, "90", "80")
    assert "80" in read(path)


def test_warnings_are_given_each_time_and_before_a_refusal(path):
    @while_unchanged
    def read(path, refuse):
        warn("odd")
        if refuse:
            raise InputError(path, "wrong")
        return 1

    with pytest.warns(UserWarning, match="odd") as told:
        for _ in range(2):
            read(path, False)
            with pytest.raises(InputError):
                read(path, True)
    assert len(told) == 4


def test_a_guessed_encoding_is_told_each_time_and_a_named_one_is_obeyed(path):
    read = while_unchanged(read_text)
    path.write_bytes("Telč".encode("cp1250"))
    with pytest.warns(GuessedEncodingWarning) as told:
        assert read(path) == read(path) == "Telè"
    assert len(told) == 2
    with text_encoding("windows-1250"), warnings.catch_warnings(action="error"):
        assert read(path) == "Telč"


def test_each_document_has_its_own_values_and_its_own_name(path):
    read_document(path).data["speeds"].append(1)
    assert read_document(path).place("speeds") == f"{path}, line 1, speeds"
    other = path.rename(path.with_name("b.toml"))
    document = read_document(other)
    assert document.data == {"speeds": [80]}
    assert document.place("speeds") == f"{other}, line 1, speeds"
