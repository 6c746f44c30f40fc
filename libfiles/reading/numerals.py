"""Numbers as people write them: with a decimal point or comma, and perhaps grouped thousands."""

import math
import re
from collections.abc import Iterable
from typing import Final

MISSING: Final = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none"})
NOT_CALCULATED: Final = "#FORMULA?"  # Stands for a formula that was saved without its result.
PARTS: Final = {"%": 100.0, "‰": 1000.0}
# What a spreadsheet shows for a formula that failed, in any of its languages.
_ERROR: Final = re.compile(r"#[¡¿]?[^\W\d_a-z][^\sa-z]{1,20}[!?]|#(N/[ABD]|NV|Н/Д|#{2,})|Err:\d{3}")
_SIGNS: Final = str.maketrans("−－＋．，", "--+.,")
_EITHER_WAY: Final = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL: Final = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_GROUPED: Final = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[.,'’ \u00a0\u202f])\d{3}(?:(?P=group)\d{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])\d*)?"
)


def is_error(cell: str) -> bool:
    return cell.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(cell))


class Numerals:
    """Reads one table's numbers. Its other cells settle whether 1,234 is one or a thousand."""

    def __init__(self, sample: Iterable[str], semicolons: bool) -> None:
        marks = set()
        self._groups = set()
        for cell in (cell.strip().rstrip("%‰").rstrip() for cell in sample):
            if _EITHER_WAY.fullmatch(cell):
                continue
            if decimal := _DECIMAL.fullmatch(cell):
                marks.add(decimal[1])
            elif (grouped := _GROUPED.fullmatch(cell)) and grouped["mark"]:
                marks.add(grouped["mark"])
                self._groups.add(grouped["group"])
        self.takes_points = marks != {","}
        self.takes_commas = marks == {","} or (semicolons and not marks)
        # Where semicolons part the cells, a point often parts the thousands.
        self.trusts_points = self.takes_points and bool(marks or not semicolons)

    def read(self, cell: str) -> float:
        """The number, perhaps infinite. A ValueError says what was expected instead."""
        if self.trusts_points or "." not in cell:
            try:
                number = float(cell)
            except ValueError:
                pass
            else:
                if not math.isnan(number):
                    return number
        return self._read_local(cell.strip().translate(_SIGNS))

    def _read_local(self, cell: str) -> float:
        either = _EITHER_WAY.fullmatch(cell)
        if either and (self.trusts_points if either[1] == "." else self.takes_commas):
            return float(cell.replace(",", "."))
        if either and either[1] not in self._groups:
            whole = cell.replace(either[1], "")
            raise ValueError(f"a number that can be read only one way, such as {whole} or {cell}0")
        if grouped := _GROUPED.fullmatch(cell):
            cell = cell.replace(grouped["group"], "")
        try:
            number = float(cell.replace(",", "."))
        except ValueError:
            number = math.nan
        if math.isnan(number):
            raise ValueError("a number")
        return number
