"""Sparse Cholesky factorisation into a fixed pattern, simplicial or supernodal, with pivot control.

Written here because no library with wheels and a permissive licence is supernodal or lets a
pivot be repaired. The factor holds the reciprocal of each diagonal entry.
"""

import math
from typing import Any

import numpy as np

from ipmbench.common.compiler import Blas, Floats, Integer, compiled, leaf
from ipmbench.engine.linalg.pattern import Pattern
from ipmbench.engine.linalg.sparse import Sparse

SHIFT = 1e-15  # added to each diagonal entry, relative to it
_SMALL_PIVOT = 1e-13  # relative to the diagonal entry; such pivots are counted
_STRIP = 4  # columns of a supernode that are factored without BLAS
_BLAS_FROM = 400  # multiplications

_dgemm: Any = Blas("blas", "dgemm", 13)


@compiled
def assemble(pattern: Pattern, rows: Sparse, columns: Sparse, d: Floats, values: Floats) -> Floats:
    """Write the lower triangle of A D Aᵀ into `values`, and return its diagonal."""
    m = len(pattern.owner)
    work, diagonal, cursor = np.zeros(m), np.empty(m), columns.start.copy()
    for s in range(len(pattern.first) - 1):
        slot = pattern.value_start[s]
        for i in range(pattern.first[s], pattern.first[s + 1]):
            for p in range(rows.start[i], rows.start[i + 1]):
                j = rows.column[p]
                weight = rows.value[p] * d[j]
                for q in range(cursor[j], columns.start[j + 1]):
                    work[columns.column[q]] += weight * columns.value[q]
                cursor[j] += 1
            diagonal[i] = work[i]
            for p in range(pattern.row_start[s], pattern.row_start[s + 1]):
                values[slot] = work[pattern.rows[p]]
                work[pattern.rows[p]] = 0.0
                slot += 1
    return diagonal


@leaf
def _inverse_root(pivot: float, diagonal: float) -> tuple[float, bool]:
    """1/√pivot, and whether the row is numerically dependent on the earlier ones."""
    if diagonal == 0:  # an empty row
        return 1 / math.sqrt(SHIFT), True
    pivot += SHIFT * diagonal
    if pivot < 0.1 * SHIFT * diagonal:  # nothing but rounding is left: leave the row out of this step
        return 0.0, True
    return 1 / math.sqrt(pivot), pivot < _SMALL_PIVOT * diagonal


@compiled
def factor_simplicial(pattern: Pattern, values: Floats, diagonal: Floats) -> int:
    """Left-looking, in place. Returns the number of small pivots."""
    m, start, rows = len(diagonal), pattern.row_start, pattern.rows
    work, cursor = np.zeros(m), start.copy()
    waiting, following = np.full(m, m, np.uint32), np.empty(m, np.uint32)  # columns, by their next row
    small = 0
    for j in range(m):
        k = waiting[j]
        while k != m:
            here, end, after = cursor[k], start[k + 1], following[k]
            multiplier = values[here]
            for p in range(here, end):
                work[rows[p]] += multiplier * values[p]
            if here + 1 < end:
                cursor[k], following[k] = here + 1, waiting[rows[here + 1]]
                waiting[rows[here + 1]] = k
            k = after
        here, end = start[j], start[j + 1]
        scale, is_small = _inverse_root(values[here] - work[j], diagonal[j])
        values[here] = scale
        small += is_small
        for p in range(here + 1, end):
            values[p] = (values[p] - work[rows[p]]) * scale
            work[rows[p]] = 0.0
        if here + 1 < end:
            cursor[j], following[j] = here + 1, waiting[rows[here + 1]]
            waiting[rows[here + 1]] = j
    return small


@leaf
def _add_multiple(target: Floats, to: int, source: Floats, origin: int, length: int, weight: float) -> None:
    to_at, from_at = np.uint64(to), np.uint64(origin)
    for i in range(np.uint64(length)):
        target[to_at + i] += weight * source[from_at + i]


@leaf
def _subtract_outer(
    target: Floats,
    at: tuple[int, int],
    panel: Floats,
    origin: tuple[int, int],
    shape: tuple[int, int, int],
    fortran: tuple[np.ndarray, Floats],
) -> None:
    """target −= P Qᵀ, where P is m by k and Q is its first n rows. `at` and `origin` are (offset, stride)."""
    m, n, k = shape
    if m * n * k < _BLAS_FROM or k == 1:
        for j in range(n):
            for column in range(k):
                source = origin[0] + column * origin[1] + j
                _add_multiple(target, at[0] + j * at[1] + j, panel, source, m - j, -panel[source])
        return
    integers, reals = fortran  # every argument goes by reference
    i, r, word = np.uintp(integers.ctypes.data), np.uintp(reals.ctypes.data), np.uintp(4)
    lda, ldc, flags = i + np.uintp(12), i + np.uintp(16), i + np.uintp(20)
    integers[2], integers[3], integers[4] = k, origin[1], at[1]
    band = n if m > 4 * n else 64  # in bands, so that little of the unused upper triangle is computed
    for j in range(0, n, band):
        integers[0], integers[1] = m - j, min(band, n - j)
        a = np.uintp(panel.ctypes.data) + np.uintp(8 * (origin[0] + j))
        c = np.uintp(target.ctypes.data) + np.uintp(8 * (at[0] + j * at[1] + j))
        _dgemm(flags, flags + word, i, i + word, i + word + word, r, a, lda, a, lda, r + word + word, c, ldc)


@leaf
def _factor_panel(values: Floats, at: Integer, height: int, diagonal: Floats, fortran: tuple) -> int:
    width, small = len(diagonal), 0
    for strip in range(0, width, _STRIP):
        end = min(strip + _STRIP, width)
        # As in a recursive halving: a finished run of 2^k strips updates the next run of that length.
        run = strip & -strip
        corner, shape = at + strip * height + strip, (height - strip, min(run, width - strip), run)
        _subtract_outer(values, (corner, height), values, (corner - run * height, height), shape, fortran)
        for j in range(strip, end):
            pivot = at + j * height + j
            for k in range(strip, j):
                _add_multiple(values, pivot, values, at + k * height + j, height - j, -values[at + k * height + j])
            scale, is_small = _inverse_root(values[pivot], diagonal[j])
            values[pivot] = scale
            small += is_small
            for p in range(np.uint64(pivot + 1), np.uint64(pivot + height - j)):
                values[p] *= scale
    return small


@compiled
def factor_supernodal(pattern: Pattern, values: Floats, diagonal: Floats, update: Floats) -> int:
    """Left-looking, in place. `update` has room for the largest panel. Returns the number of small pivots."""
    first, start = pattern.first.astype(np.int64), pattern.row_start.astype(np.int64)
    count, rows = len(first) - 1, pattern.rows
    waiting, following, cursor = np.full(count, -1), np.empty(count, np.int64), start.copy()
    place = np.empty(len(diagonal), np.uint32)
    fortran = (np.full(7, ord("N"), np.int32), np.ones(2))
    fortran[0][6], fortran[1][0] = ord("T"), -1.0
    small = 0
    for s in range(count):
        at, height = np.int64(pattern.value_start[s]), start[s + 1] - start[s]
        for p in range(height):
            place[rows[start[s] + p]] = p
        k = waiting[s]
        while k >= 0:
            here, end, after = cursor[k], start[k + 1], following[k]
            inside = here
            while inside < end and rows[inside] < first[s + 1]:
                inside += 1
            m, n, width = end - here, inside - here, first[k + 1] - first[k]
            origin = (pattern.value_start[k] + here - start[k], end - start[k])
            top = np.int64(place[rows[here]])
            if place[rows[end - 1]] - top == m - 1:  # the rows are adjacent in the target too
                _subtract_outer(values, (at + top * height + top, height), values, origin, (m, n, width), fortran)
            else:
                for i in range(np.uint64(m * n)):
                    update[i] = 0.0
                _subtract_outer(update, (0, m), values, origin, (m, n, width), fortran)
                for j in range(n):
                    to, source = np.uint64(at + place[rows[here + j]] * height), np.uint64(j * m)
                    for i in range(np.uint64(j), np.uint64(m)):
                        values[to + place[rows[np.uint64(here) + i]]] += update[source + i]
            if inside < end:
                cursor[k], following[k] = inside, waiting[pattern.owner[rows[inside]]]
                waiting[pattern.owner[rows[inside]]] = k
            k = after
        small += _factor_panel(values, at, height, diagonal[first[s] : first[s + 1]], fortran)
        below = start[s] + first[s + 1] - first[s]
        if below < start[s + 1]:
            cursor[s], following[s] = below, waiting[pattern.owner[rows[below]]]
            waiting[pattern.owner[rows[below]]] = s
    return small
