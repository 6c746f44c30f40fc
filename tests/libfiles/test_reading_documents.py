import json
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from libfiles.errors import InputError
from libfiles.reading import Schema, extent, limits, load, read_document


class Car(Schema):
    name: str
    length_m: float


class Consist(Schema):
    format: Literal[1] = 1
    colour: Literal["red", "green"] = "red"
    cars: list[Car]


TEXTS = {
    "toml": 'colour = "red"\n\n[[cars]]\nname = "Zürich"\nlength_m = 25.5\n',
    "yaml": "colour: red\n\ncars:\n  - name: Zürich\n    length_m: 25.5\n",
    "json": '{"colour": "red",\n\n"cars": [\n{"name": "Zürich",\n"length_m": 25.5}]}\n',
}
CLEAN = Consist(cars=[Car(name="Zürich", length_m=25.5)])


@pytest.fixture
def saved(tmp_path):
    def save(content, suffix="toml"):
        path = tmp_path / f"file.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("syntax", TEXTS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_document_as_people_save_it_reads_as_the_clean_one(saved, syntax, line_end, encoding):
    content = TEXTS[syntax].replace("\n", line_end).encode(encoding)
    assert load(saved(content, syntax), Consist) == CLEAN


@pytest.mark.parametrize("syntax", TEXTS)
def test_the_text_tells_its_syntax_where_the_name_does_not(saved, syntax):
    assert load(saved(TEXTS[syntax], "txt"), Consist) == CLEAN


@pytest.mark.parametrize("syntax", TEXTS)
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("25.5", '"long"', r"line 5, cars\[1\].length_m: found 'long', expected a number"),
        ("25.5", "true", r"line 5, cars\[1\].length_m: found true, expected a number"),
        (
            "length_m",
            "lenght_m",
            r"line 5, cars\[1\].lenght_m: unknown key. Did you mean 'length_m'",
        ),
        ("red", "gren", r"line 1, colour: found 'gren', expected .*Did you mean 'green'"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_key(saved, syntax, old, new, message):
    with pytest.raises(InputError, match=rf"file\.{syntax}, {message}"):
        load(saved(TEXTS[syntax].replace(old, new), syntax), Consist)


@pytest.mark.parametrize(
    ("content", "syntax", "message"),
    [
        ("a = 1\nb = 2,5\n", "toml", "line 2: .*Write decimals with a point"),
        ("a = “b”\n", "toml", "line 1: .*straight quotes"),
        ("a = 1\na = 2\n", "toml", "line 2: .*given twice"),
        ("a: 1\na: 2\n", "yaml", "line 2: .*given twice"),
        ('{"a": 1,\n"a": 2}', "json", "line 2, a: .*given twice"),
        ('{"a": 1,\n}', "json", "line 2: this is not valid JSON"),
        ("a: [1\nb: 2\n", "yaml", "line 2: this is not valid YAML"),
        ("a: !!python/name:os.getcwd\n", "yaml", "found the tag"),
        ("# Nothing yet.\n", "toml", "it is empty; expected cars"),
        ("format = '1'\n", "toml", "found '1', expected 1, without quotes"),
        ("format = 2\n", "toml", "format 2, from a newer railsim"),
        ("[[cars]]\nname = 'a'\nlength_m = nan\n", "toml", "expected a finite number"),
        ("a = 'Zürich Genève'".encode() + b"#\xb5", "toml", "save it as UTF-8"),
        ("a = 'Москва'".encode("cp1251"), "toml", "save it as UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "toml", "not text"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(saved, content, syntax, message):
    with pytest.raises(InputError, match=message):
        load(saved(content, syntax), Consist)


def test_yaml_keeps_words_and_times_as_text(saved):
    data = read_document(saved("a: no\nb: 12:30\nc: 010\nd: &x [1e3]\ne: *x\n", "yaml")).data
    assert data == {"a": "no", "b": "12:30", "c": 10, "d": [1000.0], "e": [1000.0]}


_LEAVES = (
    st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.text('aé "\\:#[,', max_size=5)
)
_VALUES = st.recursive(
    _LEAVES, lambda inner: st.lists(inner) | st.dictionaries(st.text("ab"), inner)
)


@given(_VALUES)
def test_json_reads_the_same_as_yaml(tmp_path_factory, value):
    for syntax in ("json", "yaml"):
        path = tmp_path_factory.getbasetemp() / f"value.{syntax}"
        path.write_text(json.dumps({"value": value}))
        assert read_document(path).data == {"value": value}


@pytest.mark.parametrize("syntax", TEXTS)
def test_a_document_of_over_fifty_megabytes_is_refused(saved, syntax):
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_document(saved(b" " * (50_000_000 + 1), syntax))


def test_a_document_of_fifty_megabytes_is_read(saved):
    assert read_document(saved(b"{}".ljust(50_000_000), "json")).data == {}


NESTED = {
    "json": lambda depth: "[" * depth + "]" * depth,
    "yaml": lambda depth: "[" * depth + "]" * depth,
    "toml": lambda depth: "a = " + "[" * (depth - 1) + "]" * (depth - 1),
    "dotted.toml": lambda depth: ".".join("a" * depth) + " = 1",
}


@pytest.mark.parametrize("syntax", NESTED)
def test_sixty_four_levels_are_read_and_no_more(saved, syntax):
    assert read_document(saved(NESTED[syntax](64), syntax)).data
    for depth in (65, 100_000):
        with pytest.raises(InputError, match="limit of 64 levels"):
            read_document(saved(NESTED[syntax](depth), syntax))


def test_aliases_count_as_the_values_that_they_stand_for(saved):
    lines = ["a0: &a0 [x, x, x, x, x, x, x, x, x, x]"]
    lines += [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 12)]
    assert len(read_document(saved("\n".join(lines[:5]), "yaml")).data["a4"]) == 10
    with pytest.raises(InputError, match="limit of 5 million values"):
        read_document(saved("\n".join(lines), "yaml"))


def test_five_million_values_are_read_and_no_more(saved):
    assert limits.VALUES == 5_000_000
    assert read_document(saved(f"[{'0,' * (limits.VALUES - 2)}0]", "json")).data
    with pytest.raises(InputError, match="limit of 5 million values"):
        read_document(saved(f"[{'0,' * limits.VALUES}0]", "json"))


def size_of(value):
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    return 1 + sum(map(size_of, inner))


TRICKY = {
    "toml": '''a = [1, 2.5, "x, = [y", 'z, #', [], [[3]], { b = 1, "c d" = [4,] }, ]  # 1, 2, 3
t = """
a = [1, 2]"""
d.e = 1979-05-27T07:32:00
[f]
g = [
    1,  # One.
    # Two,
]
[[h]]
[[h]]
''',
    "yaml": """# a: 1, 2
a: [1, -2, "x, y: z", [], {b: 1, "c d": [4]}]
e:
  - f: 1
    g: a-b
  - - 1
    - 'p: q'
""",
    "json": '{"a": [1, "x\\", y: [", [], {"b"\n: 1, "c": [4]}, {}], "d": null}',
}


@pytest.mark.parametrize("syntax", TRICKY)
def test_values_are_counted_before_parsing_as_they_are_after(saved, syntax, monkeypatch):
    path, text = saved(TRICKY[syntax], syntax), TRICKY[syntax]
    # A list of TOML tables is itself a value, for which its text has no mark.
    values = size_of(read_document(path).data) - (syntax == "toml")
    monkeypatch.setattr(limits, "VALUES", values)
    extent.check_text_extent(text, syntax.upper(), path)
    monkeypatch.setattr(limits, "VALUES", values - 1)
    with pytest.raises(InputError, match="million values"):
        read_document(saved(text + "\n}not valid", syntax))


@pytest.mark.parametrize(
    ("syntax", "text"),
    [
        ("toml", '[[s]]\nlength_m = 1\n[[s]]\n"length_m" = 1\n# length_m = 1\nmy_length_m = 1\n'),
        ("toml", "g = [{ permille = 1 }, { permille = 2 }]"),
        ("yaml", "- length_m: 1\n- {length_m: 1, name: 'length_m: 1'}\n"),
        ("json", '[{"length_m": 1}, {"length_m": 1, "name": "length_m"}]'),
        ("yaml", "characteristic_sections:\n- [0, 80, 0]  # Start\n- [9, 80, -1]\n"),
        ("yaml", "characteristic_sections:\n- position: 0\n- position: 9\n"),
        ("json", '{"speed limits": [[0, 80], [9, 60]], "gradients": [[0, 1], [9, 2]]}'),
    ],
)
def test_segments_are_counted_before_parsing(saved, syntax, text, monkeypatch):
    monkeypatch.setattr(limits, "SEGMENTS", 2)
    assert read_document(saved(text, syntax)).data
    monkeypatch.setattr(limits, "SEGMENTS", 1)
    with pytest.raises(InputError, match="past the limit of 1 segments"):
        read_document(saved(text + "\n}not valid", syntax))
