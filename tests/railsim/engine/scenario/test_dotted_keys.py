import pytest
from hypothesis import given
from hypothesis import strategies as st

from libfiles.errors import InputError
from railsim.engine.scenario import load_scenario
from railsim.engine.scenario.dotted_keys import as_changes, find_key
from railsim.engine.scenario.value_text import read_value, split_values, write_value

DEMO = load_scenario("demo").file


def changed(*assignments):
    pairs = (each.partition("=") for each in assignments)
    keys = [(find_key(name, DEMO, "--set"), text) for name, _, text in pairs]
    changes = as_changes([(key, key.read(text)) for key, text in keys], DEMO)
    return load_scenario("demo", changes).file


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, -2.5,.5,1e3", [1, -2.5, 0.5, 1000.0]),
        ("true,False,fog,8:00", [True, False, "fog", "8:00"]),
        ("[600,3000],[],[a, b,]", [[600, 3000], [], ["a", "b"]]),
        ("{a=1, b.c=[x,y]},{}", [{"a": 1, "b": {"c": ["x", "y"]}}, {}]),
        ("St John's,King's Cross", ["St John's", "King's Cross"]),
        ("""'a,b', "c]\\u00e9",'1'""", ["a,b", "c]é", "1"]),
        (r"C:\trains\new.toml,1#2.toml", [r"C:\trains\new.toml", "1#2.toml"]),
    ],
)
def test_values_are_read_as_typed(text, values):
    found = [read_value(each, "here") for each in split_values(text, "here")]
    assert repr(found) == repr(values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,,2", "missing"),
        ("[1,2", "no closing ]"),
        ("[1}", "brackets"),
        ("'open", "quotes"),
        (r'"C:\q"', "single quotes"),
        ("{a}", "KEY=VALUE"),
        ("{a=1,a.b=2}", "twice"),
        ("[" * 2000, "nested deeper"),
    ],
    ids=lambda each: each[:12],
)
def test_malformed_values_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        [read_value(each, "here") for each in split_values(text, "here")]


@given(st.text(" ,=[]{}'\"\\.1ea", max_size=12))
def test_any_text_is_refused_or_has_a_label_that_reads_back_alike(text):
    try:
        values = [read_value(each, "here") for each in split_values(text, "here")]
    except InputError:
        return
    for value in values:
        if not isinstance(value, dict):
            assert write_value(read_value(write_value(value), "here")) == write_value(value)


@pytest.mark.parametrize("key", ["trains.202.margin", "trains[2].margin", "trains.2.margin"])
def test_one_entry_of_a_list_changes_and_the_rest_stay(key):
    trains = changed(f"{key}=0.5").trains
    assert trains == [DEMO.trains[0], DEMO.trains[1].model_copy(update={"margin": 0.5})]


def test_star_changes_every_entry():
    assert [train.margin for train in changed("trains[*].margin=0.5").trains] == [0.5, 0.5]


def test_part_of_a_default_changes_and_the_rest_stays():
    file = changed("protection.warning.low_kmh=3", "crossings.stuck_for_s[2]=50")
    assert file.protection.warning == DEMO.protection.warning.model_copy(update={"low_kmh": 3})
    assert file.crossings.stuck_for_s == (40, 50)


def test_the_type_of_a_key_decides_what_a_word_means():
    file = changed("duration_s=none", "cab.risk_display=none", "trains[2].id=007")
    assert (file.duration_s, file.cab.risk_display, file.trains[1].id) == (None, "none", "007")


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("wether.kind", "Did you mean 'weather.kind'"),
        ("atp", "Did you mean 'protection.atp'"),
        ("trains[*].margn", r"Did you mean 'trains\[\*\].margin'"),
        ("trains[0].margin", r"counted from 1. Write trains\[1\] to trains\[2\], trains.101"),
        ("seed.low", "single value"),
        ("cab..aid", "expected a key"),
    ],
)
def test_mistaken_key_is_named_with_a_suggestion(key, message):
    with pytest.raises(InputError, match=message) as caught:
        find_key(key, DEMO, "--set")
    assert caught.value.place == f"--set {key}"


def test_two_keys_may_share_a_table_but_not_a_value():
    file = changed("protection={atp=false}", "protection.alerter=false")
    assert not file.protection.atp and not file.protection.alerter
    with pytest.raises(InputError, match="sets this too"):
        changed("trains[*].margin=0.1", "trains.101.margin=0.2")


def test_changes_refuse_an_index_beyond_a_list():
    with pytest.raises(InputError, match="changes, trains: there is no index 2 in a list of 2"):
        load_scenario("demo", {"trains": {2: {"margin": 0.1}}})
