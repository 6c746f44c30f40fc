"""A log that is read by columns, against the same log read row by row."""

from pathlib import Path

import numpy as np
import pytest

import railsim
from libdb.log_table import LogTable
from libfiles.errors import InputError
from libnet.row_reader import state_of

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0-recordings" / "sessions"


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    return railsim.simulate("landslip", out=tmp_path_factory.mktemp("table") / "s")


def body(session):
    return session.log_path(session.train_ids[0]).read_bytes().splitlines(keepends=True)[1:]


@pytest.mark.parametrize("is_old", [False, True])
def test_the_columns_hold_what_the_rows_do_wherever_the_blocks_end(session, is_old):
    session = railsim.open_session(RELEASED / "derailment") if is_old else session
    lines, train_id = body(session), session.train_ids[0]
    table = LogTable(b"".join(lines[at : at + 37]) for at in range(0, len(lines), 37))
    rows = list(session.rows(train_id, ["sample"]))
    states = [state_of(row, train_id) for row in rows]
    for name in ("line", "time_s", "position_m", "speed_kmh"):
        assert getattr(table.samples, name).tolist() == [getattr(row, name) for row in rows]
    for name in ("road", "offset_m", "direction", "acceleration_ms2", "limit_ms", "permitted_ms"):
        assert getattr(table.samples, name).tolist() == [getattr(each, name) for each in states]
    for name in ("p_accident", "p_shown", "margin_s"):
        expected = [getattr(s, name) if s.on_railway and not s.accident else None for s in states]
        np.testing.assert_array_equal(getattr(table.samples, name), np.array(expected, float))
    events = ["command", "accident", "end"]
    assert list(table.rows(events)) == list(session.rows(train_id, events))


@pytest.mark.parametrize(
    ("old", "new"), [(b"|offset_m=", b"|offset_m=x"), (b"\t", b" "), (b"road", b"\xff")]
)
def test_a_damaged_row_is_named(session, old, new):
    lines = body(session)
    at = next(at for at, line in enumerate(lines) if at > 50 and b"\tsample\t" in line)
    lines[at] = lines[at].replace(old, new, 1)
    with pytest.raises(InputError, match=f"train.tsv, line {at + 2}: "):
        LogTable([b"".join(lines)], "train.tsv")
