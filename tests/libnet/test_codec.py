import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from libdb.vocabulary import Action
from libnet.codec import KINDS, decode, encode, pack
from libnet.messages import (
    Alarm,
    Command,
    CrossingState,
    Instruction,
    Prompt,
    RailwayState,
    Refusal,
    SwitchState,
    TrainMarker,
    TrainReport,
    TrainRoute,
    TrainState,
    Wayside,
)
from libnet.pages import Binder, paginate
from libnet.protocol import Member, Offer, Question, Surroundings
from libnet.stream import CHUNK_BYTES
from librail.network import Place

_SCALARS = {
    int: st.integers(-(2**31), 2**31),
    float: st.floats(allow_nan=False, allow_infinity=False),
    str: st.text(max_size=20),
}


def values(kind):
    """Any value of a message's type, with every field drawn."""
    if kind in _SCALARS:
        return _SCALARS[kind]
    if hasattr(kind, "_fields"):
        return st.builds(kind, *map(values, kind.__annotations__.values()))
    parts = getattr(kind, "__args__", ())
    if ... in parts:
        return st.lists(values(parts[0]), max_size=3).map(tuple)
    if parts:
        return (st.one_of if type(None) in parts else st.tuples)(*map(values, parts))
    return st.from_type(kind)


@pytest.mark.parametrize(
    "kind", [Command, TrainState, TrainReport, Surroundings, Question, Refusal]
)
@given(data=st.data())
def test_a_message_comes_back_with_the_same_values_and_types(kind, data):
    message = data.draw(values(kind))
    assert repr(decode(encode(message))) == repr(message)


def test_only_a_risk_may_be_infinite():
    state = TrainState("A", 0.0, 0, 0.0, 1, risk_per_s=math.inf)
    assert decode(encode(state)) == state
    for wrong in (
        Command(Action.LEVER, math.inf),
        state._replace(speed_ms=math.inf),
        state._replace(risk_per_s=math.nan),
        state._replace(motor_currents_a=(math.inf,)),
    ):
        with pytest.raises(ValueError, match="finite"):
            decode(encode(wrong))


def test_fields_with_defaults_may_be_left_off():
    assert decode(pack(("command", ("horn",)))) == Command(Action.HORN)
    assert decode(pack(("surroundings", (3, ())))) == Surroundings(3, Wayside())
    assert decode(pack(("question", (("a", "text", "Hi"),)))) == Question(Prompt("a", "text", "Hi"))


@pytest.mark.parametrize("digest", ["../" * 21 + "x", "a" * 64 + "\n", "A" * 64, ""])
def test_nothing_but_a_hash_can_name_a_file(digest):
    with pytest.raises(ValueError, match="pattern"):
        decode(pack(("fetch", (digest,))))


def railway(trains, time_s):
    place = Place(0, time_s, 1)
    return RailwayState(
        time_s,
        aspects=tuple(index % 7 for index in range(3000)),
        occupied=tuple(range(trains)),
        switches=tuple(SwitchState(index, 1, locked_for="train 1") for index in range(150)),
        crossings=(CrossingState(2),),
        trains=tuple(TrainMarker(f"train {n}", time_s, place, place, 80.0) for n in range(trains)),
    )


def test_a_large_railway_travels_in_pages_that_each_fit_a_datagram():
    state, binder = railway(200, 1.0), Binder()
    for page in paginate(state):
        assert len(page) <= CHUNK_BYTES
        assert binder.state() is None
        binder.add(decode(page))
    assert binder.state() == state


@given(st.randoms(use_true_random=True))
def test_lost_pages_never_show_a_train_twice_and_are_made_good(chance):
    binder = Binder()
    for time_s in range(4):
        state = railway(60, float(time_s))
        state = state._replace(trains=state.trains[time_s * 5 :])
        for page in paginate(state):
            if time_s in (0, 3) or chance.random() < 0.5:
                binder.add(decode(page))
        names = [marker.train for marker in binder.state().trains]
        assert len(names) == len(set(names))
    assert binder.state() == state


def test_the_documented_fields_are_the_real_ones():
    page = (Path(__file__).resolve().parents[2] / "docs" / "protocol.md").read_text(
        encoding="utf-8"
    )
    rows = [line.strip("| ").split(" | ") for line in page.splitlines() if line.startswith("|")]
    documented = {(row[0].strip("`"), row[-1].replace("`", "")) for row in rows}
    records = [Offer, Place, Wayside, CrossingState, TrainMarker, RailwayState, SwitchState, Prompt]
    for name, kind in [
        *KINDS.items(),
        *[(kind.__name__, kind) for kind in [*records, Member, TrainRoute, Instruction, Alarm]],
    ]:
        assert (name, ", ".join(kind._fields)) in documented
