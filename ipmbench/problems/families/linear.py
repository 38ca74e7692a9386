"""Families of linear programs."""

import numpy as np
from scipy import sparse

from ipmbench.problems.model import LinearProblem, Start, Vector

Halves = tuple[float, float]  # the value of the first m entries, and of the last m


def in_standard_form(name: str, matrix: sparse.csr_array, b: Vector, c: Vector, start: Start) -> LinearProblem:
    return LinearProblem(name, c, matrix, b, b, np.zeros(len(c)), np.full(len(c), np.inf), start=start)


def ev(name: str, m: int, c: Halves, x: Halves, y: float) -> LinearProblem:
    """A = [I I] and b = 2e."""
    columns = np.arange(2 * m).reshape(2, m).T.ravel()
    matrix = sparse.csr_array((np.ones(2 * m), columns, np.arange(0, 2 * m + 1, 2)), shape=(m, 2 * m))
    return in_standard_form(name, matrix, np.full(m, 2.0), np.repeat(c, m), Start(np.repeat(x, m), np.full(m, y)))
