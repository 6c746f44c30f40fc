"""What a participant reads and is asked before, during and after a drive, and their answers."""

import math
from collections.abc import Iterator
from functools import partial
from heapq import merge
from itertools import groupby
from typing import Final, NamedTuple

from libnet.messages import Command, Prompt, PromptKind
from librail.random_streams import stream
from railsim.analysis.scoring.record import (
    Occasion,
    ProbeAnswer,
    Rating,
    StudyRecord,
    VigilanceRun,
)
from railsim.study import probes as asking
from railsim.study.conditions import pages_of
from railsim.study.design import Slot
from railsim.study.file import Probes, VigilanceTest
from railsim.study.interview import Step
from railsim.study.loading import Study
from railsim.study.ratings import Asked
from railsim.study.vigilance import Vigilance

_PROMPT_KINDS: Final = {"text": PromptKind.FREE_TEXT}


class Freeze(NamedTuple):
    """A stop in the drive. Its probe comes first, before the moment is forgotten."""

    at_s: float
    probe: int  # From 1, or 0 for none.
    ratings: list[Asked]


class Script:
    """Each answer goes into `record` as it is given. What that holds already is not asked."""

    def __init__(self, study: Study, slot: Slot, record: StudyRecord) -> None:
        self._study, self._slot = study, slot
        self.record = record
        probes = study.file.probes
        self.probes = probes if probes and (probes.in_practice or not slot.practice) else None

    def amend(self, **changes: object) -> None:
        self.record = self.record.model_copy(update=changes)

    def before(self, rested: bool) -> list[Step]:
        """`rested`: this start of the program begins with this session, so no break is due."""
        file, slot, steps = self._study.file, self._slot, list[Step]()
        if slot.number == 1:
            steps += _pages("welcome", self._study.title, pages_of(file.instructions))
            steps += self._asked(Occasion.START)
        if slot.opens and file.break_s and not rested:
            text = "Please take a rest. You can go on when the time is up."
            steps.append(Step(Prompt("break", PromptKind.TEXT, "Break", text, wait_s=file.break_s)))
        if slot.opens:
            steps += [*self._asked(Occasion.BEFORE), *self._vigilance(Occasion.BEFORE)]
        if slot.opens or rested:
            title = "Practice" if slot.practice else f"Session {slot.period}"
            ready = ["The session begins when you continue."]
            steps += _pages("instructions", title, slot.condition.instructions or ready)
        return steps

    def after(self) -> list[Step]:
        steps = list[Step]()
        if self._slot.closes:
            steps += [*self._asked(Occasion.AFTER), *self._vigilance(Occasion.AFTER)]
        return [*steps, *self._asked(Occasion.END)] if self._slot.last else steps

    def closing(self) -> list[Step]:
        pages = pages_of(self._study.file.closing) if self._slot.last else []
        return list(_pages("closing", "Thank you", pages))

    def freezes(self) -> Iterator[Freeze]:
        """In order, at the times that the study gives them."""
        slot, duration_s = self._slot, self._study.durations_s[self._slot.drive]
        times_s = []
        if self.probes:
            times_s = asking.probe_times_s(self.probes, slot.seed, slot.number, duration_s)
        probes = (Freeze(at_s, number, []) for number, at_s in enumerate(times_s, 1))
        ratings = (_rated(each, duration_s or math.inf) for each in self._due(Occasion.DURING))
        every = merge(probes, *ratings, key=lambda freeze: freeze.at_s)
        for at_s, group in groupby(every, lambda freeze: freeze.at_s):
            alike = list(group)
            asked = [each for freeze in alike for each in freeze.ratings]
            yield Freeze(at_s, max(freeze.probe for freeze in alike), asked)

    def during(self, freeze: Freeze, scene: asking.FrozenMoment) -> list[Step]:
        steps = list(self._probe(self.probes, freeze.probe, scene)) if self.probes else []
        at_s = round(scene.train.time_s, 2)
        return [*steps, *(step for each in freeze.ratings for step in self._scale(each, at_s))]

    def _due(self, occasion: Occasion) -> list[Asked]:
        slot = self._slot
        return [e for e in self._study.ratings if e.is_for(occasion, slot.condition, slot.practice)]

    def _asked(self, occasion: Occasion) -> list[Step]:
        return [step for each in self._due(occasion) for step in self._scale(each, None)]

    def _scale(self, asked: Asked, at_s: float | None) -> Iterator[Step]:
        answered = {rating.question for rating in self.record.ratings}
        stem = "/".join([asked.occasion, *([] if at_s is None else [f"{at_s:g}"]), asked.name])
        for item, prompt, swapped in self._items(asked):
            blank = Rating(scale=asked.name, occasion=asked.occasion, item=item, value=0, at_s=at_s)
            if blank.question not in answered:
                listen = partial(self._rate, blank, swapped)
                yield Step(prompt._replace(id=f"{stem}/{item}"), listen, True)

    def _items(self, asked: Asked) -> Iterator[tuple[str, Prompt, bool]]:
        """Pairs come in a random order and each way round at random, so as to favour no item."""
        scale, chance = asked.scale, stream(self._slot.seed, "pairs", asked.name, self._slot.number)
        for item in scale.items:
            prompt = Prompt(
                "", _PROMPT_KINDS.get(item.kind) or PromptKind(item.kind), item.title,
                item.text.strip(), tuple(item.labels), item.low, item.high, item.step, item.unit,
            )  # fmt: skip
            yield item.name, prompt, False
        pairs = sorted(scale.pairs.items(), key=lambda _: chance.random())
        for number, (key, (first, second)) in enumerate(pairs, 1):
            swapped = chance.random() < 0.5
            choices = (second.title, first.title) if swapped else (first.title, second.title)
            title = f"{scale.title}: pair {number} of {len(pairs)}"
            question = scale.pair_question.strip()
            yield key, Prompt("", PromptKind.CHOICE, title, question, choices), swapped

    def _rate(self, blank: Rating, swapped: bool, reply: Command, took_s: float) -> None:
        """After going back, the new answer takes the old one's place."""
        value = float(not reply.value) if swapped else reply.value
        ratings = {rating.question: rating for rating in self.record.ratings}
        ratings[blank.question] = blank.model_copy(update={"value": value, "text": reply.text})
        self.amend(ratings=list(ratings.values()))

    def _vigilance(self, occasion: Occasion) -> Iterator[Step]:
        slot = self._slot
        runs = [run for run in self.record.vigilance if run.occasion is occasion]
        for test in () if any(run.complete for run in runs) else self._study.file.tasks:
            is_meant = slot.condition.is_among(test.conditions) and (test.conditions or slot.period)
            if isinstance(test, VigilanceTest) and test.when == occasion and is_meant:
                chance = stream(slot.seed, "vigilance", occasion, slot.number, len(runs))
                yield Vigilance(test, chance, self._keep_run).introduction()

    def _keep_run(self, run: VigilanceRun) -> None:
        runs = self.record.vigilance
        self.amend(vigilance=[*(runs[:-1] if len(run.trials) > 1 else runs), run])

    def _probe(self, probes: Probes, number: int, scene: asking.FrozenMoment) -> Iterator[Step]:
        names = asking.probe_questions(probes, scene, self._slot.number, number) if number else []
        for count, name in enumerate(names, 1):
            question, title = asking.questions_of(probes)[name], f"Question {count} of {len(names)}"
            prompt = asking.prompt_for(question, f"probe/{number}/{name}", title, scene.inputs)
            listen = partial(self._judge, probes, number, name, scene)
            yield Step(prompt, listen, right_answer=asking.right_answer(question, scene))

    def _judge(
        self, probes: Probes, number: int, name: str, scene: asking.FrozenMoment,
        reply: Command, took_s: float,
    ) -> None:  # fmt: skip
        answer, truth, correct = asking.judge(name, reply, scene, probes)
        kept = ProbeAnswer(
            probe=number,
            at_s=round(scene.train.time_s, 2),
            question=name,
            answer=answer,
            truth=truth,
            correct=correct,
            response_s=round(took_s, 3),
        )
        self.amend(probes=[*self.record.probes, kept])


def _rated(asked: Asked, until_s: float) -> Iterator[Freeze]:
    return (Freeze(at_s, 0, [asked]) for at_s in asked.times_s(until_s))


def _pages(name: str, title: str, pages: list[str]) -> Iterator[Step]:
    for number, page in enumerate(pages, 1):
        yield Step(Prompt(f"{name}/{number}", PromptKind.TEXT, title, page), is_reversible=True)
