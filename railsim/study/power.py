"""How many participants a study needs, from the spread in a pilot or in earlier data."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean, stdev
from tempfile import TemporaryDirectory
from typing import Final, NamedTuple

from libfiles.errors import InputError, suggest
from libfiles.reading import read_table
from railsim.analysis.report.selection import select_sessions
from railsim.analysis.risk.wording import counted
from railsim.analysis.scoring.many import score_sessions
from railsim.analysis.scoring.measures import measure_names
from railsim.analysis.statistics.contrasts import differences_of, pooled_sd
from railsim.analysis.statistics.observations import Grid, Observations
from railsim.analysis.statistics.power import MOST_PARTICIPANTS, Comparison
from railsim.engine.plugins.plugin import Plugins
from railsim.engine.session.folder import find_sessions, open_folder
from railsim.engine.session.labels import Labels
from railsim.engine.workers import usable_cores
from railsim.study.conditions import conditions_of, groups_of
from railsim.study.design import orders
from railsim.study.file import StudyFile
from railsim.study.loading import Study
from railsim.study.pilot import pilot_slots, run_pilot

_MOST_POINTS: Final = 40  # On the curve.


class Pair(NamedTuple):
    first: str
    second: str
    is_paired: bool


class Spread(NamedTuple):
    sd: float  # Of the differences, or within a group.
    source: str  # "pilot", "data" or "given".
    words: str


class Need(NamedTuple):
    participants: int
    balanced: int  # The next multiple of the study's orders.
    curve: list[tuple[int, float]]  # The power for some numbers of participants.


def check_figures(effect: float, sd: float | None, source: Path | None) -> None:
    if not (math.isfinite(effect) and effect):
        raise InputError("--effect", f"expected a number other than 0, found {effect:g}")
    if sd is not None and not 0.0 < sd < math.inf:
        raise InputError("--sd", f"expected a number above 0, found {sd:g}")
    if sd is not None and source is not None:
        raise InputError("--sd", "give either --sd or --from")


def check_measure(study: Study, measure: str, plugins: Plugins) -> None:
    known = measure_names([(each.name, each.occasion) for each in study.ratings], plugins)
    if measure not in known:
        cause = f"this study has no measure {measure!r}. {suggest(measure, known)}"
        raise InputError("--measure", cause)


def pair_of(study: StudyFile, names: Sequence[str]) -> Pair:
    """The two conditions that are named, or else the study's first two."""
    known = [condition.name for condition in conditions_of(study)]
    for name in names:
        if name not in known:
            raise InputError(
                "--condition", f"there is no condition {name!r}. {suggest(name, known)}"
            )
    chosen = list(dict.fromkeys(names or known[:2]))
    if len(chosen) != 2:
        raise InputError("--condition", "the effect is a difference, so it needs two conditions")
    groups = [{condition.name for condition in group} for group in groups_of(study)]
    return Pair(chosen[0], chosen[1], any(group.issuperset(chosen) for group in groups))


def spread_in(
    source: Path, measure: str, pair: Pair, plugins: Plugins, progress: Callable[[float], None]
) -> Spread:
    """`source` is a folder of sessions, or a table such as the export's measures.csv."""
    if source.is_dir() or not source.exists():
        grid, is_pilot = _in_sessions(source, measure, plugins, progress)
    else:
        grid, is_pilot = _in_table(source, measure), False
    for name in pair[:2]:
        if not grid.get(name):
            known = [condition for condition, values in grid.items() if values]
            hint = suggest(name, known) if known else "The drives may be too short to give it."
            raise InputError(source, f"it has no value of {measure} in {name!r}. {hint}")
    first, second = grid[pair.first], grid[pair.second]
    differences = differences_of(first, second)
    count = len(differences) if pair.is_paired else len(first) + len(second)
    if min(len(first), len(second), count) < 2:
        raise InputError(source, f"too few participants have {measure} in both conditions")
    sd = stdev(differences) if pair.is_paired else pooled_sd([*first.values()], [*second.values()])
    if sd <= 1e-11 * abs(fmean(first.values())):
        raise InputError(source, f"{measure} does not vary there, so it gives no spread. Give --sd")
    if is_pilot:
        return Spread(sd, "pilot", f"a pilot with {counted(count, 'simulated participant')}")
    return Spread(sd, "data", f"earlier data of {counted(count, 'participant')}")


def spread_in_pilot(
    study: Study, participants: int, measure: str, pair: Pair, plugins: Plugins,
    progress: Callable[[float], None],
) -> Spread:  # fmt: skip
    """Of the two conditions alone, in a folder that is not kept."""
    slots = [each for each in pilot_slots(study, participants) if each.condition.name in pair[:2]]
    if not slots:
        raise InputError("--participants", "so few would do neither of the conditions")
    with TemporaryDirectory(prefix="railsim-") as name:
        run_pilot(study, slots, Path(name), usable_cores(), lambda _: progress(1 / len(slots)))
        try:
            return spread_in(Path(name), measure, pair, plugins, lambda _: None)
        except InputError as error:
            raise InputError("the pilot", error.cause) from None


def need_for(study: StudyFile, pair: Pair, size: float, power: float, alpha: float) -> Need:
    """In a mixed design, only the groups that do the two conditions count towards the test."""
    groups, multiple = len(groups_of(study)), len(orders(study))
    comparison = Comparison(size, pair.is_paired, groups, alpha)
    share = groups if pair.is_paired else 1
    tested = comparison.participants_for(power)
    if tested is None:
        cause = f"so small an effect needs more than {MOST_PARTICIPANTS:,} participants"
        raise InputError("--effect", cause)
    least, step = 2 * comparison.step, comparison.step
    step *= math.ceil(2 * tested / step / _MOST_POINTS)
    counts = sorted({*range(least, 2 * tested + 1, step), tested})
    curve = [(share * count, comparison.power(count)) for count in counts]
    return Need(share * tested, multiple * math.ceil(share * tested / multiple), curve)


def _in_sessions(
    folder: Path, measure: str, plugins: Plugins, progress: Callable[[float], None]
) -> tuple[Grid, bool]:
    paths = select_sessions(find_sessions([folder])).paths
    observations = Observations(Labels(map(open_folder, paths)))
    for path, score in zip(paths, score_sessions(paths, plugins), strict=True):
        observations.add(open_folder(path), score)
        progress(1 / len(paths))
    return observations.grid(measure), any(key and key[1] for key in observations.records)


def _in_table(path: Path, measure: str) -> Grid:
    """Rows that the export marks as not counting, or as catch trials, are left out."""
    values: dict[str, dict[str, list[float]]] = {}
    for row in read_table(path, ["participant", "condition", measure], ["counts", "catch"]):
        is_left_out = row.text("counts").lower() == "false" or row.text("catch").lower() == "true"
        if not is_left_out and (value := row.optional_number(measure)) is not None:
            own = values.setdefault(row.text("condition"), {})
            own.setdefault(row.text("participant"), []).append(value)
    return {name: {who: fmean(own) for who, own in of.items()} for name, of in values.items()}
