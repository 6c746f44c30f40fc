"""An event's numbers, each of which may be a range to draw from."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import ValidatorFunctionWrapHandler
from pydantic_core import CoreSchema, core_schema

from libdb.settings import LONGEST_SESSION_S

Figure = float | tuple[float, float]


@dataclass(frozen=True)
class Bounds:
    """Annotates a `Figure`. Both ends of a range must lie within them."""

    ge: float | None = None
    le: float | None = None
    gt: float | None = None

    def __get_pydantic_core_schema__(self, *_: object) -> CoreSchema:
        number = core_schema.float_schema(ge=self.ge, le=self.le, gt=self.gt, allow_inf_nan=False)
        as_it_is = core_schema.plain_serializer_function_ser_schema(lambda value: value)
        return core_schema.no_info_wrap_validator_function(_check, number, serialization=as_it_is)


Post = Annotated[Figure, Bounds()]
DrawnMoment = Annotated[Figure, Bounds(0, LONGEST_SESSION_S)]
DrawnSpan = Annotated[Figure, Bounds(gt=0, le=LONGEST_SESSION_S)]


def ends_of(figure: Figure) -> tuple[float, ...]:
    return figure if isinstance(figure, tuple) else (figure,)


def _check(value: Any, check_number: ValidatorFunctionWrapHandler) -> Any:
    if not isinstance(value, list | tuple):
        return check_number(value)
    if len(value) != 2:
        raise ValueError(f"found a list of {len(value)}, expected a number or [low, high]")
    low, high = map(check_number, value)
    if low > high:
        raise ValueError(f"expected [low, high], but {low:g} is more than {high:g}")
    return low, high
