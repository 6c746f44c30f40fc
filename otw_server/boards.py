"""Where the boards that tell of limits and of protection stand, along a train's own course."""

from itertools import pairwise

from libdb.vocabulary import HazardKind
from libnet.messages import Wayside
from librail.course import Course
from librail.rolling_stock import RollingStock
from librail.signalling import warning_m
from libui.outlook import hazards_on, restrictions_on
from libui.units import Units
from otw_server.signs import Board, Sign


def limit_boards(
    course: Course, wayside: Wayside, stock: RollingStock, units: Units
) -> list[tuple[float, Sign]]:
    """Each with its position. A lower limit is warned of at the train's braking distance."""
    limits, boards = course.limits(), []

    def warn(board: Board, start_m: float, speed_ms: float) -> None:
        """From the highest speed that the train could have anywhere within that distance."""
        distance_m = 0.0
        for limit in reversed(limits):
            line_ms = min(limit.speed_ms, stock.max_speed_ms)
            if (
                limit.start_m < start_m
                and start_m - distance_m <= limit.end_m
                and line_ms > speed_ms
            ):
                distance_m = max(distance_m, warning_m(line_ms, speed_ms, stock))
        if distance_m:
            boards.append((start_m - distance_m, Sign(board, str(units.speed(speed_ms)))))

    for before, (start_m, _, speed_ms) in pairwise(limits):
        if speed_ms != before.speed_ms:
            boards.append((start_m, Sign(Board.LIMIT, str(units.speed(speed_ms)))))
            warn(Board.WARNING, start_m, speed_ms)
    for start_m, end_m, speed_ms in restrictions_on(course, wayside):
        boards.append((start_m, Sign(Board.TEMPORARY, str(units.speed(speed_ms)))))
        boards.append((end_m, Sign(Board.TEMPORARY, "END")))
        warn(Board.TEMPORARY_WARNING, start_m, speed_ms)
    for _, (start_m, end_m) in hazards_on(course, wayside, HazardKind.NO_PROTECTION):
        boards += [
            (start_m, Sign(Board.PROTECTION, "NO ATP")),
            (end_m, Sign(Board.PROTECTION, "ATP")),
        ]
    return sorted(boards, key=lambda board: board[0])
