"""The CTC with trains that only obey signals, at one speed. Hours of traffic take a moment."""

from ctc.railway import Railway
from libdb.vocabulary import Action
from libnet.messages import Command, TrainReport
from librail.course import Course, occupied_range
from librail.network import STAND_OFF_M, Place
from librail.units import FAR_M, TICKS_PER_S

STEP_S = 5
STEP_M = 150.0


class SimpleTrain:
    def __init__(self, plan, network):
        self.plan, self._network = plan, network
        self._front, self._call, self._at_station = plan.start, 0, True
        self._course, self._front_m = None, 0.0
        self._must_turn = False
        self.arrived_s = None

    def step(self, time_s, infrastructure):
        calls, length_m = self.plan.calls, self.plan.stock.length_m
        course = self._lay(infrastructure)
        at_m = 0.0
        if self._must_turn:
            rear = course.place(-length_m)
            self._front, self._must_turn = Place(rear.road, rear.offset_m, -rear.direction), False
            course = self._lay(infrastructure)
        elif self.arrived_s is None and time_s >= calls[0].departure_s:
            at_m = self._run(course, infrastructure.signals.aspects, time_s)
            self._front = course.place(at_m)
        blocks = course.blocks()
        first, last = occupied_range(blocks, at_m - length_m, at_m)
        return TrainReport(
            self.plan.id,
            time_s * TICKS_PER_S,
            self._front,
            course.place(at_m - length_m),
            at_m / STEP_S,
            tuple(block.signal for block in blocks[first : last + 1]),
            self._call,
            finished=self.arrived_s is not None,
            at_station=self._at_station,
        )

    def _lay(self, infrastructure):
        behind_m = self.plan.stock.length_m + 300
        return Course(
            self._network, self._front, infrastructure.switches.positions, behind_m, 2 * STEP_M
        )

    def _run(self, course, aspects, time_s):
        calls, bound_for = self.plan.calls, self._call + self._at_station
        stops_m = [b.signal_m for b in course.blocks() if b.signal_m > 0 and not aspects[b.signal]]
        marks = [m for m in course.marks() if m.number == calls[bound_for].station]
        mark_m = min((m.position_m for m in marks if m.position_m > 0), default=FAR_M)
        at_m = min(STEP_M, mark_m, *(stop_m - STAND_OFF_M for stop_m in stops_m))
        if at_m < mark_m and at_m < STAND_OFF_M:
            return 0.0
        self._call, self._at_station = bound_for, at_m == mark_m
        if self._at_station:
            self._must_turn = calls[bound_for].reverse
            self.arrived_s = time_s if bound_for == len(calls) - 1 else None
        return at_m


class Traffic:
    def __init__(self, inputs, observer=None):
        self.inputs = inputs
        self.railway = Railway(inputs.plan, inputs.network, observer)
        self.trains = {plan.id: SimpleTrain(plan, inputs.network) for plan in inputs.plan.trains}
        self.time_s = 0

    def order(self, action, target):
        return self.railway.command(Command(Action(action), 0.0, target, sender="test"))

    def step(self):
        railway, infrastructure = self.railway, self.railway.infrastructure
        self.time_s += STEP_S
        railway.tick = railway.events.tick = self.time_s * TICKS_PER_S
        for train in list(infrastructure.running):
            railway.receive(self.trains[train.id].step(self.time_s, infrastructure))
        infrastructure.cycle(railway.tick)
        assert max(infrastructure.signals.occupants) <= 1

    def arrivals_s(self, of=None, within_s=20_000, each_step=lambda: None):
        """Run until the trains have arrived, or those named have."""
        while any(self.trains[name].arrived_s is None for name in of or self.trains):
            assert self.time_s < within_s, "the trains are deadlocked"
            self.step()
            each_step()
        return {name: train.arrived_s for name, train in self.trains.items()}


def repeat(inputs, train_id, count, every_s):
    """Add trains that follow one, with its calls."""
    first = inputs.plan.train(train_id)
    for number in range(1, count + 1):
        later = [
            call.model_copy(update={"departure_s": call.departure_s + number * every_s})
            for call in first.calls[:-1]
        ]
        changes = {"id": f"{train_id}-{number}", "calls": [*later, first.calls[-1]]}
        inputs.plan.trains.append(first.model_copy(update=changes))
