"""The events of a session with a dispatcher: alarms, conflicts, unsafe requests and routes."""

from collections.abc import Iterator

from libdb.log import Event
from libdb.vocabulary import InstructionKind
from libnet.messages import Instruction
from libnet.row_reader import instruction_of, route_of
from librail.network import Lane, Network
from librail.tracks import track_names, tracks_by_road
from railsim.analysis.export.event import SessionEvent
from railsim.analysis.export.source import ExportSource
from railsim.engine.session.faults import reading


def desk_events(source: ExportSource) -> Iterator[SessionEvent]:
    score = source.score.dispatching
    if score is None:
        return
    for alarm in source.alarms():
        words = f"An alarm of priority {alarm.priority} at the desk: {alarm.text or alarm.kind}."
        yield SessionEvent(
            alarm.at_s, "desk_alarm", words, alarm.kind, alarm.priority,
            response_time=alarm.response_s, train=alarm.train or None,
            correct=None if alarm.missed is None else not alarm.missed,
        )  # fmt: skip
    for each in score.conflicts:
        event = SessionEvent(each.at_s, "conflict", f"{each.describe()}.", each.signal)
        yield event._replace(duration=each.wait_s, train=each.train)
    for request in score.unsafe_requests:
        event = SessionEvent(request.at_s, "unsafe", f"{request.describe()}.", request.danger)
        yield event._replace(train=request.train or None)
    with reading(source.session, None):
        yield from _routes(source)
        yield from _instructions(source)


def _routes(source: ExportSource) -> Iterator[SessionEvent]:
    """Each time that a route comes to end elsewhere. Its release behind the train is left out."""
    session, ends = source.session, dict[str, Lane]()
    last_of_moment = {}
    for row in session.rows(None, Event.ROUTE):
        last_of_moment[row.time_s, row.fields["train"]] = row
    for (time_s, train), row in last_of_moment.items():
        for end in route_of(row).lanes[-1:]:
            if ends.get(train) != end and time_s >= session.counted_from_s:
                road = session.inputs.network.roads[end.road].name
                words = f"The route of train {train} now ends on {road}."
                yield SessionEvent(time_s, "route", words, road, train=train)
            ends[train] = end


def _instructions(source: ExportSource) -> Iterator[SessionEvent]:
    session, given_s = source.session, dict[Instruction, float]()
    spells: list[tuple[Instruction, float, float]] = []
    for row in session.rows(None, Event.INSTRUCTION):
        instruction = instruction_of(row)
        if row.value:
            given_s[instruction] = row.time_s
        else:
            spells.append((instruction, given_s.pop(instruction), row.time_s))
    spells += [(each, from_s, session.simulated_s) for each, from_s in given_s.items()]
    for instruction, from_s, until_s in spells:
        if until_s >= session.counted_from_s:
            at_s = max(from_s, session.counted_from_s)
            words = _in_words(session.inputs.network, instruction)
            event = SessionEvent(at_s, "instruction", words, instruction.kind)
            yield event._replace(duration=round(until_s - at_s, 3), train=instruction.train or None)


def _in_words(network: Network, instruction: Instruction) -> str:
    kind, item, _, train, second = instruction
    if kind is InstructionKind.MANUAL:
        return f"Automatic route setting is off at {network.stations[item].name}."
    if kind is InstructionKind.PLATFORM:
        return f"Train {train} is to call on {track_names(network)[tracks_by_road(network)[item]]}."
    if kind is InstructionKind.ORDER:
        return f"Train {train} is to go on to {network.roads[item].name} before train {second}."
    return f"A route is set on to {network.roads[item].name}, for the next train."
