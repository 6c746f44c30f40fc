"""What a participant reads and is asked before and after each drive."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from libnet.messages import Command, Prompt, PromptKind
from librail.random_streams import stream
from railsim.analysis.scoring.record import Occasion, Rating, StudyRecord
from railsim.analysis.scoring.scales import Scale
from railsim.study.design import Slot
from railsim.study.file import Pages
from railsim.study.loading import Study


class PromptStep(NamedTuple):
    """A prompt, with the item of a scale that it asks for, if any."""

    prompt: Prompt
    item: tuple[str, Occasion, str] | None = None
    swapped: bool = False  # A pair is shown in the opposite order to the scale's.

    def rating(self, reply: Command) -> Rating | None:
        if self.item is None:
            return None
        scale, occasion, item = self.item
        value = float(not reply.value) if self.swapped else reply.value
        return Rating(scale=scale, occasion=occasion, item=item, value=value, text=reply.text)


def steps_before(study: Study, slot: Slot, record: StudyRecord, rested: bool) -> list[PromptStep]:
    """`rested`: this start of the program begins with this session, so no break is due."""
    file, steps = study.file, list[PromptStep]()
    if slot.number == 1:
        steps += _pages("welcome", study.title, file.instructions)
        steps += _ratings(study, slot, Occasion.START)
    if file.break_s and not rested:
        text = "Please take a rest. You can go on when the time is up."
        steps.append(
            PromptStep(Prompt("break", PromptKind.TEXT, "Break", text, wait_s=file.break_s))
        )
    steps += _ratings(study, slot, Occasion.BEFORE)
    title = "Practice" if slot.practice else f"Session {slot.period}"
    ready = "The session begins when you continue."
    steps += _pages("instructions", title, slot.condition.instructions or ready)
    return _unanswered(steps, record)


def ratings_after(study: Study, slot: Slot, record: StudyRecord) -> list[PromptStep]:
    steps = list(_ratings(study, slot, Occasion.AFTER))
    if slot.last:
        steps += _ratings(study, slot, Occasion.END)
    return _unanswered(steps, record)


def closing(study: Study, slot: Slot) -> list[PromptStep]:
    return list(_pages("closing", "Thank you", study.file.closing)) if slot.last else []


def _unanswered(steps: list[PromptStep], record: StudyRecord) -> list[PromptStep]:
    answered = {(rating.scale, rating.occasion, rating.item) for rating in record.ratings}
    return [step for step in steps if step.item not in answered]


def _pages(name: str, title: str, pages: Pages) -> Iterator[PromptStep]:
    for number, page in enumerate([pages] if isinstance(pages, str) else pages, 1):
        if page.strip():
            yield PromptStep(Prompt(f"{name}/{number}", PromptKind.TEXT, title, page.strip()))


def _ratings(study: Study, slot: Slot, occasion: Occasion) -> Iterator[PromptStep]:
    if slot.practice and occasion in (Occasion.BEFORE, Occasion.AFTER):
        return
    for name in study.ratings.get(occasion, []):
        scale = study.scales[name]
        for item in scale.items:
            prompt = Prompt(
                f"{occasion}/{name}/{item.name}", PromptKind(item.kind), item.title,
                item.text.strip(), tuple(item.labels), item.low, item.high, item.step, item.unit,
            )  # fmt: skip
            yield PromptStep(prompt, (name, occasion, item.name))
        yield from _pairs(name, scale, occasion, stream(slot.seed, "pairs", name, slot.number))


def _pairs(name: str, scale: Scale, occasion: Occasion, chance: Random) -> Iterator[PromptStep]:
    """In a random order and each way round at random, so that neither favours an item."""
    pairs = sorted(scale.pairs.items(), key=lambda _: chance.random())
    for number, (key, (first, second)) in enumerate(pairs, 1):
        swapped = chance.random() < 0.5
        choices = (second.title, first.title) if swapped else (first.title, second.title)
        title = f"{scale.title}: pair {number} of {len(pairs)}"
        prompt_id = f"{occasion}/{name}/{key}"
        prompt = Prompt(prompt_id, PromptKind.CHOICE, title, scale.pair_question.strip(), choices)
        yield PromptStep(prompt, (name, occasion, key), swapped)
