"""A peer's mean times for a saved matrix. It runs under the peers' Python, not railsim's.

    python solver_peers.py MATRIX.npz SOLVER TIMES.npy REPEATS

SOLVER is scipy, default (Storm's), or one of Storm's equation solvers. It prints the seconds that
each solve took. Loading the matrix and building Storm's model are not timed.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
import stormpy
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve
from stormpy import datastructures, environments, models


def build(path: str) -> object:
    """The last state is the failure, and every step before it earns a reward of 1."""
    saved = np.load(path)
    starts, columns, chances = saved["indptr"], saved["indices"], saved["data"]
    size = len(starts) - 1
    rows = np.repeat(np.arange(size), np.diff(starts))
    builder = datastructures.SparseMatrixBuilder[float](size, size, len(rows))
    for first in range(0, len(rows), 1 << 20):
        part = slice(first, first + (1 << 20))
        builder.add_next_values(rows[part].tolist(), columns[part].tolist(), chances[part].tolist())
    labels = models.StateLabeling(size)
    for label, state in (("init", 0), ("failed", size - 1)):
        labels.add_label(label)
        labels.add_label_to_state(label, state)
    rewards = {"steps": models.SparseRewardModel[float]([1.0] * (size - 1) + [0.0])}
    components = models.SparseModelComponents[float](builder.build(), labels, rewards)
    return models.SparseDtmc[float](components)


def storm_solver(path: str, solver: str) -> Callable[[], object]:
    model, question = build(path), stormpy.parse_property('R=? [F "failed"]')
    environment = None
    if solver != "default":
        environment = environments.Environment()
        kind = environments.EquationSolverType[solver.upper()]
        environment.solver().set_linear_equation_solver_type(kind)
    return lambda: stormpy.model_checking(model, question, environment=environment)


def scipy_solver(path: str) -> Callable[[], object]:
    saved = np.load(path)
    among = csr_array((saved["data"], saved["indices"], saved["indptr"]))[:-1, :-1]
    size = among.shape[0]
    return lambda: spsolve((eye_array(size) - among).tocsc(), np.ones(size))


def main(matrix_path: str, solver: str, times_path: str, repeats: str) -> None:
    solve = scipy_solver(matrix_path) if solver == "scipy" else storm_solver(matrix_path, solver)
    for _ in range(int(repeats)):
        start = time.perf_counter()
        result = solve()
        print(time.perf_counter() - start, flush=True)
    np.save(times_path, result if solver == "scipy" else result.get_finite_value_vector())


if __name__ == "__main__":
    main(*sys.argv[1:])
