"""The mean time to failure at 12 to 20 conditions, beside Storm and SciPy, on an exact answer."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array

from benchmarks.chains import Family, condition_chain, condition_mean_times
from benchmarks.command import cost_of
from benchmarks.figure import Figure
from librisk import mean_time_to_failure

REPEATS = 3
PATIENCE_S = 60
FASTEST = "gmmxx"
SLOW_PEERS = {"default": "Storm's default", "scipy": "SciPy's sparse solver"}


def _question(conditions: int) -> tuple[list[Family], int, float]:
    half = conditions // 2
    return [Family(half, 0.01, 0.05), Family(conditions - half, 0.002, 0.03)], 5, 1e-3


def solve(conditions: int, repeats: int = 1) -> tuple[csr_array, list[float], np.ndarray]:
    matrix, seconds = condition_chain(*_question(conditions)), []
    for _ in range(repeats):
        start_s = perf_counter()
        times = mean_time_to_failure(matrix, [1 << conditions])
        seconds.append(perf_counter() - start_s)
    return matrix, seconds, times


def _peer(
    saved: Path, solver: str, repeats: int, patience_s: float | None
) -> tuple[list[float], np.ndarray]:
    python = Path(os.environ["RAILSIM_PEERS"], "bin", "python")
    script, out = Path(__file__).with_name("solver_peers.py"), saved.with_name("times.npy")
    command = [python, script, saved, solver, out, str(repeats)]
    said = subprocess.check_output(command, text=True, timeout=patience_s)
    return [float(line) for line in said.splitlines()[-repeats:]], np.load(out)


def _error(times: np.ndarray, exact: np.ndarray) -> float:
    return float(np.abs(times[: len(exact)] / exact - 1).max())


def _compare(conditions: int, saved: Path, slow_peers: dict[str, str]) -> Iterator[Figure]:
    """A slow peer that does not finish is taken out of `slow_peers`."""
    label, exact = f"{conditions} conditions", condition_mean_times(*_question(conditions))
    matrix, ours_s, times = solve(conditions, REPEATS)
    yield Figure(f"{label}: librisk", median(ours_s), "s", spread=(min(ours_s), max(ours_s)))
    yield Figure(f"{label}: librisk's error", _error(times, exact), "", at_most=1e-9)
    if "RAILSIM_PEERS" not in os.environ:
        return
    np.savez(saved, indptr=matrix.indptr, indices=matrix.indices, data=matrix.data)
    theirs_s, times = _peer(saved, FASTEST, REPEATS, None)
    yield Figure(
        f"{label}: against Storm's fastest mode",
        median(theirs_s) / median(ours_s),
        "times as fast",
        at_least=1 if conditions >= 15 else None,
        spread=(min(theirs_s) / max(ours_s), max(theirs_s) / min(ours_s)),
    )
    yield Figure(f"{label}: that mode's error", _error(times, exact), "")
    for solver, name in list(slow_peers.items()):
        try:
            (seconds,), times = _peer(saved, solver, 1, PATIENCE_S)
        except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
            del slow_peers[solver]
            yield Figure(f"{label}: {name} gave no answer in", PATIENCE_S, "s")
        else:
            yield Figure(f"{label}: {name}", seconds, "s")
            yield Figure(f"{label}: its error", _error(times, exact), "")


def measure() -> Iterator[Figure]:
    slow_peers = dict(SLOW_PEERS)
    with TemporaryDirectory() as folder:
        for conditions in (12, 15, 18, 20):
            yield from _compare(conditions, Path(folder, "matrix.npz"), slow_peers)
    cost = cost_of("-c", "from benchmarks.bench_solve import solve; solve(20)")
    yield Figure("20 conditions: memory, with the matrix", cost.peak_mb, "MB", at_most=1500)
