"""Taking a participant out of a study, so that their order is free for another."""

import shutil
from datetime import date
from pathlib import Path

from libfiles.errors import InputError, suggest
from libfiles.writing import not_written, write_atomically
from railsim.analysis.scoring.record import record_of
from railsim.analysis.withdrawals import WITHDRAWN, Withdrawal, withdrawal_path, withdrawals_in
from railsim.engine.session.meta import Status
from railsim.study.archive import SET_ASIDE, rename, sessions_in
from railsim.study.design import check_code


def withdraw(folder: Path, code: str, delete: bool) -> Withdrawal:
    """Their sessions move to a hidden folder, or with `delete` are erased. It can be repeated."""
    check_code(code)
    earlier = next((each for each in withdrawals_in(folder) if each.participant == code), None)
    sessions = sessions_in(folder, code)
    orders = [record.order for session in sessions if (record := record_of(session))]
    if not (orders or earlier):
        known = sorted({session.folder.parent.name for session in sessions_in(folder)})
        cause = f"it has no participant {code!r}. {suggest(code, known)}"
        raise InputError(folder, cause if known else "expected the folder of a study's sessions")
    for session in sessions:
        if session.status is Status.RUNNING:
            raise InputError(session.folder, "it is being run right now. End that first")
    withdrawal = Withdrawal(
        participant=code,
        order=earlier.order if earlier else orders[0],
        date=earlier.date if earlier else date.today().isoformat(),
        deleted=delete or (earlier is not None and earlier.deleted),
    )
    kept = folder / WITHDRAWN / code
    write_atomically(withdrawal_path(folder, code), withdrawal.model_dump_json(indent=2) + "\n")
    for source, place in ((folder / code, kept), (folder / SET_ASIDE / code, kept / SET_ASIDE)):
        if source.exists():
            rename(source, place)
    if withdrawal.deleted and kept.exists():
        try:
            shutil.rmtree(kept)
        except OSError as error:
            raise not_written(kept, error) from None
    return withdrawal
