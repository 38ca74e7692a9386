import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog
from support import centred_lp, library_folder, needs

from ipmbench import InputError, linear_program, solve
from ipmbench.experiments.grid import single_run
from ipmbench.experiments.runners.local import run_one
from ipmbench.problems.families.catalogue import generators
from ipmbench.problems.lookup import find_problems


def textbook_count(a, b, c, y, slope, psi, theta, beta, keep_matrix=False):
    """The generic method as the papers print it, with a dense solve of the whole Newton system."""
    (m, n), mu, count, zeros = a.shape, 1.0, 0, np.zeros
    x, s = np.ones(n), np.ones(n)
    while n * mu >= 1e-6:
        mu, system = mu * (1 - theta), None
        while psi(v := np.sqrt(x * s / mu)).sum() > 1:
            if system is None or not keep_matrix:
                system = np.block(
                    [[a, zeros((m, m + n))], [zeros((n, n)), a.T, np.eye(n)], [np.diag(s), zeros((n, m)), np.diag(x)]]
                )
            dx, _, ds = np.split(np.linalg.solve(system, np.r_[zeros(m + n), -mu * v * slope(v)]), [n, n + m])
            alpha = beta / max(1, *(-dx / x), *(-ds / s))
            x, s, count = x + alpha * dx, s + alpha * ds, count + 1
    return count


@pytest.mark.parametrize("matrix", ["each-step", "each-outer"])
@pytest.mark.parametrize("seed", range(5))
def test_counts_agree_with_a_textbook_implementation(seed, matrix):
    a, b, c, y = centred_lp(seed)
    problem = linear_program(c, A_eq=a, b_eq=b, x0=np.ones(len(c)), y0=y)
    settings = {"theta": 0.6, "step": "damped(beta=0.5)", "stop": "mu", "epsilon": 1e-6, "newton_matrix": matrix}
    slope, psi = (lambda t: t - t**-2), (lambda t: (t * t - 1) / 2 + 1 / t - 1)
    expected = textbook_count(a, b, c, y, slope, psi, 0.6, 0.5, keep_matrix=matrix == "each-outer")
    assert solve(problem, "power(q=2)", **settings).newton_steps == expected


def logged_run(problem, kernel="log", **settings):
    log = []
    return run_one(single_run(problem, kernel, settings), log.append).record, log


def test_a_short_step_ends_its_inner_loop_and_is_counted():
    settings = {"theta": 0.99, "tau": "n", "step": "damped", "stop": "mu", "newton_matrix": "each-outer"}
    result, log = logged_run("ev1(m=5)", shortest_step=1e-9, **settings)
    short = [after for step, after in itertools.pairwise(log) if step.alpha and step.alpha < 1e-9]
    assert (result["short_step_exits"], [step.alpha for step in short]) == (len(short), [None] * len(short))
    assert short


def test_the_gap_stops_a_run_at_the_end_of_an_outer_iteration():
    _, log = logged_run("ef2", theta=0.5, tau="n", stop="gap")
    ends = [step.gap for step, after in itertools.pairwise(log) if after.alpha is None]
    assert log[-1].gap < 1e-8 <= min(ends)


@pytest.mark.parametrize(("mu0", "first"), [(7, 7), ("mean", 1.5), ("2*n", 24)])
def test_the_first_mu(mu0, first):
    result, log = logged_run("ev1(m=6)", mu0=mu0)
    assert (result["status"], log[0].mu) == ("optimal", pytest.approx(first))


def test_a_step_to_the_boundary_is_not_capped():
    """On ev2, Δx = 0 and Δs = μ − s, so the boundary is at 1/(1 − μ)."""
    _, log = logged_run("ev2(m=6)", theta=0.5, tau=0.1, step="to-boundary(beta=0.6)")
    assert log[2].alpha == pytest.approx(0.6 / 0.5)


def test_a_kept_matrix_works_on_the_embedding_and_is_refused_for_an_sdp():
    result = solve("ef2", start="embedding", theta=0.3, newton_matrix="each-outer")
    assert (result.status, result.objective) == ("optimal", pytest.approx(-22))
    with pytest.raises(InputError, match="no meaning"):
        solve("sdp1", newton_matrix="each-outer")


@pytest.mark.parametrize("name", ["ef3-printed", "ef4-printed"])
def test_the_printed_starts_are_feasible_for_their_problems(name):
    problem = find_problems(name, Path())[0].build()
    reference = linprog(problem.c, A_eq=problem.matrix, b_eq=problem.matrix @ problem.start.x).fun
    assert (solve(name).objective, float(generators()[name].optimum)) == pytest.approx((reference, reference))


def test_an_own_formula_counts_as_the_built_in_kernel():
    own = solve("ef4", {"name": "mine", "psi": "(t^2-1)/2 + (t^(1-q)-1)/(q-1)", "q": "log(n)"})
    assert (own.kernel, own.iterations) == ("mine(q=log(n))", solve("ef4", "power(q=log(n))").iterations)


def test_both_counts():
    result = solve("ev2(m=6)", theta=0.1, tau="n", stop="mu", count="at-least-one")
    assert result.iterations == result.outer == math.ceil(math.log(12e8) / -math.log(0.9))
    assert result.newton_steps == result.iterations - result.idle_outer < 20


@pytest.mark.parametrize("kernel", ["log-exp", "log-power-pq", "finite", "log-tan-lambda"])
def test_the_steps_of_the_papers_lower_psi(kernel):
    _, log = logged_run("ev1(m=5)", kernel, step="paper", theta=0.5, max_iterations=50)
    changes = [after.psi - before.psi for before, after in itertools.pairwise(log) if after.alpha]
    assert len(changes) == 50
    assert max(changes) < 0


def test_a_small_update_with_the_default_step():
    result = solve("ef2", "power(q=2)", theta="1/(2*sqrt(n))", step="default")
    assert (result.status, result.objective) == ("optimal", pytest.approx(-22))


@pytest.mark.parametrize(
    ("kernel", "step", "cause"), [("finite", "default", "'paper'"), ("log", "paper", "exists only")]
)
def test_a_step_that_does_not_fit_the_kernel(kernel, step, cause):
    with pytest.raises(InputError, match=cause):
        solve("ef1", kernel, step=step)


def test_the_count_of_full_newton_follows_from_theta():
    result = solve("ef2", "sinh-integral", method="full-newton", xi=20, epsilon=1e-6)
    assert result.outer == pytest.approx(math.log(5 * 400 / 1e-6) / -math.log(1 - 1 / (25 * 2**0.5)), rel=0.005)
    assert result.newton_steps >= result.outer


def test_a_full_step_out_of_the_cone_ends_the_run():
    result = solve("ef2", method="full-newton", xi=0.01, theta=0.9)
    assert (result.status, "raise xi" in result.message) == ("numerical_error", True)


def test_overflow_ends_the_run():
    result = solve("ef3", "exp-power(p=8)", theta=0.999999, step="damped(beta=0.9999)")
    assert result.status == "numerical_error"


def test_repeats_give_a_spread():
    assert solve("ef1", repeats=3).cpu_spread > 0
    assert solve("ef1").cpu_spread is None


@needs("netlib", "sdplib")
def test_correctors_save_steps_and_are_off_by_default():
    names = ["netlib/25fv47", "netlib/bnl1", "netlib/capri", "netlib/perold", "sdplib/control1"]
    plain, none, some, auto = (
        [solve(name, method="predictor-corrector", **given) for name in names]
        for given in ({}, {"correctors": 0}, {"correctors": 3}, {"correctors": "auto"})
    )
    assert [r.iterations for r in plain] == [r.iterations for r in none]
    for results in (some, auto):
        assert [r.objective for r in results] == pytest.approx([r.objective for r in plain], rel=1e-6)
        assert all(r.status == "optimal" and r.iterations < p.iterations for r, p in zip(results, plain, strict=True))


@needs("kennington", "meszaros")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("dsbmip", -305.198175), ("seymour", 403.846474), ("air05", 25877.6093), ("slp-tsk", 29.8953661)],
)
def test_problems_that_defeat_the_normal_equations(name, optimum):
    result = solve(str(library_folder("meszaros") / f"{name}.mps.bz2"), method="predictor-corrector")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-6))


@pytest.mark.parametrize("problem", ["ef1", "ef2", "ef3", "ef4"])
@pytest.mark.parametrize("theta", [0.7, 0.9, 0.99])
@pytest.mark.parametrize("step", ["damped", "default"])
def test_a_barrier_that_overflows_is_a_failure_and_no_crash(problem, theta, step):
    result = solve(problem, "exp-power(p=4)", theta=theta, step=step, stop="mu", tau="n", max_iterations=300)
    assert result.status in ("optimal", "inaccurate", "numerical_error", "iteration_limit")
