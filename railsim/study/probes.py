"""Situation-awareness probes: when they come, what they ask, and what the true answer is."""

import operator
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from typing import Final, NamedTuple

from libdb.conditions import parse_comparison
from libdb.inputs import Inputs
from libdb.quantities import Quantity
from libdb.vocabulary import Mode
from libnet.messages import Command, Prompt, PromptKind, RailwayState, TrainState
from librail.random_streams import stream
from librail.units import FAR_M, KMH_PER_MS, METRES_PER_MILE
from railsim.study.file import OwnQuestion, Probes

END_MARGIN_S: Final = 10.0
_PUNCTUAL_S: Final = 60.0
_LARGEST_ANSWER: Final = 999_999.0
_OPERATORS: Final = {
    "<": operator.lt, "<=": operator.le, "==": operator.eq,
    "!=": operator.ne, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip


class FrozenMoment(NamedTuple):
    """The frozen moment. For a dispatcher, `train` is any train."""

    inputs: Inputs
    train: TrainState
    railway: RailwayState
    signals: Mapping[Quantity, float]  # Those that the study's own questions need.


class ProbeQuestion(NamedTuple):
    """A number within a tolerance of the truth, or else one of the choices."""

    text: str
    truth: Callable[[FrozenMoment], float | str]
    choices: Callable[[Inputs], Sequence[str]] | None = None
    tolerance: float = 0.0  # Km/h for a speed, whatever the cab shows.
    is_speed: bool = False
    role: str = "driver"
    unit: str = ""
    bounds: tuple[float, float] = (0.0, 999.0)
    decimals: int = 1


def _aspects(inputs: Inputs) -> list[str]:
    return [aspect.name for aspect in inputs.plan.signalling.aspects]


def _stations(inputs: Inputs, train: str) -> list[str]:
    return [inputs.network.stations[call.station].name for call in inputs.plan.train(train).calls]


def _next_station(scene: FrozenMoment) -> str:
    names = _stations(scene.inputs, scene.train.train)
    return names[min(scene.train.next_call + scene.train.at_station, len(names) - 1)]


def _timekeeping(scene: FrozenMoment) -> str:
    lateness_s = scene.train.lateness_s or 0.0
    return "on time" if abs(lateness_s) <= _PUNCTUAL_S else "late" if lateness_s > 0 else "early"


def _effort(scene: FrozenMoment) -> str:
    demand = -1.0 if scene.train.emergency else scene.train.demand
    return "coasting" if abs(demand) < 0.05 else "under power" if demand > 0 else "braking"


QUESTIONS: Final = {
    "speed": ProbeQuestion(
        "How fast is your train going?",
        lambda scene: scene.train.speed_ms * KMH_PER_MS, tolerance=10.0, is_speed=True,
    ),
    "limit": ProbeQuestion(
        "What is the speed limit where you are now?",
        lambda scene: scene.train.limit_ms * KMH_PER_MS, tolerance=5.0, is_speed=True,
    ),
    "signal": ProbeQuestion(
        "What does the cab signal show for the block that you are in?",
        lambda scene: _aspects(scene.inputs)[scene.train.aspect], _aspects,
    ),
    "next_signal": ProbeQuestion(
        "What does the cab signal show for the next block?",
        lambda scene: _aspects(scene.inputs)[scene.train.next_aspect], _aspects,
    ),
    "mode": ProbeQuestion(
        "Which control mode is the train in?",
        lambda scene: scene.train.mode.replace("_", " "),
        lambda inputs: [mode.replace("_", " ") for mode in Mode],
    ),
    "effort": ProbeQuestion(
        "What is the train doing?", _effort, lambda inputs: ["under power", "coasting", "braking"],
    ),
    "next_station": ProbeQuestion(
        "Which station will you stop at next?", _next_station,
        lambda inputs: sorted({station.name for station in inputs.network.stations}),
    ),
    "timekeeping": ProbeQuestion(
        "How are you keeping time? Within a minute counts as on time.", _timekeeping,
        lambda inputs: ["early", "on time", "late"],
    ),
    "trains_moving": ProbeQuestion(
        "How many trains are moving?",
        lambda scene: sum(train.speed_ms > 0 for train in scene.railway.trains), role="dispatcher",
    ),
    "trains_late": ProbeQuestion(
        "How many trains are more than a minute late?",
        lambda scene: sum((train.lateness_s or 0) > _PUNCTUAL_S for train in scene.railway.trains),
        role="dispatcher",
    ),
    "signals_held": ProbeQuestion(
        "How many signals are being held at stop?",
        lambda scene: len(scene.railway.held), role="dispatcher",
    ),
}  # fmt: skip


def questions_of(probes: Probes) -> dict[str, ProbeQuestion]:
    return QUESTIONS | {name: _own(question) for name, question in probes.own.items()}


def signals_for(probes: Probes) -> set[Quantity]:
    return {signal for question in probes.own.values() for signal in question.signals}


def _own(question: OwnQuestion) -> ProbeQuestion:
    signal, labels = question.signal, question.labels or ["yes", "no"]

    def truth(scene: FrozenMoment) -> float | str:
        if signal is None:
            return labels[not all(_holds(text, scene.signals) for text in question.when)]
        value = scene.signals[signal]
        return labels[bisect_right(question.bounds, value)] if question.labels else value

    if question.tolerance is None:
        return ProbeQuestion(question.text, truth, lambda _: labels)
    return ProbeQuestion(
        question.text, truth, None, question.tolerance,
        is_speed=str(signal).endswith("_kmh") and not question.unit, unit=question.unit,
        bounds=(-_LARGEST_ANSWER, _LARGEST_ANSWER), decimals=3,
    )  # fmt: skip


def _holds(comparison: str, signals: Mapping[Quantity, float]) -> bool:
    left, sign, right = parse_comparison(comparison)
    other = signals[right] if isinstance(right, Quantity) else right
    return bool(_OPERATORS[sign](signals[left], other))


def spare_s(probes: Probes, duration_s: float) -> float:
    """How much later than their earliest random probes may fall. Negative if they do not fit."""
    needed_s = probes.earliest_s + ((probes.count or 1) - 1) * probes.apart_s
    return duration_s - END_MARGIN_S - needed_s


def probe_times_s(probes: Probes, seed: int, session: int, duration_s: float | None) -> list[float]:
    """They differ between a participant's sessions even where the hazards are held equal."""
    if probes.count is None or duration_s is None:
        return sorted(probes.at_s)
    chance, spare = stream(seed, "probe times", session), spare_s(probes, duration_s)
    shifts = sorted(chance.uniform(0.0, spare) for _ in range(probes.count))
    return [probes.earliest_s + index * probes.apart_s + s for index, s in enumerate(shifts)]


def probe_questions(probes: Probes, scene: FrozenMoment, session: int, number: int) -> list[str]:
    """Nobody is asked for the distance or the time to something that is not there."""
    questions = questions_of(probes)
    truths = {name: questions[name].truth(scene) for name in probes.names}
    names = [name for name, truth in truths.items() if isinstance(truth, str) or truth < FAR_M]
    if probes.each is None:
        return names
    chance = stream(scene.inputs.plan.seed, "probe questions", session, number)
    return sorted(names, key=lambda _: chance.random())[: probes.each]


def prompt_for(question: ProbeQuestion, prompt_id: str, title: str, inputs: Inputs) -> Prompt:
    if question.choices:
        choices = tuple(choice[:1].upper() + choice[1:] for choice in question.choices(inputs))
        return Prompt(prompt_id, PromptKind.CHOICE, title, question.text, choices)
    speed_unit = {"kmh": "km/h", "mph": "mph"}[inputs.plan.settings.cab.units]
    unit, (low, high) = speed_unit if question.is_speed else question.unit, question.bounds
    return Prompt(prompt_id, PromptKind.NUMBER, title, question.text, (), low, high, unit=unit)


def right_answer(question: ProbeQuestion, scene: FrozenMoment) -> float:
    """As the value of a reply."""
    truth = question.truth(scene)
    if isinstance(truth, str):
        return float(list(question.choices(scene.inputs) if question.choices else ()).index(truth))
    return truth / _kmh_per_unit(question, scene.inputs)


def judge(name: str, reply: Command, scene: FrozenMoment, probes: Probes) -> tuple[str, str, bool]:
    """The answer and the truth as text, speeds in km/h, and whether they agree."""
    question = questions_of(probes)[name]
    truth, decimals = question.truth(scene), question.decimals
    if isinstance(truth, str):
        choices = question.choices(scene.inputs) if question.choices else ()
        chosen = dict(enumerate(choices)).get(int(reply.value), reply.text)
        return chosen, truth, chosen == truth
    answer = round(reply.value * _kmh_per_unit(question, scene.inputs), decimals)
    truth = round(truth, decimals)
    tolerance = probes.tolerances.get(name, question.tolerance)
    return f"{answer:g}", f"{truth:g}", round(abs(answer - truth), decimals) <= tolerance


def _kmh_per_unit(question: ProbeQuestion, inputs: Inputs) -> float:
    in_miles = question.is_speed and inputs.plan.settings.cab.units == "mph"
    return METRES_PER_MILE / 1000 if in_miles else 1.0
