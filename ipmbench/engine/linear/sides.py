"""An LP as the check sees it. Rows and columns are alike: (Ax, x) has two sides, and multipliers (y, c − Aᵀy)."""

import math
from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import Floats, compiled, helper
from ipmbench.engine.linalg.sparse import Sparse, from_scipy
from ipmbench.problems.model import LinearProblem

_MOST_SWEEPS = 10  # that carry a scale along the rows; what lies further from any datum is judged by the norms alone


class Sides(NamedTuple):
    matrix: Sparse
    c: Floats
    lower: Floats
    upper: Floats


def sides_of(problem: LinearProblem) -> Sides:
    lower, upper = (
        np.concatenate([problem.row_lower, problem.lower]),
        np.concatenate([problem.row_upper, problem.upper]),
    )
    return Sides(from_scipy(problem.matrix), problem.minimised_costs, lower, upper)


@compiled
def products(sides: Sides, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """(Ax, x) and (y, c − Aᵀy); and both again with every term taken positive."""
    a, m, size = sides.matrix, np.uint64(len(y)), len(y) + len(x)
    values, multipliers, value_terms, multiplier_terms = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for j in range(np.uint64(len(x))):
        values[m + j], value_terms[m + j] = x[j], abs(x[j])
        multipliers[m + j], multiplier_terms[m + j] = sides.c[j], abs(sides.c[j])
    for i in range(len(y)):
        total = terms = 0.0
        for p in range(a.start[i], a.start[i + 1]):
            j = a.column[p]
            total += a.value[p] * x[j]
            terms += abs(a.value[p] * x[j])
            multipliers[m + j] -= a.value[p] * y[i]
            multiplier_terms[m + j] += abs(a.value[p] * y[i])
        values[i], value_terms[i], multipliers[i], multiplier_terms[i] = total, terms, y[i], abs(y[i])
    return values, multipliers, value_terms, multiplier_terms


class Scales(NamedTuple):
    """What violations are set beside. Rows come first and then columns, as in `Sides`."""

    b_size: float
    c_size: float
    units: Floats  # 1, or a row's largest entry if that is smaller
    primal: Floats  # the size of a side, or what the sides nearby imply; no scaling changes its meaning
    dual: Floats  # likewise for a multiplier, from the costs


@helper
def _least_size(first: float, second: float) -> float:
    return min(abs(first) if first else math.inf, abs(second) if second else math.inf)


@helper
def _spread(a: Sparse, scale: Floats, is_dual: bool) -> None:
    """Give each row and column that has no scale the geometric mean of those that its neighbours imply."""
    m, logs, counts = len(a.start) - 1, np.empty(len(scale)), np.empty(len(scale))
    for _ in range(_MOST_SWEEPS):
        for k in range(len(scale)):
            logs[k] = counts[k] = 0.0
        for i in range(m):
            for p in range(a.start[i], a.start[i + 1]):
                j, ratio = m + np.int64(a.column[p]), 1 / abs(a.value[p]) if is_dual else abs(a.value[p])
                if (scale[i] == math.inf) != (scale[j] == math.inf):
                    to, implied = (i, scale[j] * ratio) if scale[i] == math.inf else (j, scale[i] / ratio)
                    logs[to], counts[to] = logs[to] + math.log(implied), counts[to] + 1
        grew = False
        for k in range(len(scale)):
            if counts[k]:
                scale[k], grew = math.exp(logs[k] / counts[k]), True
        if not grew:
            break


@compiled
def scales_of(sides: Sides) -> Scales:
    a, m, size = sides.matrix, len(sides.matrix.start) - 1, len(sides.lower)
    units, primal, dual = np.empty(size), np.empty(size), np.empty(size)
    b_size = c_size = 0.0
    for k in range(size):
        cost = sides.c[k - m] if k >= m else 0.0
        units[k], primal[k], dual[k] = 1.0, _least_size(sides.lower[k], sides.upper[k]), _least_size(cost, 0.0)
        c_size = max(c_size, abs(cost))
        for side in (abs(sides.lower[k]), abs(sides.upper[k])):
            b_size = side if b_size < side < math.inf else b_size
    for i in range(m):
        largest = 0.0
        for p in range(a.start[i], a.start[i + 1]):
            largest = max(largest, abs(a.value[p]))
        units[i] = largest if 0 < largest < 1 else 1.0
    _spread(a, primal, False)
    _spread(a, dual, True)
    return Scales(1 + b_size, 1 + c_size, units, primal, dual)
