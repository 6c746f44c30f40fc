"""Mistakes in a study that only show when its parts are set against each other."""

from collections.abc import Iterable

from libfiles.errors import InputError, suggest
from libfiles.reading import Document
from railsim.analysis.export.event import EVENT_KINDS
from railsim.analysis.scoring.measures import measure_names
from railsim.analysis.scoring.record import Occasion
from railsim.engine.plugins.plugin import Plugins
from railsim.study.conditions import check_names, conditions_of
from railsim.study.drives import Drive
from railsim.study.file import Probes, StudyFile, VigilanceTest
from railsim.study.probes import END_MARGIN_S, QUESTIONS, questions_of, spare_s
from railsim.study.ratings import Asked


def check_tasks(document: Document, study: StudyFile) -> None:
    for index, task in enumerate(study.tasks):
        check_names(document, study, task.conditions, "tasks", index)
        if study.role == "dispatcher" and not isinstance(task, VigilanceTest):
            raise InputError(document.place("tasks", index), f"{task.kind} is a task for a driver")
    for condition in conditions_of(study):
        taken = set()
        for index, task in enumerate(study.tasks):
            if isinstance(task, VigilanceTest) and condition.is_among(task.conditions):
                if task.when in taken:
                    cause = f"{condition.name!r} already has a vigilance test {task.when} it"
                    raise InputError(document.place("tasks", index), cause)
                taken.add(task.when)


def check_questions(document: Document, probes: Probes, role: str) -> None:
    for name in probes.own:
        if role != "driver" or name in QUESTIONS:
            taken = "railsim has a question of that name. Choose another"
            cause = taken if role == "driver" else "only a driver can be asked for a train signal"
            raise InputError(document.place("probes", "own", name), cause)
    questions = questions_of(probes)
    known = [name for name, question in questions.items() if question.role == role]
    for index, name in enumerate(probes.questions):
        place = document.place("probes", "questions", index)
        if name not in known:
            raise InputError(
                place, f"there is no {role}'s question {name!r}. {suggest(name, known)}"
            )
        if name in probes.questions[:index]:
            raise InputError(place, f"{name!r} is listed twice")
    numbers = [name for name in probes.names if questions[name].choices is None]
    for name in probes.tolerances:
        if name not in numbers:
            cause = f"{name!r} is not asked here, or its answer is no number. "
            raise InputError(
                document.place("probes", "tolerances", name), cause + suggest(name, numbers)
            )


def check_schedule(document: Document, study: StudyFile, asked: list[Asked], drive: Drive) -> None:
    """Whether all that should happen during a drive fits into it."""
    duration_s, probes = drive.scenario.file.duration_s, study.probes
    probed = probes is not None and (probes.in_practice or not drive.is_practice)
    during = [e for e in asked if e.is_for(Occasion.DURING, drive.condition, drive.is_practice)]
    if duration_s is None:
        if probes and probed and probes.count:
            cause = f"probes at random times need a duration_s, and {drive.name!r} has none"
            raise InputError(document.place("probes", "count"), cause)
        return
    length = f"the {duration_s:g} s of {drive.name!r}"
    if probes and probed and probes.count and spare_s(probes, duration_s) < 0:
        raise InputError(
            document.place("probes", "count"),
            f"{probes.count} at least {probes.apart_s:g} s apart, from {probes.earliest_s:g} s on "
            f"and not in the last {END_MARGIN_S:g} s, do not fit {length}",
        )
    lists: list[tuple[tuple[str | int, ...], list[float]]] = [
        (("probes",), probes.at_s if probes and probed else []),
        *((each.keys, each.entry.at_s) for each in during),
    ]
    for keys, times_s in lists:
        for index in (index for index, at_s in enumerate(times_s) if at_s >= duration_s):
            raise InputError(document.place(*keys, "at_s", index), f"it is not within {length}")
    for each in during:
        if (each.entry.every_s or 0.0) >= duration_s:
            raise InputError(document.place(*each.keys, "every_s"), f"it is not within {length}")
    for index, task in enumerate(drive.scenario.file.tasks):
        if task.from_s >= duration_s and not drive.is_practice:
            place = drive.scenario.place("tasks", index, "from_s")
            raise InputError(place, f"it is not within {length}")


def check_analysis(
    document: Document,
    study: StudyFile,
    asked: list[Asked],
    events: Iterable[str],
    plugins: Plugins,
) -> None:
    """`events` are the names of the scripted ones."""
    measures = measure_names([(each.name, each.occasion) for each in asked], plugins)
    for index, name in enumerate(study.analysis.measures):
        if name not in measures:
            cause = f"this study has no measure {name!r}. {suggest(name, measures)}"
            raise InputError(document.place("analysis", "measures", index), cause)
    known = [*EVENT_KINDS, *filter(None, events)]
    for index, lock in enumerate(study.analysis.locked):
        if lock.event not in known:
            cause = f"there is no event {lock.event!r}. {suggest(lock.event, known)}"
            raise InputError(document.place("analysis", "locked", index, "event"), cause)
