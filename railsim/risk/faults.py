"""librisk knows nothing of files, so its errors are given their place here."""

from collections.abc import Iterator
from contextlib import contextmanager

from libdb.errors import InputError
from librisk.errors import AccuracyError, DataError


@contextmanager
def blamed_on(place: object) -> Iterator[None]:
    try:
        yield
    except (DataError, AccuracyError) as error:
        raise InputError(place, str(error)) from None
