"""Whether a train could obey, if a signal ahead of it went to stop now."""

from typing import Final

from ctc.tracked_train import TrackedTrain
from libdb.plan import Plan
from librail.course import CourseBlock
from librail.forking import Stateful
from librail.network import STAND_OFF_M, block_of

CAUTION: Final = 0.7  # Of the planning rate, for wet rail and falling gradients.
GAINED_MS: Final = 1.0  # What it may have picked up since it last reported.


class Approach(Stateful):
    def __init__(self, plan: Plan, aspects: list[int]) -> None:
        self._speeds_ms = plan.signalling.speeds_ms
        self._reaction_s = plan.settings.protection.acknowledge_s
        self._aspects = aspects

    def can_stop_at(self, train: TrackedTrain, signal: int, tick: int) -> bool:
        return self._can_obey(train, self._signals_up_to(train, signal), tick)

    def can_keep_out_of(self, train: TrackedTrain, signal: int, tick: int) -> bool:
        """Whether it can stop short of the block that ends at a signal."""
        return self._can_obey(train, self._signals_up_to(train, signal)[:-1], tick)

    def _signals_up_to(self, train: TrackedTrain, signal: int) -> list[CourseBlock]:
        """Their blocks. None, if the train is not heading there or must stop sooner anyway."""
        blocks: list[CourseBlock] = []
        for block in train.course_blocks:
            if block.signal_m >= train.front_m:
                blocks.append(block)
                if block.signal == signal:
                    return blocks
                if self._aspects[block.signal] == 0:
                    break
        return []

    def _can_obey(self, train: TrackedTrain, blocks: list[CourseBlock], tick: int) -> bool:
        """The last signal would show stop, and those before it the aspects that lead there."""
        if train.report.speed_ms == 0.0:
            return True
        positions_m = [  # The signal before a linked block shows the same as the block's own.
            block.signal_m
            for index, block in enumerate(blocks)
            if index == 0 or not train.network.blocks[block_of(block.signal)].is_linked
        ]
        speed_ms = train.report.speed_ms + GAINED_MS
        front_m = train.front_m + train.run_since_report_m(tick)
        rate_ms2 = CAUTION * train.plan.stock.planned_braking_ms2
        for aspect in range(min(len(positions_m), len(self._speeds_ms) - 1)):
            limit_ms = self._speeds_ms[aspect]
            needed_m = (speed_ms * speed_ms - limit_ms * limit_ms) / (2.0 * rate_ms2)
            needed_m += speed_ms * self._reaction_s + STAND_OFF_M
            if speed_ms > limit_ms and needed_m > positions_m[-1 - aspect] - front_m:
                return False
        return True
