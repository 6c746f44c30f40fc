"""railsim study copy, words, plan, pilot, power, run and withdraw."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railsim.cli.output import JsonFlag, paragraph, progress, say, show, show_json, show_table
from railsim.cli.plugins import PluginOption
from railsim.cli.screens import FullscreenFlag, ScreensOption, with_screens

if TYPE_CHECKING:
    from railsim.study.design import Slot
    from railsim.study.loading import Study
    from railsim.study.running import ParticipantVisit

commands = typer.Typer(no_args_is_help=True)

_Study = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or a shipped one such as feedback.")
]
_Participants = Annotated[int, typer.Option(metavar="N", min=1, max=10_000, help="How many.")]
_Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the whole study.")]


class Window(StrEnum):
    CAB = "cab"
    VIEW = "view"
    DASHBOARD = "dashboard"
    DISPATCHER = "dispatcher"
    CONSOLE = "console"


@commands.command()
def copy(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A shipped study or rating scale.")],
    out: Annotated[Path, typer.Argument(metavar="FILE.toml", help="Your copy.")],
) -> None:
    """Copy a shipped study or rating scale, to edit it.

    Example: railsim study copy feedback mine.toml
    """
    from railsim.cli.copying import copy_shipped

    copy_shipped(name, out, "study or scale", "studies", "scales")


@commands.command()
def words(
    study: _Study,
    out: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The words file to write.")],
    plugin: PluginOption = None,
) -> None:
    """List every phrase that a participant sees, to translate or reword.

    Example: railsim study words feedback german.toml
    """
    from railsim.cli.copying import write_new
    from railsim.study.phrases import words_file

    write_new(out, words_file(_load(study, plugin)).encode())
    say(f'Put your own words in {out}. Then add to the study: words = "{out.name}"')


@commands.command()
def plan(
    study: _Study,
    participants: _Participants,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a study, and say who does which condition when.

    Example: railsim study plan automation --participants 12
    """
    from railsim.study.design import whole_plan

    plans = whole_plan(_load(study, plugin, participants).file, participants)
    entries = [
        (code, [slot for slot in slots if not slot.practice]) for code, slots in plans.items()
    ]
    if as_json:
        show_json({"participants": [_entry(code, slots) for code, slots in entries]})
        return
    periods = [f"Session {slot.period}" for slot in entries[0][1] if slot.opens]
    rows = (
        [code, slots[0].order, *(slot.condition.name for slot in slots if slot.opens)]
        for code, slots in entries
    )
    show_table(["Participant", "Order", *periods], rows)
    if trials := max(slot.trial_number for slot in entries[0][1]):
        show(f"\nEach session is {trials} trials in a random order, which --json lists.")


@commands.command()
def pilot(
    study: _Study,
    participants: _Participants,
    out: _Out,
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="End each session after S seconds.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Processes; by default one a core.")
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Try the whole study with simulated participants, and report on it.

    Example: railsim study pilot automation --participants 6 --out pilot
    """
    from railsim.analysis.report.page import write_report
    from railsim.analysis.report.pilot_chapter import TITLE
    from railsim.engine.workers import usable_cores
    from railsim.study.pilot import AT_THE_DESK, COUNTED, pilot_slots, run_pilot

    loaded, report = _load(study, plugin, participants, out, True, duration), out / "report.html"
    slots = pilot_slots(loaded, participants)
    with progress("Simulating", len(slots)) as advance:
        counts = run_pilot(loaded, slots, out, jobs or usable_cores(), advance)
    with progress("Writing the report", 1.0) as advance:
        sections = write_report([out], report, progress=advance)
    cautions = [each.text for s in sections if s.title == TITLE for each in s.findings]
    for caution in cautions:
        say(f"warning: {caution}")
    keys = COUNTED + AT_THE_DESK * (loaded.file.role == "dispatcher")
    table = {name: {key: events[key] for key in keys} for name, events in counts.items()}
    if as_json:
        conditions = [{"name": name, **events} for name, events in table.items()]
        practice = sum(slot.practice for slot in slots)
        counted = {"sessions": len(slots) - practice, "practice_sessions": practice}
        show_json(
            {**counted, "conditions": conditions, "report": str(report), "cautions": cautions}
        )
        return
    header = ["Condition", *(key.replace("_", " ").capitalize() for key in keys)]
    show_table(header, ([name, *events.values()] for name, events in table.items()))
    show(f"\nThe report is {report}")
    say("The participants are simulated, so this predicts nothing about people.")


@commands.command()
def power(
    study: _Study,
    measure: Annotated[str, typer.Option(metavar="M", help="As named in the export's measures.")],
    effect: Annotated[
        float, typer.Option(metavar="D", help="The least difference that matters, in M's unit.")
    ],
    data: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="PATH",
            help="A pilot's or a study's folder, or a table of participant, condition and M. "
            "By default a pilot is run.",
        ),
    ] = None,
    sd: Annotated[
        float | None,
        typer.Option(help="The spread itself: of the paired differences, or within a group."),
    ] = None,
    condition: Annotated[
        list[str] | None,
        typer.Option(help="Give it twice, for the two to compare. By default the first two."),
    ] = None,
    wanted: Annotated[
        float, typer.Option("--power", min=0.1, max=0.999, help="The chance of finding it.")
    ] = 0.8,
    alpha: Annotated[float, typer.Option(min=1e-6, max=0.5, help="Two-sided.")] = 0.05,
    participants: Annotated[
        int, typer.Option(metavar="N", min=2, max=10_000, help="Of the pilot that is run.")
    ] = 24,
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="End that pilot's sessions after S seconds.")
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Say how many participants are needed to find an effect.

    Example: railsim study power takeover --measure takeover_action_s --effect 0.3
    """
    from railsim.analysis.risk.wording import digits
    from railsim.engine.plugins.loading import load_plugins
    from railsim.study import power as sizing

    sizing.check_figures(effect, sd, data)
    loaded, plugins = _load(study, plugin, pilot=True, duration_s=duration), load_plugins(plugin)
    sizing.check_measure(loaded, measure, plugins)
    pair = sizing.pair_of(loaded.file, condition or [])
    with progress("Finding the spread", 1.0) as advance:
        if sd is not None:
            spread = sizing.Spread(sd, "given", "the figure that you gave")
        elif data is not None:
            spread = sizing.spread_in(data, measure, pair, plugins, advance)
        else:
            spread = sizing.spread_in_pilot(loaded, participants, measure, pair, plugins, advance)
    need = sizing.need_for(loaded.file, pair, effect / spread.sd, wanted, alpha)
    if as_json:
        curve = [{"participants": count, "power": chance} for count, chance in need.curve]
        asked = {"measure": measure, "effect": effect, "power": wanted, "alpha": alpha}
        test = {"conditions": pair[:2], "paired": pair.is_paired, "sd": spread.sd}
        source = {"source": spread.source, "source_text": spread.words}
        show_json({**need._asdict(), "curve": curve, **asked, **test, **source})
        return
    show_table(["Participants", "Power"], ([n, f"{chance:.0%}"] for n, chance in need.curve))
    test_name = "a paired" if pair.is_paired else "a two-sample"
    show()
    paragraph(
        f"{need.participants} participants give {wanted:.0%} power to find a difference of "
        f"{effect:g} in {measure} between {pair.first} and {pair.second}, by {test_name} t test at "
        f"{alpha:g}. {need.balanced} balance the orders. The standard deviation, "
        f"{digits(spread.sd)}, is from {spread.words}."
        + " That spread is assumed, and people's may be far wider."
        * (spread.source == "pilot")
    )


@commands.command()
def run(
    study: _Study,
    participant: Annotated[str, typer.Option(metavar="ID", help="A code, such as p07.")],
    out: _Out,
    order: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Which order of `study plan`; by default the code's number."
        ),
    ] = None,
    sessions: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Do only the next N sessions today.")
    ] = None,
    here: Annotated[
        list[Window] | None,
        typer.Option(
            help="A window to open on this machine; repeat it for more. By default the "
            "participant's own, or none with --listen."
        ),
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Let other workstations join.")
    ] = None,
    key: Annotated[
        str | None,
        typer.Option(envvar="RAILSIM_KEY", help="16 characters or more; by default a new one."),
    ] = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="Start each drive only when a console says so.")
    ] = False,
    lsl: Annotated[
        bool, typer.Option("--lsl", help="Send markers and a stream by Lab Streaming Layer.")
    ] = False,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
    screen: ScreensOption = None,
    fullscreen: FullscreenFlag = False,
) -> None:
    """Take one participant through their sessions.

    It goes on where an earlier start left off, and never overwrites.

    Example: railsim study run automation --participant p01 --out results
    """
    from railsim.study.archive import Archive
    from railsim.study.design import check_code, slots
    from railsim.study.laboratory import arrange
    from railsim.study.running import ParticipantVisit

    check_code(participant)
    loaded = _load(study, plugin, out=out)
    archive = Archive(out, loaded)
    planned = slots(loaded.file, participant, archive.order_for(participant, order))
    setup = with_screens(arrange(loaded, here or [], listen, key, wait), screen, fullscreen)
    visit = ParticipantVisit(loaded, archive, setup, say)
    archive.check(planned, say)
    if archive.changed:
        say(f"warning: the study's files have changed since some sessions in {out} were run.")
        for change in archive.plugin_changes():
            say(f"warning: {change}.")
    if lsl:
        visit.stream(participant)
    finished = visit.run(planned, sessions)
    _show_standing(visit, planned, as_json)
    if not finished:
        raise typer.Exit(1)


@commands.command()
def withdraw(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the whole study.")],
    participant: Annotated[str, typer.Option(metavar="ID", help="A code, such as p07.")],
    delete: Annotated[
        bool, typer.Option("--delete", help="Erase their sessions for good, not just hide them.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Take a participant out of a study, and free their order for another.

    Example: railsim study withdraw results --participant p07
    """
    from railsim.analysis.withdrawals import WITHDRAWN
    from railsim.study import withdrawing

    done = withdrawing.withdraw(folder, participant, delete)
    if as_json:
        show_json(done.model_dump(exclude={"format"}))
        return
    fate = "are erased" if done.deleted else f"are kept in {folder / WITHDRAWN / participant}"
    show(f"{participant} has withdrawn, and order {done.order} is free. The sessions {fate}.")
    say("Reports and exports that you made earlier still hold them. Make those again.")


def _load(
    name: str,
    plugin_files: list[Path] | None,
    participants: int = 0,
    out: Path | None = None,
    pilot: bool = False,
    duration_s: float | None = None,
) -> "Study":
    from railsim.engine.plugins.loading import load_plugins
    from railsim.study.archive import sessions_in
    from railsim.study.design import imbalance
    from railsim.study.loading import load_study
    from railsim.study.phrases import wording_warnings

    with progress("Checking the study", None):
        earlier = sessions_in(out) if out else []
        study = load_study(name, pilot, duration_s, earlier, load_plugins(plugin_files))
    if study.upgrade_notice:
        say(study.upgrade_notice)
    warnings = [*study.warnings(), *wording_warnings(study), imbalance(study.file, participants)]
    for warning in filter(None, warnings):
        say(f"warning: {warning}")
    return study


def _entry(code: str, slots: "list[Slot]") -> dict[str, object]:
    names, seeds = [slot.condition.name for slot in slots], [slot.seed for slot in slots]
    entry = {"id": code, "order": slots[0].order, "conditions": names, "seeds": seeds}
    trials = [slot.trial.name for slot in slots if slot.trial]
    return {**entry, "trials": trials} if trials else entry


def _show_standing(visit: "ParticipantVisit", slots: "list[Slot]", as_json: bool) -> None:
    standings = [visit.standing(slot) for slot in slots]
    finished = all(standing.finished for standing in standings)
    earned = [s.bonus_points for s in standings if s.bonus_points is not None and not s.practice]
    bonus = round(sum(earned), 6) if earned else None
    if as_json:
        facts = {"participant": slots[0].participant, "finished": finished, "bonus_points": bonus}
        show_json(facts | {"sessions": [standing._asdict() for standing in standings]})
        return
    for standing in standings:
        state = "finished" if standing.finished else "ratings to give"
        show(
            f"{standing.session}: {state}"
            if standing.session
            else f"Session {standing.number}: to do"
        )
    if bonus is not None:
        show(f"Bonus: {bonus:g} points")
    if not finished:
        say("To go on, give the same command again.")
