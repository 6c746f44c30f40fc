"""Every phrase that a study shows to a participant: for a words file, and to check one."""

from collections.abc import Iterator
from functools import cache

import tomlkit

from libdb.words import Phrasebook, english_phrases
from libfiles.errors import suggest
from libui.fonts import why_unreadable
from railsim.study.conditions import conditions_of, pages_of, practice_runs
from railsim.study.loading import Study

_DISPATCHERS = "The dispatcher"
_CABS = "The cab"
_HEADING = """\
# What a participant reads in place of the English. Write your own words on the right of each line.
# Keep each {blank}, in any order. A line that you leave as it is, or delete, stays in English.
# Then add this line at the top of the study: words = "NAME OF THIS FILE"
format = 1
# font = "NotoSansJP-Regular.ttf"  # For a script that railsim's own font lacks.

[words]
"""


def words_file(study: Study) -> str:
    """With the words that the study has already."""
    given = next(iter(study.inputs.values())).plan.words
    other_role = _DISPATCHERS if study.file.role == "driver" else _CABS
    groups = {"The study": list(_own_phrases(study))} | english_phrases()
    lines, listed = [], {""}
    for heading, phrases in groups.items():
        new = [each for each in dict.fromkeys(phrases) if each not in listed]
        if not heading.startswith(other_role):
            listed.update(new)
            lines += ["", f"# {heading}", *(_line(each, given.get(each, each)) for each in new)]
    return _HEADING + "\n".join(lines[1:]) + "\n"


def wording_warnings(study: Study) -> Iterator[str]:
    own = list(dict.fromkeys(_own_phrases(study)))
    books = {(tuple(i.plan.words.items()), i.font_path) for i in study.inputs.values()}
    for words, font in books:
        known = [*own, *_built_in()] if words else []
        folded, translate = {each.casefold() for each in known}, Phrasebook(dict(words)).translate
        for english in (english for english, _ in words if english.casefold() not in folded):
            hint = suggest(english, known)
            yield (
                f"the words file replaces {english[:60]!r}, which is no phrase of this study."
                + f" {hint}" * hint.startswith("Did")
            )
        faults = ((text, why_unreadable(translate(text), font)) for text in own)
        for text, fault in [each for each in faults if each[1]][:1]:
            yield f"{text[:40]!r} cannot be drawn: {fault}."


@cache
def _built_in() -> list[str]:
    return [phrase for phrases in english_phrases().values() for phrase in phrases]


def _line(english: str, own: str) -> str:
    return f"{tomlkit.string(english).as_string()} = {tomlkit.string(own).as_string()}"


def _own_phrases(study: Study) -> Iterator[str]:
    file = study.file
    yield from (study.title, *pages_of(file.instructions), *pages_of(file.closing))
    for run in (*practice_runs(file), *conditions_of(file)):
        yield from run.instructions
    for scale in study.scales.values():
        yield from (scale.title, scale.pair_question.strip())
        for item in scale.items:
            yield from (item.title, item.text.strip(), item.unit, *item.labels)
    for question in file.probes.own.values() if file.probes else ():
        yield from (question.text, question.unit, *question.labels)
    for inputs in study.inputs.values():
        plan, network = inputs.plan, inputs.network
        yield from (" ".join(cue.text.split()) for cue in plan.cues if cue.action == "radio")
        yield from (aspect.name for aspect in plan.signalling.aspects)
        yield from (station.name for station in network.stations)
        yield plan.forecast.fitted_on if plan.forecast else ""
        for condition in () if plan.forecast_leads else plan.conditions.conditions:
            yield from [case.name for case in condition.cases] or [condition.name]
