"""A draft of a paper's methods, from what the sessions say was really run."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Final

from libdb.plan import Plan
from libdb.tasks import NBackTask, Task
from libdb.vocabulary import Action
from libnet.hazards import EQUIPMENT_FAILURES
from railsim.analysis.report.models_section import main_models
from railsim.analysis.report.parts import Finding, Section
from railsim.analysis.risk.wording import counted, listed, span
from railsim.analysis.scoring import SessionScore
from railsim.analysis.scoring.record import Occasion, StudyRecord, record_of
from railsim.analysis.statistics.observations import Observations
from railsim.analysis.withdrawals import withdrawals_in
from railsim.engine.session.folder import SessionFolder

_NOTE: Final = (
    "A draft, from the sessions themselves. Add the participants' background, their consent and "
    "the laboratory's equipment, and check it against what you did."
)
_MODELS: Final = {
    "difference": "Amounts were analysed with linear {kind} by statsmodels{tested}.",
    "rate ratio": "Counts were analysed as rates by Poisson estimating equations, with Mancl and "
    "DeRouen's standard errors.",
    "odds ratio": "Shares were analysed by logistic estimating equations, with Mancl and DeRouen's "
    "standard errors.",
}


class MethodsChapter:
    """`left_out` are a study's practice runs and unfinished attempts."""

    def __init__(self, observations: Observations, left_out: Sequence[SessionFolder]) -> None:
        self._observations, self._left_out = observations, left_out
        self._facts: defaultdict[str, set[str]] = defaultdict(set)  # Each with its conditions.
        self._durations_s: list[float] = []
        self._trials: defaultdict[tuple[str, str], list[bool]] = defaultdict(list)
        self._sets: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._folders: set[Path] = set()
        self._poorly_timed = 0

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        if not (record := record_of(session)):
            return
        meta, inputs, condition = session.meta, session.inputs, session.meta.condition or ""
        for fact in (*_of_plan(inputs.plan), *_of_record(record)):
            self._facts[fact].add(condition)
        self._durations_s.append(score.simulated_s)
        if record.trial:
            self._trials[meta.participant or "", condition].append(record.catch)
        self._folders.add(session.folder.resolve().parent.parent)
        self._poorly_timed += bool(score.timing_problems)
        for key, value in (
            ("version", meta.railsim),
            ("route", inputs.network.name),
            ("train", inputs.plan.watched_trains[0].stock.name),
            ("signalling", inputs.plan.signalling.name),
            ("code", meta.participant or ""),
            *(
                ("window", "{} × {}".format(*w.areas["window"][2:]))
                for w in meta.windows
                if "view" in w.areas
            ),
        ):
            self._sets[key][value] = None

    def sections(self) -> Sequence[Section]:
        study = self._observations.study
        if study is None or study.practice:
            return []
        parts = (self._people(study), self._design(study), self._procedure(), self._analysis(study))
        text = " ".join(sentence for part in parts for sentence in part)
        text = text if study.train else re.sub(r"\bdrive\b", "session", text)
        lost = self._never_counted()
        caution = f"{listed(lost)} began the study, but finished no session that counts."
        return [Section("Methods", [Finding(caution, True)] * bool(lost), [_NOTE, text])]

    def _never_counted(self) -> list[str]:
        return sorted(
            {each.meta.participant or "" for each in self._left_out} - {*self._sets["code"]}
        )

    def _people(self, study: StudyRecord) -> Iterator[str]:
        done = self._observations.done
        who = counted(len(done), "simulated participant" if study.pilot else "participant")
        route, signalling, train, version = (
            listed(list(self._sets[key])) for key in ("route", "signalling", "train", "version")
        )
        task = f"drove a train ({train})" if study.train else "dispatched trains"
        line = f"the route {route}, with {signalling} signalling"
        yield f"In railsim {version}, {who} {task} on {line}."
        if self._sets["window"]:
            yield f"The view's window measured {listed(list(self._sets['window']), 'or')} pixels."
        withdrawn = sum(len(withdrawals_in(folder)) for folder in self._folders)
        if gone := withdrawn + len(self._never_counted()):
            yield f"A further {gone} withdrew or finished no session, and are left out."

    def _design(self, study: StudyRecord) -> Iterator[str]:
        factors = self._observations.factors
        described = [
            f"{name} ({', '.join(each.levels)}; {'between' if each.between else 'within'} "
            "participants)"
            for name, each in factors.items()
        ]
        yield f"The design had {counted(len(factors), 'factor')}: {listed(described)}."
        if study.design != "between" and len(study.conditions) > 1:
            balanced = "were assigned from a balanced Latin square"
            yield f"Orders {balanced if study.ordering == 'balanced' else 'were the same for all'}."
        if most := max(map(len, self._observations.done.values())):
            short = sum(len(each) < most for each in self._observations.done.values())
            if short:
                yield f"{counted(short, 'participant')} did not complete every condition."

    def _procedure(self) -> Iterator[str]:
        practice_s = [
            each.simulated_s
            for each in self._left_out
            if not each.meta.study.get("period") and each.meta.status == "complete"
        ]
        if practice_s:
            yield f"A practice drive lasted {_lengths(practice_s)}."
        if self._trials:
            trials = max(self._trials.values(), key=len)
            catches = f", of which {counted(sum(trials), 'catch trial')}" * any(trials)
            yield (
                f"Each condition had {counted(len(trials), 'trial')} in random order{catches}, "
                f"lasting {_lengths(self._durations_s)}."
            )
        else:
            yield f"Each drive lasted {_lengths(self._durations_s)}."
        conditions = self._observations.conditions
        for fact, where in sorted(self._facts.items(), key=lambda fact: -len(fact[1])):
            names = listed([f"“{name}”" for name in conditions if name in where])
            some = f"condition{'s' * (len(where) > 1)} {names}"
            yield (
                f"{fact[0].upper()}{fact[1:]}."
                if len(where) == len(conditions)
                else f"In {some}, {fact}."
            )
        if self._poorly_timed:
            yield f"railsim marked the timing of {counted(self._poorly_timed, 'session')} as poor."

    def _analysis(self, study: StudyRecord) -> Iterator[str]:
        main = [each for each in self._observations.measures if each.leading]
        if len(self._observations.conditions) < 2 or not main:
            return
        yield f"The main measures were: {'; '.join(each.label.lower() for each in main)}."
        models, kind, tested = main_models(self._observations)[0].values(), "models", ""
        if study.design != "between":
            has_order = any(each.has_order for each in models)
            order = " and the place in the order as a fixed effect" * has_order
            kind = "mixed models"
            tested = f" (REML, with a random intercept by participant{order}), and tested with "
            tested += "Satterthwaite's degrees of freedom"
        for scale in dict.fromkeys(each.scale for each in models):
            yield _MODELS[scale].format(kind=kind, tested=tested)
        yield "The tests were corrected by Holm's method, and intervals are at 95%."


def _lengths(durations_s: Collection[float]) -> str:
    ends = dict.fromkeys(span(each) for each in (min(durations_s), max(durations_s)))
    return " to ".join(ends) + f" (median {span(median(durations_s))})" * (len(ends) > 1)


def _of_plan(plan: Plan) -> Iterator[str]:
    settings, remote = plan.settings, plan.settings.remote
    yield from map(_of_task, settings.tasks)
    if remote.is_delayed:
        frames = f", at {remote.frames_per_s:g} frames a second" if remote.frames_per_s else ""
        yield (
            f"the picture was delayed by {1000 * remote.picture_delay_s:g} ms{frames}, and the "
            f"commands by {1000 * remote.command_delay_s:g} ms"
        )
    for cue in plan.cues:
        if cue.action is Action.REQUEST_TAKEOVER:
            ahead = _range(cue.drawn.get("within_s", [cue.within_s or 0.0]))
            lead = f" {ahead} s before a set place" if cue.within_s else ""
            yield f"the automation asked the driver to take over{lead}, by sight and sound"
        elif cue.action is Action.DROP_LINK:
            yield f"the link dropped for {_range(cue.drawn.get('for_s', [cue.for_s]))} s"
        elif cue.action is Action.SET_AUTOMATIC and not cue.value:
            yield f"automatic route setting was off{f' at {cue.target}' * bool(cue.target)}"
        elif cue.action in EQUIPMENT_FAILURES:
            lasting = f" for {_range(cue.drawn.get('for_s', [cue.for_s]))} s" * bool(cue.for_s)
            yield f"{EQUIPMENT_FAILURES[cue.action][1]} “{cue.target}” failed{lasting}"
        elif cue.action is Action.RADIO:
            yield "control sent scripted radio messages"
    hidden = {
        "cab signals": not settings.cab.signals,
        "lineside signals": not settings.view.signals,
    }
    yield from (f"there were no {name}" for name, is_hidden in hidden.items() if is_hidden)


def _of_task(task: Task) -> str:
    timing = f"every {_range(task.interval_s)} s for up to {task.on_s:g} s"
    hit = f"with hits from {_range(1000 * each for each in task.hit_s)} ms"
    sense = "a visual" if task.modality == "visual" else "an auditory"
    if isinstance(task, NBackTask):
        return f"a {task.n}-back task gave {sense} symbol {timing}, {hit}"
    return f"a detection response task gave {sense} stimulus {timing}, {hit}"


def _of_record(record: StudyRecord) -> Iterator[str]:
    for run in record.vigilance:
        yield (
            f"a psychomotor vigilance test of {span(run.duration_s)} came {run.occasion} the "
            f"drive, with intervals of {_range(run.interval_s)} s and lapses from "
            f"{1000 * run.lapse_s:g} ms"
        )
    if record.probes:
        yield "the drive was frozen and blanked for probes of situation awareness"
    for rating in record.ratings:
        if rating.occasion not in (Occasion.START, Occasion.END):
            title = record.scales[rating.scale].title.lower()
            yield f"{title} was rated {rating.occasion} the drive"


def _range(ends: Iterable[float]) -> str:
    return " to ".join(dict.fromkeys(f"{each:g}" for each in ends))
