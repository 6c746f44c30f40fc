"""Fitting and validating a model on trajectories that are already in memory, or come one by one."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any, Final

import numpy as np

from librisk.arrays import Floats
from librisk.counting import DEFAULT_HORIZON_S, DEFAULT_SLICE_S, Tally, Terms
from librisk.errors import DataError, DataWarning
from librisk.model import Model
from librisk.validation import Validation, validate_model

_BLOCK_ROWS: Final = 1 << 16
_SHAPES: Final = "trajectories of (time, state) rows, or one table of (id, time, state) rows"


def fit(
    trajectories: Any,
    failures: Iterable[int],
    slice_s: float = DEFAULT_SLICE_S,
    *,
    horizon_s: float = DEFAULT_HORIZON_S,
    cases: Sequence[int] | None = None,
    prior: bool = True,
    groups: Mapping[Any, Any] | None = None,
) -> Model:
    """Fits a safety-state model.

    A trajectory is a sequence of (time, state) rows, each of which holds from its time on. Give an
    iterable of trajectories, a mapping from ids to them, or one table: rows of (id, time, state)
    or (time, state), or a data frame with columns of those names.

    `cases` says how many cases each condition has, lowest bits first; with it, a state never seen
    to leave gets the `prior`. `groups` maps ids to participants, whom intervals resample whole.
    """
    tally = Tally(Terms.checked(failures, slice_s, horizon_s, cases, prior))
    _add(tally, trajectories, groups or {})
    model = Model(tally.close(), tally.terms)
    for caution in model.cautions():
        warnings.warn(caution, DataWarning, stacklevel=2)
    return model


def validate(
    trajectories: Any,
    failures: Iterable[int],
    slice_s: float = DEFAULT_SLICE_S,
    *,
    horizon_s: float = DEFAULT_HORIZON_S,
    cases: Sequence[int] | None = None,
    prior: bool = True,
    groups: Mapping[Any, Any] | None = None,
) -> Validation:
    """Tests the model that `fit` would give, on held-out groups."""
    tally = Tally(Terms.checked(failures, slice_s, horizon_s, cases, prior), keep_history=True)
    _add(tally, trajectories, groups or {})
    return validate_model(Model(tally.close(), tally.terms), tally.history())


def _add(tally: Tally, data: Any, groups: Mapping[Any, Any]) -> None:
    columns = _columns(data)
    if columns is not None:
        _add_rows(tally, zip(*columns, strict=True), groups)
    elif isinstance(data, Mapping):
        _add_trajectories(tally, data.items(), groups)
    elif isinstance(data, Iterable) and not isinstance(data, str):
        items = iter(data)
        head = list(islice(items, 1))
        if head and _is_row(head[0]):
            _add_rows(tally, chain(head, items), groups)
        else:
            _add_trajectories(tally, enumerate(chain(head, items)), groups)
    else:
        raise DataError(f"expected {_SHAPES}; found {type(data).__name__}")


def _columns(data: Any) -> list[Any] | None:
    """Those of a data frame, or of a mapping from column names."""
    names = data if isinstance(data, Mapping) else getattr(data, "columns", ())
    if "time" not in names or "state" not in names:
        return None
    return [data[name] for name in ("id", "time", "state") if name in names]


def _is_row(item: Any) -> bool:
    is_sequence = isinstance(item, Sequence | np.ndarray) and len(item) > 0
    return is_sequence and not isinstance(item[-1], Sequence | np.ndarray)


def _add_trajectories(
    tally: Tally, trajectories: Iterable[tuple[Any, Any]], groups: Mapping[Any, Any]
) -> None:
    for name, rows in trajectories:
        record = tally.open(str(name), str(groups.get(name, name)))
        columns = _columns(rows)
        try:
            pairs = _pairs(zip(*columns[-2:], strict=True) if columns else rows)
            tally.add(np.full(len(pairs), record), pairs[:, 0], pairs[:, 1])
        except DataError as error:
            raise DataError(f"{error.cause} (in trajectory {name})", error.row) from None


def _add_rows(tally: Tally, table: Iterable[Any], groups: Mapping[Any, Any]) -> None:
    numbers: dict[Any, int] = {}
    rows, passed = iter(table), 0
    while block := list(islice(rows, _BLOCK_ROWS)):
        if not all(_is_row(row) and len(row) == len(block[0]) in (2, 3) for row in block):
            raise DataError(f"expected {_SHAPES}")
        names = [row[0] if len(row) == 3 else "" for row in block]
        for name in dict.fromkeys(names):
            if name != name:
                raise DataError("the id is NaN", passed + names.index(name))
            if name not in numbers:
                numbers[name] = tally.open(str(name), str(groups.get(name, name)))
        pairs = _pairs([row[-2:] for row in block])
        try:
            tally.add(np.array([numbers[name] for name in names]), pairs[:, 0], pairs[:, 1])
        except DataError as error:
            row = None if error.row is None else passed + error.row
            raise DataError(error.cause, row) from None
        passed += len(block)


def _pairs(rows: Any) -> Floats:
    try:
        pairs = np.asarray(rows if isinstance(rows, np.ndarray) else list(rows), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"expected {_SHAPES}: {error}") from None
    if pairs.size and pairs.shape[1:] != (2,):
        raise DataError(f"expected {_SHAPES}; found the shape {pairs.shape}")
    return pairs.reshape(-1, 2)
