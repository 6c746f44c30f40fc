"""What led to the accidents and near collisions."""

from collections import Counter
from collections.abc import Sequence

from librisk.causes import NEAR_COLLISION, event_tree
from railsim.analysis.report.parts import Block, Finding, ReportTable, Section
from railsim.analysis.risk.causes import Causes, Incident
from railsim.analysis.risk.fitted import Fitted
from railsim.analysis.risk.wording import counted, state_words, tree_rows


def cause_sections(causes: Causes, fitted: Fitted | None, judge_fitted_on: str) -> list[Section]:
    """The event tree comes from `fitted`, which may not have seen the incidents."""
    blocks: list[Block] = []
    findings = []
    if causes.smallest_sets:
        first, total = causes.smallest_sets[0], counted(len(causes.accidents), "accident")
        share = f"{first.accidents} of {total} that the model counts"
        findings.append(Finding(f"Before {share}, these held: {first.conditions}."))
        caption = "The smallest sets of conditions from which an accident followed."
        blocks.append(
            ReportTable(
                "smallest-sets", caption, ["Conditions", "State", "Accidents"], causes.smallest_sets
            )
        )
    if causes.accidents:
        caption = "The chain of states before each accident, timed from the accident."
        blocks.append(_chains("accidents", caption, causes.accidents))
    if causes.near_collisions:
        caption = (
            f"Near collisions, gravest first: spells with p_horizon at {NEAR_COLLISION} or more "
            "that ended without an accident. Each is timed from the start of its peak. They are "
            f"judged by the model in use, fitted on {judge_fitted_on}."
        )
        blocks.append(_chains("near-collisions", caption, causes.near_collisions))
    if blocks and fitted:
        blocks += _tree(fitted, [*causes.accidents, *causes.near_collisions])
    return [Section("Causes", findings, blocks)] if blocks else []


def _chains(name: str, caption: str, incidents: Sequence[Incident]) -> ReportTable:
    rows = [
        (i.record, i.time_s, i.peak_p_horizon, i.peak_p_horizon and i.high_for_s, i.chain)
        for i in incidents
    ]
    return ReportTable(name, caption, ["Drive", "At (s)", "Peak", "High for (s)", "Chain"], rows, 5)


def _tree(fitted: Fitted, incidents: Sequence[Incident]) -> list[Block]:
    """From a state that often came before an incident, and whose outcome was still open."""
    model = fitted.model
    passed = Counter(state for incident in incidents for state in incident.states[:-1])
    doubt = model.p_horizon * (1 - model.p_horizon) * model.observed
    weights = {s: passed[s] * each for s, each in zip(model.states.tolist(), doubt, strict=True)}
    state = max(weights, key=weights.__getitem__)
    if not weights[state]:
        return []
    rows = [
        ("\u2003\u2003" * depth + words, branch.state, branch.chance, branch.path_chance)
        for depth, words, branch in tree_rows(fitted.conditions, event_tree(model, state, 3, 0.05))
    ]
    caption = (
        f"The event tree from state {state} ({state_words(fitted.conditions, state)}), for three "
        "changes, by the model under “Risk by state”. Paths with a chance under 0.05 are left out, "
        "unless they end in an accident."
    )
    return [
        ReportTable("event-tree", caption, ["Change", "State", "Chance next", "Whole path"], rows)
    ]
