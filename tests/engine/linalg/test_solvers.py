"""Every linear solver that `choice` can give is held to a dense computation of A D Aᵀ."""

import numpy as np
import pytest
from scipy import sparse

from ipmbench import linear_program
from ipmbench.engine.classes import class_of
from ipmbench.engine.linalg.sparse import to_scipy
from ipmbench.problems.families.catalogue import recipe


def lp(m, n, density, dense_columns=0, dependent=False, upper=None):
    rng = np.random.default_rng(m)
    a = sparse.hstack(
        [sparse.eye(m), sparse.random(m, n, density, random_state=m), rng.normal(size=(m, dense_columns))]
    )
    a = sparse.vstack([a, a.tocsr()[[0]] + a.tocsr()[[1]]]) if dependent else a
    return linear_program(np.ones(a.shape[1]), A_eq=a, b_eq=np.ones(a.shape[0]), bounds=(0, upper))


PROBLEMS = {
    "sparse": lp(60, 90, 0.02),
    "supernodal": lp(120, 150, 0.1),
    "dense columns": lp(300, 200, 0.005, dense_columns=3),
    "dependent rows": lp(30, 40, 0.1, dependent=True),
    "upper bounds": lp(30, 40, 0.1, upper=5),
    "one row": lp(1, 3, 1.0),
    "semidefinite": recipe("cube", ["4"]).build(),
    "dense semidefinite": recipe("zerari1", []).build(),
}


def interior_point(cone, rng):
    """In the orthant, of very different sizes; in a block, the square of a symmetric matrix, plus a little."""
    order = round(cone.size / cone.rank)
    if order == 1:
        return 10 ** rng.uniform(-2, 2, cone.size)
    root = rng.normal(size=(order, order))
    return (root @ root.T + 0.1 * np.eye(order)).ravel()


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_solver_solves_its_system(name):
    form, rng = class_of(PROBLEMS[name]).standard_form(scaling=False, presolve=False), np.random.default_rng(0)
    cone, a, solvers = form.cone(), to_scipy(form.matrix).toarray(), list(form.linear_solvers())
    assert len(solvers) > 1
    for _ in range(2):  # a solver is factored again and again
        scaling = cone.scale(interior_point(cone, rng), interior_point(cone, rng))
        scaled = np.array([scaling.scale_dual(row) for row in a])
        matrix = scaled @ scaled.T
        r = matrix @ rng.normal(size=len(a))
        for solver in solvers:
            assert solver.factor(scaling) >= 0
            kept = r.copy()
            assert np.linalg.norm(matrix @ solver.solve(r) - kept) <= 1e-7 * np.linalg.norm(kept), solver
            assert (r == kept).all()
