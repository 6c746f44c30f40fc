"""All that happened in a session, in one list and in words."""

from collections.abc import Iterator

from libdb.log import Event
from libdb.vocabulary import Action, HazardKind, Incident
from railsim.analysis.export.desk_events import desk_events
from railsim.analysis.export.event import SessionEvent, in_words
from railsim.analysis.export.line_hazards import hazard_spells
from railsim.analysis.export.logged_events import logged_events
from railsim.analysis.export.source import ExportSource
from railsim.analysis.scoring import TrainScore
from railsim.engine.session.faults import reading
from railsim.engine.session.presence import counted_rows


def events_of(source: ExportSource) -> list[SessionEvent]:
    events = [
        event._replace(train=train.id)
        for train in source.trains
        for part in (_hazards, _mishaps, _signals, _demands, logged_events)
        for event in part(source, train)
    ]
    events += [*_questions(source), *_railway(source), *_scripted(source), *desk_events(source)]
    return sorted((e._replace(onset=round(e.onset, 6)) for e in events), key=lambda e: e.onset)


def _hazards(source: ExportSource, train: TrainScore) -> Iterator[SessionEvent]:
    origins = source.origins_of(train)
    for failure, origin in zip(train.failures, origins.failures, strict=True):
        yield SessionEvent(
            failure.at_s, "failure", f"A {failure.kind} failure shows on the panel.", failure.kind,
            response_time=failure.response_s, correct=failure.correct, origin=origin,
        )  # fmt: skip
    for vehicle, cause in zip(train.vehicles, origins.vehicles, strict=True):
        words = f"A vehicle is seen stuck on {vehicle.crossing}, {_ahead(vehicle.distance_m)}."
        yield SessionEvent(
            vehicle.at_s, "vehicle", words, vehicle.crossing, vehicle.distance_m,
            response_time=vehicle.response_s, origin=cause,
        )  # fmt: skip
    for each in train.obstructions:
        words = f"A {each.obstacle} is seen, {_ahead(each.distance_m)}."
        event = SessionEvent(each.at_s, "obstruction", words, each.obstacle, each.distance_m)
        yield event._replace(response_time=each.response_s)


def _mishaps(source: ExportSource, train: TrainScore) -> Iterator[SessionEvent]:
    for each in train.incidents:
        if each.kind == Incident.NEAR_MISS:
            detail = f"{each.danger} {each.place}".strip()
            words = f"A near miss: {each.place or each.danger}, at {each.speed_kmh or 0:.0f} km/h."
            yield SessionEvent(each.at_s, "near_miss", words, detail, each.margin_s)
        else:
            is_signal = each.kind == Incident.SIGNAL_PASSED
            act = "passes signal {} at stop" if is_signal else "runs through switch {}"
            words, detail = f"The train {act.format(each.place)}.", f"{each.kind} {each.place}"
            yield SessionEvent(each.at_s, "incident", words, detail, each.overrun_m)
    for stop in train.stops:
        words = (
            f"The train {'runs through' if stop.error_m is None else 'stops at'} {stop.station}."
        )
        yield SessionEvent(stop.at_s, "stop", words, stop.station, stop.error_m)
    for brake in train.penalties:
        words = f"A penalty brake comes on: {in_words(brake.cause)}."
        yield SessionEvent(brake.at_s, "penalty", words, brake.cause)
    for crash in train.accidents:
        words = f"An accident: {in_words(crash.kind)} at {crash.speed_kmh or 0:.0f} km/h."
        yield SessionEvent(crash.at_s, "accident", words, crash.kind, crash.speed_kmh)


def _signals(source: ExportSource, train: TrainScore) -> Iterator[SessionEvent]:
    for each in train.approaches:
        words = f"Signal {each.signal} comes into sight, {_ahead(each.distance_m)}."
        words += f" It shows {each.aspect}." * bool(each.aspect)
        yield SessionEvent(each.at_s, "signal", words, each.signal, each.distance_m)
        if each.passed_s is not None:
            words = f"The train passes signal {each.signal} at {each.passing_kmh or 0:.0f} km/h."
            yield SessionEvent(
                each.passed_s, "signal_reached", words, each.signal, each.passing_kmh
            )


def _demands(source: ExportSource, train: TrainScore) -> Iterator[SessionEvent]:
    for request in train.takeovers:
        event = SessionEvent(
            request.at_s, "takeover", "The automation asks the driver to take over."
        )
        yield event._replace(response_time=request.first_action_s, correct=request.taken)
    for each in train.tasks:
        words, detail = "The detection task gives a stimulus.", ""
        if each.symbol is not None:
            detail = "target" if each.target else "other"
            words = f"The n-back task gives {each.symbol}{', a target' * each.target}."
        event = SessionEvent(each.at_s, each.kind, words, detail, each.symbol)
        yield event._replace(response_time=each.response_s, correct=each.correct)


def _questions(source: ExportSource) -> Iterator[SessionEvent]:
    for probe in source.record.probes if source.record else []:
        words = f"The drive is frozen for a question on {in_words(probe.question)}."
        event = SessionEvent(probe.at_s, "probe", words, probe.question)
        yield event._replace(response_time=probe.response_s, correct=probe.correct)
    for rating in source.score.study.ratings if source.score.study else []:
        if rating.at_s is not None:
            words = f"The drive is frozen for a rating of {in_words(rating.scale)}."
            yield SessionEvent(rating.at_s, "rating", words, rating.scale, rating.score)


def _railway(source: ExportSource) -> Iterator[SessionEvent]:
    for each in source.interventions():
        detail = " ".join(
            filter(None, [each.action, each.target, each.text, "(refused)" * each.refused])
        )
        asked = detail.replace(each.action, in_words(each.action), 1)
        words = f"From the {each.sender or 'experimenter'}: {asked}"
        yield SessionEvent(each.at_s, "intervention", words, detail)
    for said in source.messages():
        speaker = f"train {said.sender}" if said.from_cab else "control"
        yield SessionEvent(
            said.time_s, "message", f"Radio from {speaker}: {said.text or in_words(said.kind)}",
            f"{said.kind} from {said.sender}: {said.text}",
            train=(said.sender if said.from_cab else said.to) or None, stim_file=said.sound or None,
        )  # fmt: skip
    for spell in hazard_spells(source.session):
        place = "" if spell.from_m is None else f"{spell.from_m:g} m"
        detail = " ".join(filter(None, [spell.kind, spell.variant, spell.name, place]))
        variant = f" ({in_words(spell.variant)})" * bool(spell.variant)
        where = f"{spell.name} at {place}" if place else spell.name
        words = f"{in_words(spell.kind).capitalize()}{variant} on {where}."
        if spell.kind == HazardKind.TRACK_BLOCKED:
            words = f"Block {spell.name} is taken out of use."
        until_s = source.session.simulated_s if spell.until_s is None else spell.until_s
        duration_s = round(until_s - spell.at_s, 3)
        yield SessionEvent(spell.at_s, "hazard", words, detail, spell.value, duration_s)


def _scripted(source: ExportSource) -> Iterator[SessionEvent]:
    names = {str(n): cue.name for n, cue in enumerate(source.session.inputs.plan.cues, 1)}
    with reading(source.session, None):
        for row in counted_rows(source.session, None, Event.APPLIED):
            name = names.get(row.fields.get("event", ""))
            if name and row.fields["action"] not in (Action.TRIGGER, Action.SET):
                yield SessionEvent(row.time_s, "scripted", f"The event {name} takes effect.", name)


def _ahead(distance_m: float | None) -> str:
    return f"{distance_m or 0:,.0f} m ahead"
