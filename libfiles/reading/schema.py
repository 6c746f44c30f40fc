"""Checking plain data against a schema, and saying what is wrong in a user's terms."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Final, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from libfiles.errors import InputError, suggest
from libfiles.reading import limits
from libfiles.reading.text import shown

Key = str | int
Where = Callable[..., object]  # From a value's keys to its place, for a message.
Model = TypeVar("Model", bound=BaseModel)
_Fault = tuple[tuple[Key, ...], str]

_MOST_FAULTS: Final = 10
_EXPECTED: Final = {
    "bool": "true or false",
    "dict": "a table of keys and values",
    "float": "a number",
    "int": "a whole number",
    "list": "a list",
    "model": "a table of keys and values",
    "tuple": "a list",
}


class Schema(BaseModel):
    """The base of everything read from a user's file."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    def fingerprint(self) -> bytes:
        """For digests. Defaults are left out, so a key that a later release adds changes none."""
        return self.model_dump_json(exclude_defaults=True).encode()


class UserFile(Schema):
    """The whole of a file that a person writes. No number in it may be near overflowing.

    Within a file that railsim stored, such as a plan, any number that once served still does.
    """


def key_path(keys: Sequence[Key]) -> str:
    """Such as `trains[2].id`. People count entries from 1."""
    parts = (
        f"[{key + 1}]" if isinstance(key, int) else f".{key if key.isprintable() else shown(key)}"
        for key in keys
    )
    return "".join(parts).removeprefix(".")


def within(place: object) -> Where:
    """For data that has no lines: a value's place is the data's own, and then its keys."""
    return lambda *keys: f"{place}, {key_path(keys)}" if keys else place


def validate(data: object, model: type[Model], place: object) -> Model:
    """`place` names where the data came from, or is a `Where`."""
    where = place if callable(place) else within(place)
    _refuse_newer(data, model, where)
    try:
        checked = model.model_validate(data)
    except ValidationError as error:
        faults = _faults(error.errors(include_url=False)[:1000], data, model)
    else:
        faults = list(_false_numbers(data, checked, (), isinstance(checked, UserFile)))
        if not faults:
            return checked
    if data == {}:
        missing = ", ".join(sorted(key_path(keys) for keys, _ in faults if keys))
        raise InputError(where(), f"it is empty; expected {missing}" if missing else faults[0][1])
    (keys, cause), *others = faults
    lines = [cause, *(f"{where(*keys)}: {cause}" for keys, cause in others[: _MOST_FAULTS - 1])]
    if len(faults) > _MOST_FAULTS:
        lines.append("There are more mistakes after these.")
    raise InputError(where(*keys), "\n".join(lines))


def _refuse_newer(data: object, model: type[BaseModel], where: Where) -> None:
    field = model.model_fields.get("format")
    if field is None or not isinstance(data, dict):
        return
    known = [n for n in (*get_args(field.annotation), field.default) if isinstance(n, int)]
    found = data.get("format")
    if known and isinstance(found, int) and found > max(known):
        raise InputError(
            where("format"),
            f"this is format {found}, from a newer railsim; this one reads up to "
            f"format {max(known)}. Upgrade railsim.",
        )


def _faults(errors: list[ErrorDetails], data: object, model: type[BaseModel]) -> list[_Fault]:
    """One for each place. An unknown key comes first: it often explains a missing one."""
    faults: dict[tuple[Key, ...], str] = {}
    for error in sorted(errors, key=lambda error: error["type"] != "extra_forbidden"):
        keys = _keys_in(data, error)
        if error["type"] == "extra_forbidden":
            faults.setdefault(keys, _unknown_key(model, keys))
        else:
            faults.setdefault(keys, _cause(error))
    return list(faults.items())


def _keys_in(data: Any, error: ErrorDetails) -> tuple[Key, ...]:
    """pydantic's location, without the names that it gives to the branches of a union."""
    keys = []
    for key in error["loc"]:
        in_list = isinstance(data, list | tuple) and isinstance(key, int) and key < len(data)
        if in_list or (isinstance(data, dict) and key in data):
            keys.append(key)
            data = data[key]
    if error["type"] == "missing":
        keys.append(error["loc"][-1])
    return tuple(keys)


def _cause(error: ErrorDetails) -> str:
    kind, found, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "missing":
        return "this is required, but missing"
    if kind in ("value_error", "assertion_error"):
        return str(context["error"])
    if kind == "union_tag_not_found":
        return f"{context['discriminator']} is required, but missing"
    if kind in ("enum", "literal_error", "union_tag_invalid"):
        found = context.get("tag", found)
        choices = context.get("expected") or context["expected_tags"]
        hint = suggest(str(found)[:100], re.findall(r"'([^']*)'", choices))
        cause = f"found {shown(found)}, expected {choices}"
        if found == choices:
            return f"{cause}, without quotes"
        return f"{cause}. {hint}" if hint.startswith("Did") else cause
    return f"found {shown(found)}, expected {_expected(error)}"


def _expected(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "too_short":
        return f"at least {context['min_length']}"
    if kind == "too_long":
        return f"at most {context['max_length']}"
    if kind == "string_type":
        return "text"
    if kind.startswith(("greater_than", "less_than")):
        return error["msg"].replace("Input should be", "a value")
    plain = re.sub(r"^\w+ should (be |have )?", "", error["msg"]).replace("match ", "text of the ")
    return _EXPECTED.get(kind.partition("_")[0], plain)


def _unknown_key(model: type[BaseModel], keys: tuple[Key, ...]) -> str:
    models = [model]
    for key in keys[:-1]:
        inner = [
            nested
            for outer in models
            for name, field in outer.model_fields.items()
            if key in (name, field.alias)
            for nested in _models_in(field.annotation)
        ]
        models = inner or models
    known = [field.alias or name for each in models for name, field in each.model_fields.items()]
    if len(keys) > 1 and keys[-1] in model.model_fields:
        return "unknown key here. It belongs at the top level, above the first [section]."
    return f"unknown key. {suggest(str(keys[-1])[:100], known)}"


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in arguments:
        yield from _models_in(argument)


def _false_numbers(
    given: object, checked: object, keys: tuple[Key, ...], bounded: bool
) -> Iterator[_Fault]:
    """pydantic reads `true` as 1, which is never what `duration_s = true` meant."""
    if isinstance(given, dict):
        values = vars(checked) if isinstance(checked, BaseModel) else checked
        if isinstance(values, dict):
            for key, value in given.items():
                yield from _false_numbers(value, values.get(key), (*keys, key), bounded)
    elif isinstance(given, list | tuple) and isinstance(checked, list | tuple):
        for index, (value, taken) in enumerate(zip(given, checked, strict=False)):
            if bounded or isinstance(value, bool | dict | list):
                yield from _false_numbers(value, taken, (*keys, index), bounded)
    elif isinstance(checked, int | float) and not isinstance(checked, bool):
        if isinstance(given, bool):
            yield keys, f"found {shown(given)}, expected a number"
        elif bounded and abs(checked) > limits.LARGEST_NUMBER:
            yield (
                keys,
                f"found {shown(given)}, expected a size of {limits.LARGEST_NUMBER:g} or less",
            )
