"""The scores by condition and by participant, their differences, and each driver in the group."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import fmean
from typing import Final, NamedTuple

from railsim.analysis.report.comparison_charts import conditions_chart, standings_chart
from railsim.analysis.report.models_section import models_section
from railsim.analysis.report.parts import Block, Cell, Finding, ReportTable, Section
from railsim.analysis.risk.wording import counted, digits
from railsim.analysis.scoring import SessionScore
from railsim.analysis.scoring.record import record_of
from railsim.analysis.scoring.results import Measure
from railsim.analysis.statistics import contrasts
from railsim.analysis.statistics.contrasts import Estimate
from railsim.analysis.statistics.observations import Grid, Observations
from railsim.engine.session.folder import SessionFolder

_MOST_FINDINGS: Final = 4
_MOST_CONDITIONS: Final = 8  # Beyond this, each is set only against the first.
_PILOT: Final = (
    "The scores include {} from a pilot. Their differences follow from the simulated {role}'s "
    "assumptions, and predict nothing about people."
)
_TIMING: Final = "Timing was poor enough to put response times in doubt in {}."
_PLUGIN_FAILED: Final = "A plug-in's aid or logged value failed in {}. railsim score says why."
_MISSED: Final = "A scripted event never took effect in {}. railsim score says which."
_STOPPED: Final = "The experimenter stopped {} early, which lowers counts and totals."


class _Contrast(NamedTuple):
    measure: Measure
    first: str
    second: str
    paired: bool
    difference: Estimate
    size: Estimate | None


class ComparisonChapter:
    """It fills `observations`, which other chapters then share."""

    def __init__(self, observations: Observations) -> None:
        self._observations = observations
        self._plugin_digests: defaultdict[str, set[str]] = defaultdict(set)
        self._digests: defaultdict[str, set[str]] = defaultdict(set)
        self._cautions: Counter[str] = Counter()
        self._role = "driver"

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        self._observations.add(session, score)
        if record := record_of(session):
            self._digests[record.name].add(record.digest)
            self._cautions[_STOPPED] += record.stopped
            self._cautions[_PILOT] += record.pilot
            self._role = "driver" if record.train or not score.dispatching else "dispatcher"
        self._cautions[_TIMING] += bool(score.timing_problems)
        self._cautions[_PLUGIN_FAILED] += bool(score.plugin_problems)
        self._cautions[_MISSED] += bool(score.missed_events)
        for plugin in session.meta.plugins:
            self._plugin_digests[plugin.name].add(plugin.digest)

    def sections(self) -> Sequence[Section]:
        observations = self._observations
        conditions, people = observations.conditions, sorted(observations.done)
        grids = {each: observations.grid(each.name) for each in observations.measures}
        findings = [
            Finding(text.format(counted(count, "session"), role=self._role), caution=True)
            for text, count in self._cautions.items()
            if count
        ]
        for name in [name for name, digests in self._digests.items() if len(digests) > 1]:
            text = f"The files of the study {name} were changed between these sessions."
            findings.append(Finding(text, caution=True))
        for name in [name for name, digests in self._plugin_digests.items() if len(digests) > 1]:
            text = f"The plug-in {name} was changed between these sessions."
            findings.append(Finding(text, caution=True))
        sections = [Section("Scores", findings, list(_scores(grids, conditions, people)))]
        if len(conditions) > 1:
            sections.append(_comparison(grids, conditions))
        study = observations.study
        if study and len(study.conditions) > 1 and not study.practice:
            sections.append(models_section(observations))
        if len(people) > 2 and _varying(grids):
            sections.append(_standings(grids, people, self._role))
        return sections


def _varying(grids: dict[Measure, Grid]) -> dict[Measure, Grid]:
    """The main measures, but for those that are the same for everyone."""
    return {
        each: grid
        for each, grid in grids.items()
        if each.leading and len({v for values in grid.values() for v in values.values()}) > 1
    }


def _scores(
    grids: dict[Measure, Grid], conditions: list[str], people: list[str]
) -> Iterator[Block]:
    if _varying(grids):
        yield conditions_chart(grids, list(_varying(grids)), conditions)
    means = [
        [each.heading, *(fmean(grid[name].values()) if grid[name] else None for name in conditions)]
        for each, grid in grids.items()
    ]
    caption = "Each measure's mean over participants."
    yield ReportTable("scores", caption, ["Measure", *conditions], means, shown=len(means))
    rows: list[list[Cell]] = [
        [who, condition, *(grid[condition].get(who) for grid in grids.values())]
        for who in people
        for condition in conditions
        if any(who in grid[condition] for grid in grids.values())
    ]
    if len(rows) > 1:
        header = ["Participant", "Condition", *(each.heading for each in grids)]
        yield ReportTable("scores-by-participant", "Each participant's measures.", header, rows, 12)


def _contrasts(grids: dict[Measure, Grid], conditions: list[str]) -> Iterator[_Contrast]:
    pairs = list(combinations(conditions, 2))
    if len(conditions) > _MOST_CONDITIONS:
        pairs = pairs[: len(conditions) - 1]
    present = {name: {who for grid in grids.values() for who in grid[name]} for name in conditions}
    for each, grid in grids.items():
        for first, second in pairs:
            paired = bool(present[first] & present[second])
            if paired:
                difference = contrasts.paired_difference(grid[first], grid[second])
                size = contrasts.paired_effect(grid[first], grid[second])
            else:
                groups = list(grid[first].values()), list(grid[second].values())
                difference = contrasts.welch_difference(*groups)
                size = contrasts.group_effect(*groups)
            if difference:
                yield _Contrast(each, first, second, paired, difference, size)


def _comparison(grids: dict[Measure, Grid], conditions: list[str]) -> Section:
    found = sorted(_contrasts(grids, conditions), key=lambda each: not each.measure.leading)
    main = sum(contrast.measure.leading for contrast in found)
    adjusted = contrasts.holm([each.difference.p for each in found[:main]])
    adjusted += [None] * (len(found) - main)
    rows = [
        (each.heading, f"{second} − {first}", paired, *difference, holm_p)
        for (each, first, second, paired, difference, _), holm_p in zip(
            found, adjusted, strict=True
        )
    ]
    header = ["Measure", "Conditions", "Paired", "Participants", "Difference", "Low", "High", "p"]
    caption = (
        "Mean differences with 95% intervals: paired where the same participants did both "
        "conditions, and Welch's otherwise. The main measures come first, and Holm's p allows "
        "for all the tests on them. There is no interval where all the differences are alike."
    )
    note = (
        "These plain differences take no account of the order of sessions, and t intervals suit "
        "rare counts badly. A study's models allow for both."
    )
    table = ReportTable("differences", caption, [*header, "Holm's p"], rows, min(main, 45))
    blocks: list[Block] = [note, table, *_effect_sizes(found)]
    return Section("Comparison of conditions", _findings(found, adjusted), blocks)


def _effect_sizes(found: list[_Contrast]) -> Iterator[ReportTable]:
    rows = [
        (each.heading, f"{second} − {first}", "dz" if paired else "d", *size[1:4])
        for each, first, second, paired, _, size in found
        if size
    ]
    caption = (
        "Cohen's effect sizes, with 95% intervals from the noncentral t distribution. dz is in "
        "standard deviations of the paired differences, and d in those within the groups."
    )
    if main := sum(each.measure.leading and each.size is not None for each in found):
        header = ["Measure", "Conditions", "Kind", "Effect size", "Low", "High"]
        yield ReportTable("effect-sizes", caption, header, rows, min(main, 45))


def _findings(found: list[_Contrast], adjusted: list[float | None]) -> list[Finding]:
    tested = [(c.difference.p, p, c) for c, p in zip(found, adjusted, strict=True) if p is not None]
    if not tested:
        return [Finding("No difference between conditions can be tested on these sessions.")]
    clear = sorted((p or 0.0, holm_p, c) for p, holm_p, c in tested if (p or 0.0) < 0.05)
    surviving = sum(holm_p < 0.05 for _, holm_p, _ in clear)
    text = (
        f"Of {counted(len(tested), 'difference')} in the main measures, {len(clear)} had a 95% "
        f"interval that leaves out 0; chance alone would give {0.05 * len(tested):.1f} on average."
    )
    text += f" Allowing for so many tests, {surviving or 'none'} held." * bool(clear)
    return [Finding(text), *(Finding(_in_words(c)) for _, _, c in clear[:_MOST_FINDINGS])]


def _in_words(contrast: _Contrast) -> str:
    each, first, second, _, (count, value, low, high, _), _ = contrast
    if value < 0 and low is not None and high is not None:
        first, second, value, low, high = second, first, -value, -high, -low
    return (
        f"{each.heading} was {digits(value)} higher in {second} than in {first} (95% interval "
        f"{digits(low)} to {digits(high)}; {counted(count, 'participant')})."
    )


def _standings(grids: dict[Measure, Grid], people: list[str], role: str) -> Section:
    scores = {each: _standing(people, grid) for each, grid in _varying(grids).items()}
    return Section(f"Each {role} against the group", [], [standings_chart(scores, people)])


def _standing(people: list[str], grid: Grid) -> list[float | None]:
    by_condition = [contrasts.standard_scores(values) for values in grid.values()]
    own = ([scores[who] for scores in by_condition if who in scores] for who in people)
    return [fmean(scores) if scores else None for scores in own]
