"""Fits the shipped model `simulated`: python -m railsim.cli.default_model [MODEL]."""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from libdb.vocabulary import Mode
from libfiles.shipped import shipped
from libfiles.writing import write_atomically
from railsim.analysis.risk.gathering import Choices, Gathering
from railsim.cli.output import progress, say
from railsim.engine.batch.folder import BatchFolder
from railsim.engine.batch.local import run_locally
from railsim.engine.batch.running import batch_inputs, run_batch
from railsim.engine.session.build import UNCOMPILED_ADVICE, compiled
from railsim.engine.workers import usable_cores

SESSIONS_IN_EACH_MODE: Final = 24
FIRST_SEED: Final = 101  # Clear of the seeds that users try first, so that theirs are unseen.


def simulate_study(
    out: Path, first_seed: int, sessions: int, duration_s: float | None = None
) -> None:
    """So many `shuttle` sessions in each control mode."""
    with progress("Simulating", sessions * len(Mode)) as advance:
        for seed, mode in enumerate(Mode, first_seed):
            changes = {"mode": mode, "risk_model": "published"}
            folder = BatchFolder(
                out / mode, batch_inputs("shuttle", seed, duration_s, changes), mode
            )
            run_batch(folder, sessions, partial(run_locally, jobs=usable_cores()), advance)


def main(out: Path) -> None:
    if not compiled():
        say(UNCOMPILED_ADVICE)
    with TemporaryDirectory() as scratch:
        simulate_study(Path(scratch), FIRST_SEED, SESSIONS_IN_EACH_MODE)
        fitted = Gathering([Path(scratch)], Choices()).count(lambda _: None)
    for caution in fitted.model.cautions():
        say(f"warning: {caution}")
    write_atomically(out, fitted.to_file().to_json())
    say(f"{out}: fitted on {fitted.fitted_on}, with {fitted.model.failure_count} collisions")


if __name__ == "__main__":
    beside = shipped("models")["published"]
    main(Path(sys.argv[1]) if sys.argv[1:] else beside.with_name("simulated.json"))
