"""Scoring and reporting a study of 96 three-hour sessions: memory, and how the time grows."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import railsim
from benchmarks.command import railsim_cost
from benchmarks.figure import Figure
from railsim.engine.session.folder import find_sessions

FEW, MANY = 24, 96
CONDITIONS = 4
PILOTED = 4  # Enough different participants for every model to be fitted.
MOST_S = {"score": 8, "report": 30}


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        pilot = ["--participants", PILOTED, "--duration", 3 * 3600, "--out", folder / "pilot"]
        railsim_cost("study", "pilot", "aiding", *pilot)
        few, many = (_replicated(folder / "pilot", folder / str(n), n) for n in (FEW, MANY))
        for command, options in {"score": [], "report": ["--out", folder / "report.html"]}.items():
            small, large = (railsim_cost(command, study, *options) for study in (few, many))
            label = f"railsim {command}, {MANY} three-hour sessions"
            yield Figure(f"{label}: time", large.seconds, "s", at_most=MOST_S[command])
            yield Figure(f"{label}: peak memory", large.peak_mb, "MB", at_most=500)
            growth = large.seconds / small.seconds
            yield Figure(f"{label}: time against {FEW}", growth, "×", at_most=1.15 * MANY / FEW)


def _replicated(pilot: Path, study: Path, sessions: int) -> Path:
    """A few participants' densely sampled sessions under many codes. The logs are links."""
    for number in range(sessions // CONDITIONS):
        for path in find_sessions([pilot / f"p{number % PILOTED + 1:02}"])[-CONDITIONS:]:
            copy = shutil.copytree(path, study / f"p{number}" / path.name, copy_function=os.link)
            railsim.open_session(copy).update(participant=f"p{number}")
    return study
