"""What can go wrong with the data, or with a solve."""


class DataError(ValueError):
    """Data that cannot mean what it should. `row` counts from 0, where one row is at fault."""

    def __init__(self, cause: str, row: int | None = None) -> None:
        super().__init__(cause, row)
        self.cause = cause
        self.row = row

    def __str__(self) -> str:
        return self.cause if self.row is None else f"row {self.row}: {self.cause}"


class AccuracyError(ArithmeticError):
    """A solve that cannot vouch for its answer, and so gives none."""


class DataWarning(UserWarning):
    """The answer is right, but the data leave it less useful than it looks."""
