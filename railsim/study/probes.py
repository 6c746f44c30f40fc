"""Situation-awareness probes: when they come, what they ask, and what the true answer is."""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from libdb.inputs import Inputs
from libdb.vocabulary import Mode
from libnet.messages import Command, Prompt, PromptKind, RailwayState, TrainState
from librail.random_streams import stream
from librail.units import KMH_PER_MS, METRES_PER_MILE
from railsim.study.file import Probes

END_MARGIN_S: Final = 10.0
_PUNCTUAL_S: Final = 60.0


class FrozenMoment(NamedTuple):
    """The frozen moment. For a dispatcher, `train` is any train."""

    inputs: Inputs
    train: TrainState
    railway: RailwayState


class ProbeQuestion(NamedTuple):
    """A number within a tolerance of the truth, or else one of the choices."""

    text: str
    truth: Callable[[FrozenMoment], float | str]
    choices: Callable[[Inputs], Sequence[str]] | None = None
    tolerance: float = 0.0  # Km/h for a speed, whatever the cab shows.
    is_speed: bool = False
    role: str = "driver"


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


def probe_questions(probes: Probes, seed: int, session: int, number: int) -> list[str]:
    if probes.each is None:
        return probes.questions
    chance = stream(seed, "probe questions", session, number)
    return sorted(probes.questions, key=lambda _: chance.random())[: probes.each]


def prompt_for(name: str, prompt_id: str, title: str, inputs: Inputs) -> Prompt:
    question = QUESTIONS[name]
    if question.choices:
        choices = tuple(choice[:1].upper() + choice[1:] for choice in question.choices(inputs))
        return Prompt(prompt_id, PromptKind.CHOICE, title, question.text, choices)
    unit = {"kmh": "km/h", "mph": "mph"}[inputs.plan.settings.cab.units] * question.is_speed
    return Prompt(prompt_id, PromptKind.NUMBER, title, question.text, high=999.0, unit=unit)


def judge(name: str, reply: Command, scene: FrozenMoment, probes: Probes) -> tuple[str, str, bool]:
    """The answer and the truth as text, speeds in km/h, and whether they agree."""
    question = QUESTIONS[name]
    truth = question.truth(scene)
    if isinstance(truth, str):
        choices = question.choices(scene.inputs) if question.choices else ()
        chosen = dict(enumerate(choices)).get(int(reply.value), reply.text)
        return chosen, truth, chosen == truth
    in_miles = question.is_speed and scene.inputs.plan.settings.cab.units == "mph"
    answer = round(reply.value * (METRES_PER_MILE / 1000 if in_miles else 1.0), 1)
    truth = round(truth, 1)
    tolerance = probes.tolerances.get(name, question.tolerance)
    return f"{answer:g}", f"{truth:g}", round(abs(answer - truth), 1) <= tolerance
