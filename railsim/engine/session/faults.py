"""Giving a place to errors that come without one, so that a user gets a message."""

from collections.abc import Iterator
from contextlib import contextmanager

from libfiles.errors import InputError
from librisk.errors import AccuracyError, DataError
from railsim.engine.session.folder import SessionFolder


@contextmanager
def blamed_on(place: object) -> Iterator[None]:
    """For the errors of librisk, which knows nothing of files."""
    try:
        yield
    except (DataError, AccuracyError) as error:
        raise InputError(place, str(error)) from None


@contextmanager
def reading(session: SessionFolder, train_id: str | None) -> Iterator[None]:
    """Turns a row that lacks what its event should have into a message."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(session.log_path(train_id), f"a row is damaged ({error})") from None
