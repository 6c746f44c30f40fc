"""Copying a running simulation: what never changes is shared, and the rest is copied."""

from copy import deepcopy
from enum import Enum
from random import Random
from types import FunctionType, NoneType
from typing import Any, Final, TypeVar

from mypy_extensions import mypyc_attr

from libfiles.reading import Schema

Part = TypeVar("Part")


@mypyc_attr(serializable=True)
class Shared:
    """The base of a simulation's parts that never change once they are made."""

    def __deepcopy__(self, copies: dict[int, Any]) -> Any:
        return self


@mypyc_attr(serializable=True)
class Stateful:
    """The base of a simulation's parts that change. It lets a compiled class be copied."""

    def __deepcopy__(self, copies: dict[int, Any]) -> Any:
        return _copy(self, copies)


_CONSTANT: Final = (Shared, Schema, Enum, str, int, float, NoneType, frozenset, FunctionType)
_is_constant_by_type: Final[dict[type, bool]] = {}


def forked(part: Part) -> Part:
    """Like `deepcopy`, but many times faster. A named tuple is taken to hold only constants."""
    copy: Part = _copy(part, {})
    return copy


def _copy(value: Any, copies: dict[int, Any]) -> Any:
    if _is_constant(value):
        return value
    known = copies.get(id(value))
    if known is not None:
        return known
    if isinstance(value, Stateful):
        return _copy_part(value, copies)
    kind = type(value)
    if kind is list:
        return _copy_list(value, copies)
    if kind is tuple:
        return tuple([_copy(item, copies) for item in value])
    if kind is dict:
        return _copy_dict(value, copies)
    if kind is Random:
        copies[id(value)] = generator = Random.__new__(Random)
        generator.setstate(value.getstate())
        return generator
    return deepcopy(value, copies)


def _is_constant(value: object) -> bool:
    if isinstance(value, float) or isinstance(value, int):  # noqa: SIM101  Compiled, it is faster.
        return True
    kind = type(value)
    constant = _is_constant_by_type.get(kind)
    if constant is None:
        named_tuple = issubclass(kind, tuple) and hasattr(kind, "_fields")
        constant = _is_constant_by_type[kind] = named_tuple or issubclass(kind, _CONSTANT)
    return constant


def _copy_part(part: Any, copies: dict[int, Any]) -> Any:
    kind: Any = type(part)
    copies[id(part)] = copy = kind.__new__(kind)
    attributes: dict[str, object] = part.__getstate__() or {}
    for name, value in attributes.items():
        setattr(copy, name, _copy(value, copies))
    return copy


def _copy_list(items: list[object], copies: dict[int, Any]) -> list[object]:
    copy = items.copy()
    copies[id(items)] = copy
    for index, item in enumerate(items):
        if not _is_constant(item):
            copy[index] = _copy(item, copies)
    return copy


def _copy_dict(items: dict[object, object], copies: dict[int, Any]) -> dict[object, object]:
    copy: dict[object, object] = {}
    copies[id(items)] = copy
    for key, item in items.items():
        copy[_copy(key, copies)] = _copy(item, copies)
    return copy
