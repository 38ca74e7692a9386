"""A bare sparse matrix and vector helpers. SciPy's checks would dominate a small problem's time."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ipmbench.common.compiler import Floats, Indices, compiled


class Sparse(NamedTuple):
    """Compressed rows."""

    start: Indices
    column: Indices
    value: Floats
    width: int


def from_scipy(matrix: sparse.csr_array) -> Sparse:
    return Sparse(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data, matrix.shape[1])


def to_scipy(matrix: Sparse) -> sparse.csr_array:
    return sparse.csr_array((matrix.value, matrix.column, matrix.start), shape=(len(matrix.start) - 1, matrix.width))


@compiled
def residual(a: Sparse, x: Floats, b: Floats) -> Floats:
    """b − Ax."""
    result = np.empty(len(b))
    for i in range(len(b)):
        total = 0.0
        for p in range(a.start[i], a.start[i + 1]):
            total += a.value[p] * x[a.column[p]]
        result[i] = b[i] - total
    return result


@compiled
def transposed_times(a: Sparse, y: Floats) -> Floats:
    result = np.zeros(a.width)
    for i in range(len(a.start) - 1):
        weight = y[i]
        for p in range(a.start[i], a.start[i + 1]):
            result[a.column[p]] += a.value[p] * weight
    return result


@compiled
def transpose(a: Sparse) -> Sparse:
    start = np.zeros(a.width + 2, np.uint32)
    for j in a.column:
        start[j + 2] += 1
    for j in range(a.width):
        start[j + 2] += start[j + 1]
    column, value = np.empty_like(a.column), np.empty_like(a.value)
    for i in range(len(a.start) - 1):
        for p in range(a.start[i], a.start[i + 1]):
            slot = start[a.column[p] + 1]
            column[slot], value[slot] = i, a.value[p]
            start[a.column[p] + 1] += 1
    return Sparse(start[:-1], column, value, len(a.start) - 1)


@compiled
def select_rows(a: Sparse, rows: Indices) -> Sparse:
    start = np.zeros(len(rows) + 1, np.uint32)
    for k, i in enumerate(rows):
        start[k + 1] = start[k] + a.start[i + 1] - a.start[i]
    column, value = np.empty(start[-1], np.uint32), np.empty(start[-1])
    slot = 0
    for i in rows:
        for p in range(a.start[i], a.start[i + 1]):
            column[slot], value[slot] = a.column[p], a.value[p]
            slot += 1
    return Sparse(start, column, value, a.width)


@compiled
def row_norms(a: Sparse) -> Floats:
    """The Euclidean norm of each row, or 1 for an empty row."""
    norms = np.ones(len(a.start) - 1)
    for i in range(len(norms)):
        total = 0.0
        for p in range(a.start[i], a.start[i + 1]):
            total += a.value[p] ** 2
        if total > 0:
            norms[i] = np.sqrt(total)
    return norms


@compiled
def plus(x: Floats, alpha: float, y: Floats) -> Floats:
    """x + αy, in one pass."""
    result = np.empty(len(x))
    for i in range(len(x)):
        result[i] = x[i] + alpha * y[i]
    return result
