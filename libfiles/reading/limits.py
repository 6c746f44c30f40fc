"""How much railsim will read, and the refusals that name each limit."""

from typing import Final

from libfiles.errors import InputError

DOCUMENT_BYTES: Final = 50_000_000
DEPTH: Final = 64
VALUES: Final = 5_000_000
SEGMENTS: Final = 1_000_000  # Of a route.
LARGEST_NUMBER: Final = 1e100  # Its cube is still a float.
TABLE_BYTES: Final = 2_000_000_000
LINE_BYTES: Final = 4_000_000
BLANK_ROWS: Final = 1_100_000  # More than a spreadsheet can save below a table.
SHEET_CELLS: Final = 50_000_000
PACKING_RATIO: Final = 200  # Real tables pack to between a half and a fiftieth of their size.
FREELY_PACKED_BYTES: Final = 5_000_000


def too_large(place: object, limit_bytes: int) -> InputError:
    limit = f"{limit_bytes / 1e9:g} GB" if limit_bytes >= 1e9 else f"{limit_bytes / 1e6:g} MB"
    return InputError(place, f"it is larger than the limit of {limit}")


def too_deep(place: object) -> InputError:
    return InputError(place, f"it is nested deeper than the limit of {DEPTH} levels")


def too_many_values(place: object) -> InputError:
    return InputError(
        place, f"it has more than the limit of {VALUES // 10**6} million values, aliases expanded"
    )


def too_many_segments(place: object, limit: int) -> InputError:
    return InputError(place, f"the route is past the limit of {limit:,} segments")


def require_unpackable(name: object, unpacked_bytes: int, file_bytes: int) -> None:
    """A small file must not ask for the time and memory of a very large one."""
    if unpacked_bytes > TABLE_BYTES:
        raise too_large(f"{name}, unpacked", TABLE_BYTES)
    if unpacked_bytes > max(FREELY_PACKED_BYTES, PACKING_RATIO * file_bytes):
        raise InputError(
            f"{name}, unpacked",
            f"it is larger than the limit of {PACKING_RATIO} times the file's size, so it mostly "
            "repeats itself or is blank. If that is right, give it as a plain CSV file",
        )
