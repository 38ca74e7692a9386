"""Solving with the factors of the normal equations, in one compiled call."""

from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import FloatGrid, Floats, Indices, compiled, helper, leaf
from ipmbench.engine.linalg.dense_columns import ProductForm
from ipmbench.engine.linalg.pattern import Pattern
from ipmbench.engine.linalg.sparse import Sparse


class Bounds(NamedTuple):
    """The eliminated rows x + w = u."""

    columns: Sparse  # of the bounded variables, as rows
    share: Floats  # d_x/(d_x + d_w)
    inverse_sum: Floats  # 1/(d_x + d_w)


@leaf
def _simplicial(pattern: Pattern, values: Floats, x: Floats, transposed: bool) -> None:
    start, rows = pattern.row_start, pattern.rows
    if transposed:
        for j in range(len(x) - 1, -1, -1):
            total = x[j]
            for p in range(start[j] + 1, start[j + 1]):
                total -= values[p] * x[rows[p]]
            x[j] = total * values[start[j]]
    else:
        for j in range(len(x)):
            x[j] = solved = x[j] * values[start[j]]
            for p in range(start[j] + 1, start[j + 1]):
                x[rows[p]] -= values[p] * solved


@leaf
def _dot(x: Floats, x_at: int, y: Floats, y_at: int, length: int) -> float:
    """With four partial sums in a fixed order: the compiler may not reorder a single one."""
    a = b = c = d = 0.0
    p, q, one = np.uint64(x_at), np.uint64(y_at), np.uint64(1)
    for _ in range(length // 4):
        a += x[p] * y[q]
        b += x[p + one] * y[q + one]
        c += x[p + np.uint64(2)] * y[q + np.uint64(2)]
        d += x[p + np.uint64(3)] * y[q + np.uint64(3)]
        p, q = p + np.uint64(4), q + np.uint64(4)
    for i in range(np.uint64(length % 4)):
        a += x[p + i] * y[q + i]
    return (a + b) + (c + d)


@leaf
def _supernodal(pattern: Pattern, values: Floats, x: Floats, transposed: bool, work: Floats) -> None:
    count = len(pattern.first) - 1
    for turn in range(count):
        s = count - 1 - turn if transposed else turn
        top, at = pattern.row_start[s], np.int64(pattern.value_start[s])
        height, width = (
            np.int64(pattern.row_start[s + 1]) - top,
            np.int64(pattern.first[s + 1]) - pattern.first[s],
        )
        for i in range(np.uint64(height)):
            work[i] = x[pattern.rows[top + i]]
        if transposed:
            for j in range(width - 1, -1, -1):
                pivot = at + j * height + j
                work[j] = (work[j] - _dot(values, pivot + 1, work, j + 1, height - j - 1)) * values[pivot]
        else:
            for j in range(width):
                pivot = at + j * height + j
                work[j] = solved = work[j] * values[pivot]
                column = np.uint64(pivot - j)
                for i in range(np.uint64(j + 1), np.uint64(height)):
                    work[i] -= solved * values[column + i]
        for i in range(np.uint64(width if transposed else height)):
            x[pattern.rows[top + i]] = work[i]


@helper
def _triangular(pattern: Pattern, values: Floats, x: Floats, transposed: bool) -> None:
    if len(pattern.first) > len(x):
        _simplicial(pattern, values, x, transposed)
    else:
        _supernodal(pattern, values, x, transposed, np.empty(len(x)))


@helper
def _product_form(form: ProductForm, x: Floats) -> None:
    m, k = form.p.shape
    sums = np.zeros(k)
    for i in range(m):
        value = x[i]
        for a in range(k):
            value -= form.p[i, a] * sums[a]
            sums[a] += form.beta[i, a] * value
        x[i] = value / form.d[i]
    sums[:] = 0.0
    for i in range(m - 1, -1, -1):
        value = x[i]
        for a in range(k - 1, -1, -1):
            value -= form.beta[i, a] * sums[a]
            sums[a] += form.p[i, a] * value
        x[i] = value


@compiled
def forward(pattern: Pattern, values: Floats, vectors: FloatGrid) -> None:
    """Overwrite each row of `vectors` by L⁻¹ times it."""
    for k in range(len(vectors)):
        _triangular(pattern, values, vectors[k], False)


@compiled
def solve(pattern: Pattern, values: Floats, order: Indices, dense: ProductForm, bounds: Bounds, r: Floats) -> Floats:
    m, columns = len(order), bounds.columns
    y, ordered = r.copy(), np.empty(m)
    for k in range(len(bounds.share)):
        weight = bounds.share[k] * r[m + k]
        for p in range(columns.start[k], columns.start[k + 1]):
            y[columns.column[p]] -= columns.value[p] * weight
    for i in range(m):
        ordered[i] = y[order[i]]
    _triangular(pattern, values, ordered, False)
    _product_form(dense, ordered)
    _triangular(pattern, values, ordered, True)
    for i in range(m):
        y[order[i]] = ordered[i]
    for k in range(len(bounds.share)):
        total = 0.0
        for p in range(columns.start[k], columns.start[k + 1]):
            total += columns.value[p] * y[columns.column[p]]
        y[m + k] = r[m + k] * bounds.inverse_sum[k] - bounds.share[k] * total
    return y
