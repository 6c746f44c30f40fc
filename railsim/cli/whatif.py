"""railsim whatif."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from libfiles.errors import InputError
from railsim.analysis.whatif.brakes import Brake
from railsim.cli.output import JsonFlag, paragraph, progress, say, show, show_json

if TYPE_CHECKING:
    from railsim.analysis.whatif.debrief import Debrief
    from railsim.analysis.whatif.request import Request
    from railsim.engine.session.folder import SessionFolder

commands = typer.Typer()


@commands.command()
def whatif(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A session's folder.")],
    train_id: Annotated[
        str | None, typer.Option("--id", metavar="TRAIN", help="Default: the manned trains.")
    ] = None,
    at: Annotated[
        float | None, typer.Option(metavar="S", help="Run one branch, from this moment.")
    ] = None,
    brake: Annotated[
        Brake | None, typer.Option(help="In the branch, apply this brake and keep it on.")
    ] = None,
    shift: Annotated[
        float | None,
        typer.Option(metavar="S", help="Make the driver's response later; below 0, earlier."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. May be repeated."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the branch as a session.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say what would have avoided each accident and near miss, or run one branch.

    Example: railsim whatif sessions/p01-manual --at 92 --brake emergency
    """
    from libfiles.names import find_name
    from railsim.analysis.whatif.request import Request
    from railsim.engine.session.folder import open_folder
    from railsim.engine.session.loaded import loaded

    session = loaded(open_folder(folder))
    ids, request = session.train_ids, Request(at, brake, shift, tuple(settings or ()))
    chosen = [ids[find_name(train_id, ids, "train", "--id")]] if train_id else session.subject_ids
    if request != Request():
        _run_branch(session, chosen[0], request, out, as_json)
    elif out is not None:
        raise InputError("--out", "it keeps a branch. Ask for one with --at, --shift or --set")
    else:
        _debrief(session, chosen, as_json)


def _debrief(session: "SessionFolder", train_ids: list[str], as_json: bool) -> None:
    from railsim.analysis.whatif import wording
    from railsim.analysis.whatif.debrief import Debriefer
    from railsim.analysis.whatif.past import Past

    with progress("Reading the session", None):
        past = Past(session)
        debriefers = [Debriefer(past, train_id) for train_id in train_ids]
    debriefs = []
    with progress("Trying branches", sum(len(each.calls) for each in debriefers)) as advance:
        for debrief in (debrief for each in debriefers for debrief in each):
            debriefs.append(debrief)
            advance(1)
    debriefs.sort(key=lambda debrief: debrief.call.at_s)
    if as_json:
        events = [_event_json(debrief) for debrief in debriefs]
        show_json({"session": str(session.folder), "events": events, "caution": wording.CAUTION})
        return
    for debrief in debriefs:
        paragraph(wording.headline(debrief.call))
        for time, text in wording.steps(debrief):
            paragraph(text, f"  {time}  ", " " * (len(time) + 4))
        show()
        for answer in wording.answers(debrief):
            paragraph(answer, "  ")
        show()
    nothing = f"Train {' and '.join(train_ids)} had no accident and no near miss."
    paragraph(wording.CAUTION if debriefs else nothing)


def _event_json(debrief: "Debrief") -> dict[str, object]:
    from railsim.analysis.whatif import wording

    call, account = debrief.call, debrief.account
    texts = [text for _, text in wording.steps(debrief)]
    return {
        **call._asdict(),
        "hazard": debrief.accident and debrief.accident.kind,
        "last_service_s": debrief.last_s(Brake.SERVICE),
        "last_emergency_s": debrief.last_s(Brake.EMERGENCY),
        "warned_s": account.warned_s,
        "braked_s": account.response_s,
        "steps": [
            step._asdict() | {"text": text} for step, text in zip(account.steps, texts, strict=True)
        ],
        "barriers": [
            {
                "name": trial.barrier.name,
                "prevents": trial.prevents,
                "from_s": trial.outcome.change.at_s,
                "set": trial.barrier.settings,
            }
            for trial in debrief.barriers
        ],
        "sentences": [wording.headline(call), *wording.answers(debrief)],
    }


def _run_branch(
    session: "SessionFolder", train_id: str, request: "Request", out: Path | None, as_json: bool
) -> None:
    from dataclasses import replace

    from railsim.analysis.scoring import score_session
    from railsim.analysis.scoring.summary import describe_session
    from railsim.analysis.whatif.request import record_branch
    from railsim.analysis.whatif.wording import CAUTION, verdict
    from railsim.cli.output_guard import guard_output

    guard_output(out)
    change = request.change(session, train_id)
    with ExitStack() as stack, progress("Running the branch", None):
        folder = out or Path(stack.enter_context(TemporaryDirectory()), "branch")
        score = score_session(record_branch(session, change, folder))
    score = score if out else replace(score, session="(not kept)")
    if as_json:
        show_json(score.as_json() | {"caution": CAUTION})
        return
    show("\n".join([*describe_session(score), ""]))
    paragraph(f"{verdict(score, train_id)} {CAUTION}")
    if out:
        say(f"\nThe branch is in {out}")
