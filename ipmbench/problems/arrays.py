"""A linear program from arrays, with the argument names of `scipy.optimize.linprog`."""

from typing import Any

import numpy as np
from scipy import sparse

from ipmbench.common.errors import InputError
from ipmbench.problems.model import INFINITY, LinearProblem, Start, Vector


def linear_program(
    c: Any,
    *,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    x0: Any = None,
    y0: Any = None,
    name: str = "lp",
) -> LinearProblem:
    """min cᵀx with A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, to pass to `solve` or `run`.

    The matrices may be dense or sparse. `bounds` is one (lower, upper) pair, or a pair for each
    variable; None means no bound. `x0` and `y0` are a strictly feasible start for a problem in
    standard form.
    """
    costs = _vector(c, "c")
    if not len(costs):
        raise InputError("c is empty")
    upper_rows, b_upper = _rows(A_ub, b_ub, len(costs), "ub")
    equal_rows, b_equal = _rows(A_eq, b_eq, len(costs), "eq")
    matrix = sparse.csr_array(sparse.vstack([upper_rows, equal_rows], format="csr"))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    lower, upper = _bounds(bounds, len(costs))
    start = None
    if x0 is not None or y0 is not None:
        if x0 is None or y0 is None:
            raise InputError("a start needs both x0 and y0")
        if len(b_upper) or lower.any() or np.isfinite(upper).any():
            raise InputError("a start needs the standard form: A_eq, b_eq and x >= 0 alone")
        start = _start(matrix, b_equal, costs, _vector(x0, "x0"), _vector(y0, "y0"))
    row_lower = np.append(np.full(len(b_upper), -np.inf), b_equal)
    return LinearProblem(name, costs, matrix, row_lower, np.append(b_upper, b_equal), lower, upper, start=start)


def _vector(values: Any, what: str, may_be_infinite: bool = False) -> Vector:
    try:
        vector = np.atleast_1d(np.array(values, dtype=float).squeeze())
    except (TypeError, ValueError):
        vector = np.array(np.nan)
    if vector.ndim != 1 or not (np.isfinite(vector) | (may_be_infinite & (vector > 0))).all():
        raise InputError(f"{what} must be a vector of finite numbers")
    return vector


def _rows(matrix: Any, rhs: Any, n: int, kind: str) -> tuple[sparse.csr_array, Vector]:
    if matrix is None and rhs is None:
        return sparse.csr_array((0, n)), np.zeros(0)
    b = _vector(rhs, f"b_{kind}", may_be_infinite=kind == "ub")
    if kind == "ub":
        b[b >= INFINITY] = np.inf
    if (abs(b[np.isfinite(b)]) >= INFINITY).any():
        raise InputError(
            f"b_{kind} has an entry of {INFINITY:g} or more in size, which means infinity; no x meets that"
        )
    if not len(b) and not sparse.issparse(matrix) and not np.size([] if matrix is None else matrix):
        return sparse.csr_array((0, n)), b
    try:
        rows = sparse.csr_array(matrix if sparse.issparse(matrix) else np.array(matrix, float, ndmin=2), dtype=float)
    except (TypeError, ValueError):
        rows = None
    if rows is None or rows.shape != (len(b), n) or not np.isfinite(rows.data).all():
        raise InputError(f"A_{kind} must be a {len(b)} by {n} matrix of finite numbers, to fit b_{kind} and c")
    return rows, b


def _bounds(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """As `linprog` reads them."""
    try:
        pairs = np.array(() if bounds is None else bounds, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        pairs = np.zeros(1)
    if not pairs.size:
        pairs = np.array([[0, np.inf]])
    if pairs.shape not in ((n, 2), (1, 2), (2, 1)):
        raise InputError(f"bounds must be one (lower, upper) pair, or {n} of them")
    lower, upper = np.broadcast_to(pairs.reshape(-1, 2), (n, 2)).T
    if (lower >= INFINITY).any() or (upper <= -INFINITY).any():
        raise InputError("a lower bound cannot be +infinity, nor an upper bound -infinity")
    return np.where(lower > -INFINITY, lower, -np.inf), np.where(upper < INFINITY, upper, np.inf)


def _start(matrix: sparse.csr_array, b: Vector, c: Vector, x: Vector, y: Vector) -> Start:
    if (len(y), len(x)) != matrix.shape:
        raise InputError("x0 needs an entry for each variable, and y0 one for each row")
    residual = np.abs(matrix @ x - b).max(initial=0) / (1 + np.abs(b).max(initial=0))
    if x.min() <= 0 or (c - matrix.T @ y).min() <= 0 or residual > 1e-9:
        raise InputError("the start is not strictly feasible: it needs A x0 = b, x0 > 0 and c - A'y0 > 0")
    return Start(x, y)
