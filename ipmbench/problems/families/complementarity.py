"""Families of linear complementarity problems. The matrices are the literature's."""

import numpy as np
from scipy import sparse

from ipmbench.common import limits
from ipmbench.common.errors import InputError
from ipmbench.problems.model import ComplementarityProblem, Start, Vector


def dense_bytes(n: int, **_: float) -> float:
    return 120.0 * n**2


def _problem(name: str, matrix: np.ndarray | sparse.sparray, q: Vector, x: float) -> ComplementarityProblem:
    return ComplementarityProblem(name, sparse.csr_array(matrix), q, Start(np.full(len(q), x), np.zeros(0)))


def _indices(name: str, n: int) -> tuple[np.ndarray, np.ndarray]:
    if n * n > limits.MATRIX_ENTRIES:
        raise InputError(f"{name} would pass the limit of {limits.MATRIX_ENTRIES:,} entries")
    return np.arange(n)[:, None], np.arange(n)


def murty(name: str, n: int) -> ComplementarityProblem:
    """U: 1 on the diagonal, and 2 above it."""
    i, j = _indices(name, n)
    return _problem(name, 1.0 + np.sign(j - i), -np.ones(n), 2.0)


def fathi(name: str, n: int) -> ComplementarityProblem:
    """UᵀU."""
    i, j = _indices(name, n)
    return _problem(name, 4.0 * np.minimum(i, j) + 2 - (i == j), -np.ones(n), 2.0)


def tridiagonal(name: str, n: int) -> ComplementarityProblem:
    beside = -np.ones(n - 1)
    return _problem(name, sparse.diags_array([beside, np.full(n, 4.0), beside], offsets=[-1, 0, 1]), -np.ones(n), 1.0)


def csizmadia(name: str, n: int) -> ComplementarityProblem:
    """1 on the diagonal, and −1 below it. It is not monotone, and its κ grows exponentially with n."""
    i, j = _indices(name, n)
    return _problem(name, 1.0 * (i == j) - (i > j), np.arange(float(n)), 1.0)
