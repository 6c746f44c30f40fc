"""Which of the sessions given a report counts. Every chapter sees the same ones."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from railsim.analysis.report.parts import Finding
from railsim.analysis.risk.wording import counted
from railsim.analysis.scoring.record import record_of
from railsim.engine.session.folder import open_folder
from railsim.engine.session.meta import Status


class Selection(NamedTuple):
    paths: list[Path]
    findings: list[Finding]
    left_out: Sequence[Path] = ()  # A study's practice runs and unfinished attempts.


def select_sessions(paths: Sequence[Path]) -> Selection:
    """All but practice, a study's unfinished attempts and what-ifs, unless nothing else is left."""
    kept, practice, unfinished, what_ifs = [], 0, 0, 0
    left_out = []
    for path in paths:
        session = open_folder(path)
        record = record_of(session)
        if session.is_what_if:
            what_ifs += 1
        elif record and record.practice:
            practice += 1
            left_out.append(path)
        elif record and session.status is not Status.COMPLETE:
            unfinished += 1
            left_out.append(path)
        else:
            kept.append(path)
    if len(kept) == len(paths):
        return Selection(kept, [])
    kinds = ((practice, "practice run"), (unfinished, "unfinished attempt"), (what_ifs, "what-if"))
    others = " and ".join(counted(count, noun) for count, noun in kinds if count)
    if not kept:
        text = f"With no other session to report on, this counts {others}."
        return Selection(list(paths), [Finding(text, caution=True)])
    text = f"The report counts {len(kept):,} of {len(paths):,} sessions. It leaves out {others}."
    return Selection(kept, [Finding(text, caution=unfinished > 0)], left_out)
