"""What a pilot cannot show: effects that are only assumed, and measures that its drives lack."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Final

from libdb.plan import Plan
from libdb.tasks import TaskKind
from libdb.vocabulary import Action
from railsim.analysis.report.parts import Block, Finding, Points, Section
from railsim.analysis.risk.wording import counted, listed, span
from railsim.analysis.scoring import SessionScore, subject_trains
from railsim.analysis.scoring.measures import measure
from railsim.analysis.scoring.record import StudyRecord, record_of
from railsim.engine.session.folder import SessionFolder

TITLE: Final = "What this pilot cannot show"
_UNSEEN: Final = "The simulated driver takes no notice of this, so any difference is chance."
# What may differ between conditions: its name, and what a simulated driver makes of it.
_ASSUMED: Final = {
    "the control mode": "Automation's driving is simulated, but that it makes the driver lapse "
    "more often is assumed (lapse_factor).",
    "the aid": "Each aid is assumed to remove a share of the driver's mistakes (aid_factor).",
    "the risk display": "The simulated driver ignores the gauge, and is assumed to brake for its "
    "tone.",
    "the secondary tasks": "Answers are assumed to be 30% slower beside a second task, or while "
    "braking for a target. No task takes anything from the driving.",
    "the remote link": "The delays are real, but the driver is assumed not to adapt to them, and "
    "a low frame rate is only a further delay.",
    "the signals that are shown": _UNSEEN,
    "the look of the view": _UNSEEN,
    "the visibility": "How soon the driver makes out a hazard is assumed (recognition_m). It reads "
    "signals alike in any weather.",
    "the distractions": "The simulated driver attends to nothing for as long as the scenario says. "
    "A radio message by itself only makes it read back.",
    "the request to take over": "The driver's reaction time is assumed (reaction_s), and does not "
    "depend on the time that is left.",
    "the driver's parameters": "Any effect is just what those parameters assume.",
    "the automatic route setting": "The simulated dispatcher does one thing at a time, so routes "
    "to set keep it from alarms. How long each takes is assumed (desk.decision_s).",
    "the dispatcher's parameters": "Any effect is just what those parameters assume.",
}
_ASKED: Final = (
    "Answers to probes, ratings and vigilance tests are drawn at random, alike in every condition. "
    "They show that the study can be run and analysed, and nothing else."
)
_ALWAYS: Final = (
    "Every response time, lapse and mistake comes from the simulated {}'s parameters. Its "
    "spread between participants is assumed too, so take a power analysis from it as a first guess."
)


class PilotChapter:
    def __init__(self) -> None:
        self._settings: dict[str, dict[str, dict[str, Any]]] = {}  # By trial, then by condition.
        self._due: Counter[str] = Counter()  # Drives that should give each measure, by its label,
        self._given: Counter[str] = Counter()  # and those that did.
        self._asks, self._role = False, "driver"
        self._longest_s, self._block_s = 0.0, 0.0

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        record, plan = record_of(session), session.inputs.plan
        if not (record and record.pilot):
            return
        self._settings.setdefault(record.trial, {})[session.meta.condition or ""] = _settings(plan)
        self._asks |= bool(record.ratings or record.probes or record.vigilance)
        self._role = "dispatcher" if plan.settings.desk.simulated and not record.train else "driver"
        self._longest_s = max(self._longest_s, score.simulated_s)
        self._block_s = record.analysis.block_s or 0.0
        due = set() if record.catch else _due(record, plan)
        for train in subject_trains(session, score)[: 1 if score.dispatching else None]:
            for each, value in measure(score, train).items():
                self._due[each.label] += each.name in due
                self._given[each.label] += each.name in due and value is not None

    def sections(self) -> Sequence[Section]:
        if not self._settings:
            return []
        differing = [
            key
            for key in _ASSUMED
            if any(len({repr(s[key]) for s in of.values()}) > 1 for of in self._settings.values())
        ]
        points = [f"The conditions differ in {key}. {_ASSUMED[key]}" for key in differing]
        findings = [Finding(text, caution=True) for text in self._too_short()]
        if differing:
            names = listed(differing)
            role = self._role
            text = (
                f"What {names} did to the {role} here is only the simulated {role}'s assumptions."
            )
            findings.insert(0, Finding(text, caution=True))
        blocks: list[Block] = [
            Points([*points, *[_ASKED] * self._asks, _ALWAYS.format(self._role)])
        ]
        return [Section(TITLE, findings, blocks)]

    def _too_short(self) -> Iterator[str]:
        for label, due in self._due.items():
            if 2 * self._given[label] < due:
                given = f"{self._given[label] or 'none'} of {counted(due, 'drive')}"
                yield (
                    f"{label} was given by {given}. "
                    f"At up to {span(self._longest_s)} they are too short for it, or what it "
                    "measures is too rare."
                )
        if self._longest_s <= self._block_s:
            yield f"The drives are too short for two blocks of {span(self._block_s)}."


def _settings(plan: Plan) -> dict[str, Any]:
    settings, cab, train = plan.settings, plan.settings.cab, plan.watched_trains[0]
    return {
        "the control mode": (train.mode, train.start_mode),
        "the aid": (cab.aid, cab.plugin_aids),
        "the risk display": cab.risk_display,
        "the secondary tasks": settings.tasks,
        "the remote link": settings.remote,
        "the signals that are shown": (cab.signals, settings.view.signals),
        "the look of the view": (settings.view.look, settings.view.field_of_view_deg),
        "the visibility": (settings.weather.kind, settings.view.sight_m),
        "the distractions": [c for c in plan.cues if c.action in (Action.DISTRACT, Action.RADIO)],
        "the request to take over": [c for c in plan.cues if c.action is Action.REQUEST_TAKEOVER],
        "the driver's parameters": plan.simulated_driver,
        "the automatic route setting": [
            c for c in plan.cues if c.action is Action.SET_AUTOMATIC and not c.value
        ],
        "the dispatcher's parameters": settings.desk,
    }


def _due(record: StudyRecord, plan: Plan) -> set[str]:
    """The measures that a drive was set up to give."""
    settings, actions = plan.settings, {cue.action for cue in plan.cues}
    kinds = {task.kind for task in settings.tasks}
    vehicles = settings.crossings.stuck_chance or Action.STICK_VEHICLE in actions
    usual = {
        "failure_response_s": any(settings.failures.per_hour.values()) or Action.FAIL in actions,
        "vehicle_response_s": vehicles,
        "obstruction_response_s": Action.OBSTRUCT in actions,
        "stop_error_m": not record.trial,
        "takeover_action_s": Action.REQUEST_TAKEOVER in actions,
        "drt_response_s": TaskKind.DRT in kinds,
        "nback_d_prime": TaskKind.NBACK in kinds,
    }
    named = {name for name in record.analysis.measures if not name.startswith("nback_")}
    chosen = set(record.analysis.measures) if TaskKind.NBACK in kinds else named
    return chosen if record.analysis.measures else {name for name, due in usual.items() if due}
