"""railsim study copy, plan, pilot and run."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railsim.cli.output import JsonFlag, progress, say, show, show_json, show_table
from railsim.cli.plugins import PluginOption
from railsim.cli.screens import FullscreenFlag, ScreensOption, with_screens

if TYPE_CHECKING:
    from railsim.study.design import Slot
    from railsim.study.loading import Study
    from railsim.study.running import ParticipantVisit

commands = typer.Typer(no_args_is_help=True)

_Study = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or automation, aiding or feedback.")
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
    periods = [f"Session {slot.period}" for slot in entries[0][1]]
    rows = ([code, slots[0].order, *(s.condition.name for s in slots)] for code, slots in entries)
    show_table(["Participant", "Order", *periods], rows)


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
    """Try the design with simulated drivers, and report on it.

    Example: railsim study pilot automation --participants 6 --out pilot
    """
    from railsim.analysis.report.page import write_report
    from railsim.engine.workers import usable_cores
    from railsim.study.pilot import COUNTED, pilot_slots, run_pilot

    loaded, report = _load(study, plugin, participants, out, True, duration), out / "report.html"
    slots = pilot_slots(loaded, participants)
    with progress("Simulating", len(slots)) as advance:
        counts = run_pilot(loaded, slots, out, jobs or usable_cores(), advance)
    with progress("Writing the report", 1.0) as advance:
        write_report([out], report, progress=advance)
    table = {name: {key: events[key] for key in COUNTED} for name, events in counts.items()}
    if as_json:
        conditions = [{"name": name, **events} for name, events in table.items()]
        show_json({"sessions": len(slots), "conditions": conditions, "report": str(report)})
        return
    header = ["Condition", *(key.capitalize() for key in COUNTED)]
    show_table(header, ([name, *events.values()] for name, events in table.items()))
    show(f"\nThe report is {report}")
    say("Simulated drivers ignore the aids and the gauge, and answer no probes or ratings.")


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

    with progress("Checking the study", None):
        earlier = sessions_in(out) if out else []
        study = load_study(name, pilot, duration_s, earlier, load_plugins(plugin_files))
    if study.upgrade_notice:
        say(study.upgrade_notice)
    for warning in filter(None, [*study.warnings(), imbalance(study.file, participants)]):
        say(f"warning: {warning}")
    return study


def _entry(code: str, slots: "list[Slot]") -> dict[str, object]:
    names, seeds = [slot.condition.name for slot in slots], [slot.seed for slot in slots]
    return {"id": code, "order": slots[0].order, "conditions": names, "seeds": seeds}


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
