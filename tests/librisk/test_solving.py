from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array, diags_array

import librisk
from benchmarks.chains import Family, condition_chain, condition_mean_times, exact_mean_times
from tests.librisk.drawn import CHAIN, FAILURE


def worst_error(found, exact):
    return np.max(np.abs(found / np.array([float(time) for time in exact]) - 1))


def drunkard():
    matrix = (np.eye(5, k=1) + np.eye(5, k=-1)) / 2
    matrix[[0, 4]] = np.eye(5)[[0, 4]]
    return matrix


@pytest.mark.parametrize("form", [np.array, csr_array, np.ndarray.tolist])
def test_drunkard_takes_three_four_and_three_steps(form):
    times = librisk.mean_time_to_failure(form(drunkard()), failures=[0, 4])
    assert times == pytest.approx([0, 3, 4, 3, 0], rel=1e-15)


def test_drunkard_ends_at_each_side_by_how_near_it_is():
    chances = librisk.failure_chances(drunkard(), [0, 4])
    assert chances[:, 1] == pytest.approx([0, 0.25, 0.5, 0.75, 1])
    assert chances.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(("n", "steps"), [(20, 1_572_862), (100, 1901475900342344102245054808062)])
def test_haddad_and_monmege_chain(n, steps):
    matrix = np.zeros((2 * n + 1, 2 * n + 1))
    for state in range(1, 2 * n):
        matrix[state, [state - 1 if state < n else state + 1, n]] = 0.5
    matrix[n] = 0.0
    matrix[n, [n - 1, n + 1]] = 0.7, 0.3
    assert librisk.mean_time_to_failure(matrix, [0, 2 * n])[n] == pytest.approx(steps, rel=1e-13)


def test_equations_3_12_and_3_20_agree():
    among, into = CHAIN[:4, :4], CHAIN[:4, 4]
    summed = np.zeros(4)
    for step in range(1, 20_000):
        summed += step * into
        into = among @ into
    assert librisk.mean_time_to_failure(CHAIN, [FAILURE])[:4] == pytest.approx(summed, rel=1e-10)


@pytest.mark.parametrize("steps", [0, 1, 60, 5000])
def test_failure_within_is_equation_3_9(steps):
    exact = np.linalg.matrix_power(CHAIN, steps)[:, FAILURE]
    assert librisk.failure_within(CHAIN, [FAILURE], steps) == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize("size", [40, 2000])
def test_rare_failure_matches_exact_fractions(size):
    chance = np.random.default_rng(size)
    reach = 6 if size < 100 else 1
    matrix, rates = np.zeros((size + 1, size + 1)), []
    for state in range(size):
        others = range(max(0, state - reach), min(size, state + reach + 1))
        row = {
            other: Fraction(int(chance.integers(3, 5)), 64) for other in others if other != state
        }
        if state == size - 1:
            row[-1] = Fraction(1e-15)
        matrix[state, list(row)] = [float(rate) for rate in row.values()]
        matrix[state, state] = 1 - matrix[state].sum()
        rates.append(row)
    found = librisk.mean_time_to_failure(matrix, [size])[:-1]
    assert worst_error(found, exact_mean_times(rates)) < 1e-12


@pytest.mark.parametrize(
    ("families", "needed", "fail", "tolerance"),
    [
        ([Family(5, 0.01, 0.05), Family(5, 0.002, 0.03)], 3, 1e-15, 1e-12),
        ([Family(7, 0.01, 0.05), Family(6, 0.002, 0.03)], 4, 1e-3, 1e-9),
        ([Family(7, 1e-4, 0.05), Family(6, 1e-6, 1e-4)], 5, 1e-3, 1e-9),
        ([Family(9, 0.01, 0.05), Family(8, 0.002, 0.03)], 5, 1e-16, 1e-9),
    ],
)
def test_chains_of_conditions_match_their_exact_answers(families, needed, fail, tolerance):
    matrix = condition_chain(families, needed, fail)
    found = librisk.mean_time_to_failure(matrix, [matrix.shape[0] - 1])[:-1]
    assert worst_error(found, condition_mean_times(families, needed, fail)) < tolerance


@pytest.mark.slow
def test_long_line_of_states_is_solved_though_it_mixes_slowly():
    size = 1 << 17
    matrix = diags_array([0.25, 0.5, 0.25], offsets=[-1, 0, 1], shape=(size + 1,) * 2).tocsr()
    states = np.arange(1.0, size)
    found = librisk.mean_time_to_failure(matrix, [0, size])[1:-1]
    assert worst_error(found, 2 * states * (size - states)) < 1e-9


def test_chances_of_two_failures_in_a_large_chain_match_a_dense_solve():
    matrix = condition_chain([Family(12, 0.01, 0.05)], 4, 0.01).tolil()
    failures = [4096, 7]
    dense = matrix.toarray()
    alive = np.setdiff1d(np.arange(4097), failures)
    exact = np.linalg.solve(np.eye(4095) - dense[alive][:, alive], dense[alive][:, failures])
    assert librisk.failure_chances(matrix, failures)[alive] == pytest.approx(exact, abs=1e-8)


def test_what_follows_a_failure_does_not_matter_and_the_matrix_is_left_alone():
    matrix = csr_array([[0.5, 0.5, 0], [0, 0, 1], [0, 0, 1]])
    assert librisk.mean_time_to_failure(matrix, [1]).tolist() == [2, 0, np.inf]
    assert matrix.toarray().tolist() == [[0.5, 0.5, 0], [0, 0, 1], [0, 0, 1]]


def test_answer_beyond_floating_point_is_refused():
    matrix = np.array([[1, 1e-200, 0], [1, 0, 1e-200], [0, 0, 1]])
    with pytest.raises(librisk.AccuracyError):
        librisk.mean_time_to_failure(matrix, [2])


def test_mean_time_is_infinite_wherever_failure_is_not_certain():
    matrix = [[0.5, 0.25, 0, 0.25], [0, 1, 0, 0], [0, 0, 0.5, 0.5], [0, 0, 0, 1]]
    assert librisk.mean_time_to_failure(matrix, [3]).tolist() == [np.inf, np.inf, 2, 0]


@pytest.mark.parametrize(
    ("matrix", "failures", "message"),
    [
        ([[0.5, 0.4], [0, 1]], [1], "row 0: it sums to 0.9"),
        ([[1, 0, 0], [np.nan, 0.5, 0.5], [0, 0, 1]], [2], "row 1: column 0 holds nan"),
        ([[1.5, -0.5], [0, 1]], [1], "row 0: column 1 holds -0.5"),
        ([[1, 0]], [0], "square"),
        ([[1, 0], [0, 1]], [2], "not among the 2 states"),
        ([[1, 0], [0, 1]], [], "no failure state"),
    ],
)
def test_unsound_matrix_is_refused_by_row(matrix, failures, message):
    with pytest.raises(librisk.DataError, match=message):
        librisk.mean_time_to_failure(matrix, failures)
