"""Clarabel as a peer, for LP and SDP, on one thread. Its form is min qᵀz with Az + s = b and s in a cone."""

import math
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from ipmbench.common.compiler import Floats
from ipmbench.engine.endings import IterationLimit, TimeLimit
from ipmbench.engine.forms.blocks import Layout
from ipmbench.engine.linalg import memory
from ipmbench.engine.result import Answer
from ipmbench.engine.settings import Settings
from ipmbench.problems.model import LinearProblem, Problem, SemidefiniteProblem


def solve(problem: Problem, settings: Settings) -> Answer:
    if isinstance(problem, LinearProblem):
        solution, x, y = _solve_linear(problem, settings)
    else:
        solution, x, y = _solve_semidefinite(problem, settings)
    status = str(solution.status)
    answer = Answer(newton_steps=solution.iterations, outer=solution.iterations, note=f"Clarabel says: {status}")
    if "Infeasible" in status:
        answer.rays = x, y
    else:
        answer.x, answer.y = x, y
    if status in ("MaxIterations", "MaxTime"):
        answer.early_end = (TimeLimit if status == "MaxTime" else IterationLimit)(answer.note)
    return answer


def _call(q: Floats, a: sparse.sparray, b: Floats, cones: list[Any], settings: Settings) -> Any:
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads = False, 1
    options.max_iter = min(settings.max_iterations or 0, 2**31 - 1)
    options.time_limit = settings.time_limit or math.inf
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = settings.epsilon
    quadratic = sparse.csc_matrix((len(q), len(q)))
    return clarabel.DefaultSolver(quadratic, q, sparse.csc_matrix(a), b, cones, options).solve()


def _solve_linear(problem: LinearProblem, settings: Settings) -> tuple[Any, Floats, Floats]:
    m, n = problem.matrix.shape
    lower, upper = np.append(problem.row_lower, problem.lower), np.append(problem.row_upper, problem.upper)
    equal = np.flatnonzero(lower == upper)
    above, below = (np.flatnonzero(np.isfinite(side) & (lower != upper)) for side in (upper, lower))
    identity = sparse.eye_array(m + n, format="csr")
    choice = sparse.vstack([identity[equal], identity[above], -identity[below]], format="csr")
    a = choice @ sparse.vstack([problem.matrix, sparse.eye_array(n)])
    b = np.concatenate([upper[equal], upper[above], -lower[below]])
    cones = [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(above) + len(below))]
    solution = _call(problem.minimised_costs, a, b, cones, settings)
    return solution, np.array(solution.x), -(choice.T @ np.array(solution.z))[:m]


def _solve_semidefinite(problem: SemidefiniteProblem, settings: Settings) -> tuple[Any, Floats, Floats]:
    """Clarabel is given the dual, so its multiplier is X, as scaled upper triangles."""
    memory.require(sum(8.0 * order**4 for order in problem.blocks if order > 0), f"Clarabel on {problem.name}")
    layout = Layout(problem)
    upper, lower, cones = [], [], []
    for stack in layout.stacks(np.arange(layout.size)):  # type: ignore[arg-type]
        count, order, _ = stack.shape
        j, i = np.tril_indices(order)
        upper.append(stack[:, i, j].ravel())
        lower.append(stack[:, j, i].ravel())
        cones += [clarabel.NonnegativeConeT(count)] if order == 1 else [clarabel.PSDTriangleConeT(order)] * count
    first, second = np.concatenate(upper), np.concatenate(lower)
    weights = np.tile(np.where(first == second, 0.5, math.sqrt(0.5)), 2)
    where = np.tile(np.arange(len(first)), 2), np.append(first, second)
    pack = sparse.csr_array((weights, where), shape=(len(first), layout.size))
    solution = _call(-problem.b, pack @ layout.matrix.T, pack @ layout.c, cones, settings)
    return solution, pack.T @ np.array(solution.z), np.array(solution.x)
