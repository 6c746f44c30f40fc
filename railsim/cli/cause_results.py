"""The results of risk causes, as text and as JSON."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from librisk.causes import Branch
from railsim.analysis.risk.causes import Causes, Incident
from railsim.analysis.risk.fitted import Fitted
from railsim.analysis.risk.logged import NearMiss, UnlistedAccident
from railsim.analysis.risk.wording import NO_DATA, counted, digits, state_words, tree_rows
from railsim.cli.output import paragraph, show, show_table
from railsim.cli.risk_results import show_basis
from railsim.engine.session.model_file import ModelFile

_MOST_LISTED: Final = 10


class Findings(NamedTuple):
    causes: Causes
    basis: str  # Of the near collisions.
    tree: Branch | None
    unlisted: list[UnlistedAccident]
    near_misses: list[NearMiss] | None  # None if no input logs them.
    older_drives: int  # Recorded before near misses were logged.


def near_collision_basis(judge: ModelFile | None, fitted: Fitted, threshold: float) -> str:
    rule = f"A near collision is a spell with p_horizon of {threshold:g} or more, judged by"
    if judge:
        return f"{rule} the model given, which was fitted on {judge.fitted_on}."
    blind = "" if fitted.model.failure_count else " With no accident to learn from, it finds none."
    return (
        f"{rule} a model fitted to these inputs.{blind} The report uses the model that the "
        "sessions ran with, so its count can differ; give that model with --model to judge by it."
    )


def causes_json(findings: Findings, warnings: list[str]) -> dict[str, object]:
    causes, tree, near_misses = findings.causes, findings.tree, findings.near_misses
    return {
        "accidents": _rows(causes.accidents),
        "near_collisions": _rows(causes.near_collisions),
        "smallest_sets": _rows(causes.smallest_sets),
        "tree": tree and _branch_json(tree),
        "near_collision_basis": findings.basis,
        "no_data_s": causes.no_data_s,
        "unlisted_accidents": _rows(findings.unlisted),
        "near_misses": near_misses and _rows(near_misses),
        "drives_without_near_miss_log": findings.older_drives,
        "warnings": warnings,
    }


def _rows(rows: Sequence[NamedTuple]) -> list[dict[str, object]]:
    return [row._asdict() for row in rows]


def _branch_json(branch: Branch) -> dict[str, object]:
    return {**branch._asdict(), "branches": [_branch_json(each) for each in branch.branches]}


def show_causes(fitted: Fitted, findings: Findings) -> None:
    causes = findings.causes
    show_basis(fitted)
    if causes.smallest_sets:
        show()
        show_table(
            ["Smallest sets of conditions before an accident", "Accidents"],
            [[found.conditions, found.accidents] for found in causes.smallest_sets],
        )
    _show_incidents("accident", "the first", causes.accidents)
    _show_unlisted(findings.unlisted)
    _show_incidents("near collision", "the gravest", causes.near_collisions)
    show()
    paragraph(findings.basis)
    if causes.no_data_s:
        paragraph(
            f"For {causes.no_data_s:,.1f} s the model had {NO_DATA} on the state, and could not "
            "have seen one."
        )
    _show_near_misses(findings.near_misses, findings.older_drives)
    if findings.tree:
        _show_tree(fitted, findings.tree)


def _show_heading(title: str, which: str, count: int) -> None:
    show(f"\n{title}{f'; {which} {_MOST_LISTED} follow' if count > _MOST_LISTED else ''}")


def _show_incidents(noun: str, which: str, incidents: Sequence[Incident]) -> None:
    _show_heading(counted(len(incidents), noun), which, len(incidents))
    for incident in incidents[:_MOST_LISTED]:
        peak = incident.peak_p_horizon
        chance = f"{NO_DATA} on its state" if peak is None else f"p_horizon up to {digits(peak)}"
        show(f"  {incident.record}, at {incident.time_s:,.1f} s, with {chance}")
        paragraph(incident.chain, "    ")


def _show_unlisted(accidents: Sequence[UnlistedAccident]) -> None:
    if accidents:
        title = f"{counted(len(accidents), 'accident')} that the conditions do not list"
        _show_heading(title, "the first", len(accidents))
    for record, time_s, kind in accidents[:_MOST_LISTED]:
        show(f"  {record}, at {time_s:,.1f} s: {kind.replace('_', ' ')}")


def _show_near_misses(near_misses: Sequence[NearMiss] | None, older_drives: int) -> None:
    if near_misses is not None:
        count = len(near_misses)
        title = f"{count:,} near miss{'' if count == 1 else 'es'} in the logs, judged by margins"
        _show_heading(title, "the closest", count)
        for each in near_misses[:_MOST_LISTED]:
            show(f"  {each.record}, at {each.time_s:,.1f} s: {_near_miss_words(each)}")
    if older_drives:
        show(
            f"\nThere is {NO_DATA} on near misses for {counted(older_drives, 'drive')}, "
            "recorded before railsim logged them."
        )


def _near_miss_words(near_miss: NearMiss) -> str:
    words = [f"{near_miss.hazard.replace('_', ' ')} avoided ({near_miss.place})"]
    if near_miss.margin_s is not None:
        words.append(f"least margin {near_miss.margin_s:.1f} s at {near_miss.speed_kmh:.0f} km/h")
    if near_miss.gap_m is not None:
        words.append(f"stopped {near_miss.gap_m:.0f} m short")
    return ", ".join(words)


def _show_tree(fitted: Fitted, tree: Branch) -> None:
    start = state_words(fitted.conditions, tree.state)
    show()
    if not tree.observed:
        paragraph(f"There is {NO_DATA} on what follows {start}: it was never seen to leave.")
        return
    show_table(
        [f"From {start}", "State", "Next", "Whole path"],
        [
            ["  " * depth + words, each.state, digits(each.chance), digits(each.path_chance)]
            for depth, words, each in tree_rows(fitted.conditions, tree)
        ],
    )
