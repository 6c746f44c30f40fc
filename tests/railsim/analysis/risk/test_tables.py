"""Which rows of a table of trajectories belong together."""

import pytest

from libfiles.errors import InputError
from railsim.analysis.risk.gathering import Choices, Gathering

ROWS = ["0,0", "10,1", "20,0", "300,0", "310,1", "320,2"]  # Two records of 20 s.


def table(path, header, labels):
    rows = [f"{label},{row}" for label, row in zip(labels, ROWS, strict=True)]
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([f"{header},time,state", *rows]))
    return path


def counted(*paths, **choices):
    gathering = Gathering(paths, Choices(failures=[2], **choices))
    model = gathering.count(lambda _: None).model
    return model.slices.sum(), model.counts.groups, " ".join(gathering.notes)


@pytest.mark.parametrize("heading", ["subject", "Subject ID", "patient_no", "participant_id"])
def test_people_are_found_under_other_headings(tmp_path, heading):
    slices, groups, notes = counted(table(tmp_path / "t.csv", heading, "aaabbb"))
    assert (slices, groups) == (40, ["a", "b"])
    assert f"told apart by '{heading}'" in notes


@pytest.mark.parametrize(
    ("header", "labels", "groups"),
    [
        ("participant,id", ["a,1"] * 3 + ["b,1"] * 3, ["a", "b"]),
        ("id,subject", ["1,a"] * 3 + ["1,b"] * 3, ["a", "b"]),
        ("participant,trial", ["a,1"] * 3 + ["a,2"] * 3, ["a"]),
        ("participant,session,id", ["a,1,x"] * 3 + ["a,2,x"] * 3, ["a"]),
        ("participant,id", ["a,1", ",1", ",1", "b,1", ",1", ",1"], ["a", "b"]),
        ("participant,id", [",1"] * 3 + ["b,2"] * 3, ["t.csv, 1", "b"]),
    ],
)
def test_a_record_is_one_combination_of_the_naming_columns(tmp_path, header, labels, groups):
    assert counted(table(tmp_path / "t.csv", header, labels))[:2] == (40, groups)


def test_a_participant_named_only_in_later_rows_is_refused(tmp_path):
    path = table(tmp_path / "t.csv", "participant,id", [",1"] * 3 + ["b,1"] * 3)
    with pytest.raises(InputError, match="line 5, column participant: it is empty in the earlier"):
        counted(path)


def test_unused_columns_are_named_and_can_be_chosen(tmp_path):
    path = table(tmp_path / "t.csv", ",Rat", [f"{n},{rat}" for n, rat in enumerate("aaabbb")])
    slices, _, notes = counted(path)
    assert slices == 320
    assert "not used: 'Rat', column 1 (no heading). All rows are taken as one record." in notes
    slices, _, notes = counted(path, id_columns=["rat"])
    assert slices == 40
    assert "Rat" not in notes
    with pytest.raises(InputError, match="no column mouse"):
        counted(path, id_columns=["mouse"])


def test_tables_of_the_same_name_keep_their_ids_apart(tmp_path):
    first = table(tmp_path / "a/t.csv", "id", "111222")
    second = table(tmp_path / "b/t.csv", "id", "222111")
    _, groups, notes = counted(first, second)
    assert (sorted(groups), notes) == ([f"{f}/t.csv, {n}" for f in "ab" for n in "12"], "")


def test_a_last_column_with_no_heading_is_named_unless_it_is_empty(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("time,state,,\n0,0,a,\n5,2,a,\n")
    assert "not used: column 3 (no heading). All" in counted(path)[2]
