"""How much railsim will read, and the refusals that name each limit."""

from typing import Final

from libdb.errors import InputError

DOCUMENT_BYTES: Final = 50_000_000
DEPTH: Final = 64
VALUES: Final = 5_000_000
TABLE_BYTES: Final = 2_000_000_000
LINE_BYTES: Final = 4_000_000
SHEET_CELLS: Final = 50_000_000


def too_large(place: object, limit_bytes: int) -> InputError:
    limit = f"{limit_bytes / 1e9:g} GB" if limit_bytes >= 1e9 else f"{limit_bytes / 1e6:g} MB"
    return InputError(place, f"it is larger than the limit of {limit}")


def too_deep(place: object) -> InputError:
    return InputError(place, f"it is nested deeper than the limit of {DEPTH} levels")


def too_many_values(place: object) -> InputError:
    return InputError(
        place, f"it has more than the limit of {VALUES // 10**6} million values, aliases expanded"
    )
