from pathlib import Path

import numpy as np
import pytest

from ipmbench import linear_program, solve
from ipmbench.engine.methods import highs
from ipmbench.engine.result import Answer
from ipmbench.engine.solve import check_of
from ipmbench.problems.lookup import find_problems

LP = linear_program([1, 2], A_eq=[[1, 1]], b_eq=[1])


@pytest.mark.parametrize(
    ("x", "y", "errors"),
    [([1, 0], [1], (1, 0, 0, 0)), ([0, 1], [1], (2, 0, 0, 1 / 3)), ([1.5, -0.5], [0.5], (0.5, 0.25, 0, 0.5))],
)
def test_errors_by_hand(x, y, errors):
    assert check_of(LP).errors(np.array(x, float), np.array(y, float)) == pytest.approx(errors)


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        (Answer(np.array([1.0, 0.0]), np.array([1.0])), "optimal"),
        (Answer(np.array([0.999, 0.001]), np.array([1.0])), "inaccurate"),
        (Answer(np.array([0.0, 1.0]), np.array([2.0])), "inaccurate"),  # no gap, but y is not feasible
        (Answer(np.array([np.nan, 0.0]), np.array([1.0])), "numerical_error"),
        (Answer(rays=(np.array([1.0, -1.0]), np.array([1.0]))), "numerical_error"),
    ],
)
def test_the_status_is_the_checks_and_not_the_methods(answer, status, monkeypatch):
    monkeypatch.setattr(highs, "solve", lambda problem, settings: answer)
    assert solve(LP, method="highs").status == status


def test_a_matrix_outside_the_cone_is_caught():
    problem = find_problems("sdp1(m=1)", Path())[0].build()
    errors = check_of(problem).errors(np.array([1.0, 2.0, 2.0, 1.0]), np.array([-1.0]))
    assert errors.primal == pytest.approx(1 / 3)  # the eigenvalue −1, over 1 + ‖b‖


@pytest.mark.parametrize("scale", [1e-7, 1e-9, 1e-12])
@pytest.mark.parametrize("method", ["generic", "predictor-corrector"])
def test_a_badly_scaled_feasible_problem_gets_no_certificate(scale, method):
    far = linear_program([1], A_eq=[[scale]], b_eq=[1])
    deep = linear_program([-1], A_ub=[[scale]], b_ub=[1])
    for problem, optimum in ((far, 1 / scale), (deep, -1 / scale)):
        result = solve(problem, method=method)
        assert result.status not in ("infeasible", "unbounded")
        assert result.status != "optimal" or result.objective == pytest.approx(optimum, rel=1e-5)


def test_a_ray_without_a_feasible_point_is_infeasible():
    assert solve(linear_program([-1, 0], A_eq=[[0, 1]], b_eq=[-1])).status == "infeasible"


def test_stopping_early_is_inaccurate():
    assert solve("ef1", epsilon=1e-2, theta=0.5, stop="mu").status == "inaccurate"
    assert solve("ef1", max_iterations=2).status == "iteration_limit"
