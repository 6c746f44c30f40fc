import contextlib
import re
import tomllib

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from libfiles.errors import InputError
from libfiles.shipped import locate
from pathnet import build_route
from pathnet.editor import additions, alterations, changes
from pathnet.editor.draft import Draft, open_draft
from pathnet.editor.things import RoutePart
from pathnet.sources import read_layout

INLINE = """# A line for tests.
name = "Plain"

[[tracks]] # The only track.
name = "main"
segments = [
    # Out of the town.
    { length_m = 4000 }, # Straight.
    { length_m = 1000, radius_m = -2000 },
    { length_m = 4000 }, # Into the next.
]
limits = [{ from_m = 0, speed_kmh = 100 }] # All the way.

# The stations.
[[stations]]
name = "Ash"   # No. #1
at_m = 500

# The terminus.
[[stations]]
name = "Birch"
at_m = 8000
# The end.
"""
SECTIONS = """name = "Plain" # With a section for everything.
stations = [{ name = "Ash", at_m = 500 }, { name = "Birch", at_m = 8000 }]
scenery.seed = 4 # Dotted.

[[tracks]]
name = "main"
block_ends_m = [580, 4000, 8080] # By hand.

# The first half.
[[tracks.segments]]
length_m = 4000

[[tracks.limits]]
from_m = 0
speed_kmh = 100 # Posted.

# The second, out of order.
[[tracks.segments]]
length_m = 5000
"""
TEXTS = ["", "0", "-700", "55.5", "3000", "1e9", "nan", "tunnel", "column", "4, 5, 6", 'a "b" \\ é']
NUMBERS = st.integers(0, 1000)
EDITS = st.tuples(
    st.sampled_from([*additions.ON_TRACK, *["object", "part"] * 2, *["set", "move", "delete"] * 3]),
    NUMBERS,
    NUMBERS,
    st.sampled_from(TEXTS),
)


def draft_of(folder, text=INLINE):
    (folder / "line.toml").write_bytes(text.encode())
    return Draft(folder / "line.toml", folder / "line.toml")


def comments(text):
    return sorted(re.findall(r"#.*", text))


def first(draft, part):
    return next(thing for thing in draft.things.values() if thing.part is part)


def set_key(draft, thing, label, text):
    [field] = [each for each in alterations.fields_of(draft, thing) if each.label == label]
    alterations.set_field(draft, thing, field, text)


def carry_out(draft, kind, which, where, text):
    things, tracks = list(draft.things.values()), list(draft.layout.tracks.values())
    thing, track = things[which % len(things)], tracks[which % len(tracks)]
    at_m = float(round(track.plan.from_m + where / 1000 * track.plan.length_m))
    if kind in additions.ON_TRACK:
        additions.ON_TRACK[kind](draft, track, at_m)
    elif kind == "set":
        fields = alterations.fields_of(draft, thing)
        alterations.set_field(draft, thing, fields[where % len(fields)], text)
    elif kind == "delete":
        alterations.delete(draft, thing)
    elif kind == "move" and thing.part is RoutePart.OBJECT:
        alterations.move_object(draft, thing, complex(at_m, 50))
    elif kind == "move" and thing.part not in (RoutePart.SEGMENT, RoutePart.PRIMITIVE):
        alterations.move_along(draft, thing, at_m)
    elif kind == "object":
        additions.add_object(draft, complex(at_m, which - 500))
    elif kind == "part":
        for placed in [each for each in things if each.part is RoutePart.OBJECT][-1:]:
            additions.add_primitive(draft, placed)


@pytest.mark.parametrize("text", [INLINE, SECTIONS], ids=["inline", "sections"])
@settings(max_examples=30, phases=[Phase.generate])  # Shrinking would take minutes.
@given(edits=st.lists(EDITS, min_size=3, max_size=10))
def test_any_run_of_edits_is_saved_loaded_and_undone_with_nothing_lost(
    tmp_path_factory, text, edits
):
    draft = draft_of(tmp_path_factory.mktemp("edits"), text)
    states = [(draft.text, draft.layout.network)]
    for edit in edits:
        with contextlib.suppress(InputError):
            carry_out(draft, *edit)
        if draft.text != states[-1][0]:
            states.append((draft.text, draft.layout.network))
        assert draft.layout.network == states[-1][1]
    draft.save()
    assert read_layout(draft.path).network == states[-1][1]
    assert comments(draft.path.read_text("utf-8")) == comments(text)
    for step, expected in ((draft.undo, states[-2::-1]), (draft.redo, states[1:])):
        for state in expected:
            step()
            assert (draft.text, draft.layout.network) == state
    assert not draft.modified


def test_an_edit_touches_only_its_own_line(tmp_path):
    draft = open_draft("valley", tmp_path / "mine.toml")
    before = draft.text
    set_key(draft, draft.things["tracks", 0, "segments", 6], "length_m", "3250")
    assert draft.text == before.replace(
        "3200, transition_m = 300 }, #", "3250, transition_m = 300 }, #"
    )


def test_comments_stay_with_what_they_were_about(tmp_path):
    draft = draft_of(tmp_path)
    additions.add_station(draft, draft.layout.tracks["main"], 4000.0)
    assert (
        'at_m = 500\n\n[[stations]]\nname = "Station 1"\nat_m = 4000\n\n# The terminus.'
        in draft.text
    )
    alterations.delete(draft, draft.things["stations", 1])
    assert draft.text == INLINE


def test_a_file_that_cannot_be_changed_in_place_is_laid_out_afresh(tmp_path, monkeypatch):
    monkeypatch.setattr(changes, "_apply", lambda document, change: None)
    draft = draft_of(tmp_path, SECTIONS)
    set_key(draft, first(draft, RoutePart.STATION), "name", "Elm")
    assert tomllib.loads(draft.text) == tomllib.loads(SECTIONS.replace("Ash", "Elm"))
    assert comments(draft.text) == comments(SECTIONS)


def test_an_edit_that_would_not_build_changes_nothing(tmp_path):
    draft = draft_of(tmp_path)
    with pytest.raises(InputError, match="8000 m is off track 'main'"):
        alterations.delete(draft, first(draft, RoutePart.SEGMENT))
    assert (draft.text, draft.can_undo) == (INLINE, False)


def test_splitting_a_segment_or_a_limit_leaves_the_track_as_it_was(tmp_path):
    draft = draft_of(tmp_path)
    before = draft.layout.tracks["main"].plan.end, draft.layout.network.roads[0].limits
    for add in (additions.split_segment, additions.add_limit):
        add(draft, draft.layout.tracks["main"], 4400.0)
    assert draft.layout.tracks["main"].plan.end == pytest.approx(before[0])
    assert draft.layout.network.roads[0].limits == before[1]


def test_the_first_signal_that_is_changed_fixes_the_others_where_they_stood(tmp_path):
    draft = draft_of(tmp_path)
    before_m = draft.layout.block_ends_m["main"]
    alterations.delete(draft, draft.things["tracks", 0, "block_ends_m", 2])
    assert draft.layout.block_ends_m["main"] == [*before_m[:3], *before_m[4:]]


def test_a_loop_becomes_a_siding_and_then_goes_with_its_last_switch(tmp_path):
    draft = draft_of(tmp_path)
    additions.add_loop(draft, draft.layout.tracks["main"], 2000.0)
    alterations.delete(draft, draft.things["tracks", 1, "end"])
    assert [finding.kind for finding in draft.findings] == ["dead_end"]
    alterations.delete(draft, draft.things["tracks", 1, "start"])
    assert tomllib.loads(draft.text) == tomllib.loads(INLINE)


def test_an_object_made_of_primitives_follows_its_track_and_is_built(tmp_path):
    draft = draft_of(tmp_path)
    keys = additions.add_object(draft, 3000 + 40j)
    set_key(draft, draft.things[keys], "shape", "column")
    for _ in range(2):
        additions.add_primitive(draft, draft.things[keys])
    [parts] = draft.layout.route.scenery.shapes.values()
    assert [(p.shape, p.at_m[2]) for p in parts] == [
        ("column", 0),
        ("pyramid", 10),
        ("pyramid", 15),
    ]
    assert draft.things[keys].point == pytest.approx(3000 + 40j)
    set_key(draft, first(draft, RoutePart.SEGMENT), "radius_m", "-1500")
    assert draft.things[keys].point.imag > 2000
    draft.save()
    assert build_route(draft.path).network == draft.layout.network


def test_windows_line_ends_are_kept(tmp_path):
    draft = draft_of(tmp_path, INLINE.replace("\n", "\r\n"))
    set_key(draft, first(draft, RoutePart.STATION), "name", "Elm")
    draft.save()
    assert draft.path.read_bytes() == INLINE.replace("Ash", "Elm").replace("\n", "\r\n").encode()


def test_what_another_program_wrote_is_replaced_only_when_asked_twice(tmp_path):
    draft = draft_of(tmp_path)
    draft.path.write_text("# Theirs.\n")
    with pytest.raises(InputError, match="another program has changed it"):
        draft.save()
    assert draft.path.read_text() == "# Theirs.\n"
    draft.save()
    assert draft.path.read_text() == INLINE


def test_a_shipped_route_is_saved_in_the_present_folder_and_over_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    open_draft("valley", None).save()
    assert (tmp_path / "valley.toml").read_bytes() == locate("routes", "valley").read_bytes()
    with pytest.raises(InputError, match="exists already"):
        open_draft("valley", None)


def test_a_new_file_begins_as_a_sound_line(tmp_path):
    draft = open_draft(str(tmp_path / "new.toml"), None)
    assert (draft.layout.route.name, draft.findings, draft.path.exists()) == ("new", [], False)
