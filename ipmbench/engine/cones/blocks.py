"""Compiled loops over the blocks of a symmetric matrix. A nonnegative entry is a block of order 1."""

import math
from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import FloatGrid, Floats, Ints, compiled, helper, leaf
from ipmbench.common.lapack import (
    ALL,
    LEFT,
    LOWER,
    NO_VECTORS,
    PLAIN,
    TRANSPOSED,
    VECTORS,
    dgemm,
    dgesdd,
    dpotrf,
    dsyev,
    dsyevd,
    dsyrk,
    dtrmm,
    dtrsm,
)

# The least eigenvalue of PᵀP over its greatest, below which squaring P has cost half of the digits.
_WELL_CONDITIONED = 1e-7


class Blocks(NamedTuple):
    order: Ints  # rising
    start: Ints


def blocks_of(batches: list[tuple[int, int]]) -> Blocks:
    order = np.repeat(*np.array(batches, np.int64).T)
    return Blocks(order, np.append(0, np.cumsum(order**2)))


@helper
def _room(blocks: Blocks) -> Floats:
    return np.empty(blocks.order[-1] ** 2)


@helper
def _lapack_room(blocks: Blocks) -> tuple[Floats, np.ndarray]:
    n = blocks.order[-1]
    return np.empty(2 * n * n + 70 * n), np.empty(8 * n, np.int32)


@leaf
def _copy(n: int, source: Floats, target: Floats) -> None:
    for i in range(n * n):
        target[i] = source[i]


@leaf
def _multiply(n: int, first: int, a: Floats, second: int, b: Floats, result: Floats) -> None:
    if n == 1:
        result[0] = a[0] * b[0]
    else:
        dgemm(first, second, n, n, n, 1.0, a, n, b, n, 0.0, result, n)


@leaf
def _cholesky(n: int, a: Floats) -> bool:
    """In place, with zeros above the diagonal. False unless the matrix is positive definite."""
    failed = dpotrf(LOWER, n, a, n) if n > 1 else 0
    if n == 1:
        a[0] = math.sqrt(a[0])
    for j in range(n):
        failed += not 0 < a[j * n + j] < math.inf
        for i in range(j):
            a[j * n + i] = 0.0
    return failed == 0


@leaf
def _eigen(n: int, a: Floats, values: Floats, room: tuple[Floats, np.ndarray]) -> bool:
    """The vectors replace the matrix."""
    if n == 1:
        values[0], a[0] = a[0], 1.0
        return True
    return dsyevd(VECTORS, LOWER, n, a, n, values, room[0], len(room[0]), room[1], len(room[1])) == 0


@leaf
def _symmetrise(n: int, a: Floats) -> None:
    for j in range(n):
        for i in range(j):
            a[j * n + i] = a[i * n + j] = (a[j * n + i] + a[i * n + j]) / 2


@compiled
def scale(blocks: Blocks, rank: int, x: Floats, s: Floats) -> tuple[Floats, Floats, bool]:
    """Λ and G = LVΛ^(−1/2), from X = LLᵀ, S = RRᵀ and RᵀL = UΛVᵀ (Todd, Toh and Tütüncü); and whether they exist."""
    lam, g, first = np.empty(rank), np.empty(len(x)), 0
    lower, root, product, room = _room(blocks), _room(blocks), _room(blocks), _lapack_room(blocks)
    for k, n in enumerate(blocks.order):
        values, v = lam[first:], g[blocks.start[k] :]
        _copy(n, x[blocks.start[k] :], lower)
        _copy(n, s[blocks.start[k] :], root)
        if not (_cholesky(n, lower) and _cholesky(n, root)):
            return lam, g, False
        _copy(n, lower, product)
        dtrmm(LEFT, LOWER, TRANSPOSED, PLAIN, n, n, 1.0, root, n, product, n)
        # Near the central path the singular values are close together, so the cheaper eigenproblem serves.
        dsyrk(LOWER, TRANSPOSED, n, n, 1.0, product, n, 0.0, v, n)
        if _eigen(n, v, values, room) and values[0] > _WELL_CONDITIONED * values[n - 1]:
            for j in range(n):
                values[j] = math.sqrt(values[j])
        else:
            work = np.empty(4 * n * n + 140 * n)
            if dgesdd(ALL, n, n, product, n, values, v, n, root, n, work, len(work), room[1]):
                return lam, g, False
            for j in range(n):
                for i in range(n):
                    v[j * n + i] = root[i * n + j]
        dtrmm(LEFT, LOWER, PLAIN, PLAIN, n, n, 1.0, lower, n, v, n)
        for j in range(n):
            if not 0 < values[j] < math.inf:
                return lam, g, False
            weight = 1 / math.sqrt(values[j])
            for i in range(n):
                v[j * n + i] *= weight
        first += n
    return lam, g, True


@compiled
def squares(blocks: Blocks, g: Floats) -> Floats:
    """W = GGᵀ."""
    w = np.empty(len(g))
    for k, n in enumerate(blocks.order):
        _multiply(n, PLAIN, g[blocks.start[k] :], TRANSPOSED, g[blocks.start[k] :], w[blocks.start[k] :])
    return w


@compiled
def congruence(blocks: Blocks, g: Floats, u: Floats, transposed: bool) -> Floats:
    """GUGᵀ, or GᵀUG; exactly symmetric."""
    result, half = np.empty(len(u)), _room(blocks)
    before, after = (TRANSPOSED, PLAIN) if transposed else (PLAIN, TRANSPOSED)
    for k, n in enumerate(blocks.order):
        at = blocks.start[k]
        _multiply(n, before, g[at:], PLAIN, u[at:], half)
        _multiply(n, PLAIN, half, after, g[at:], result[at:])
        _symmetrise(n, result[at:])
    return result


@compiled
def scaled_triangles(blocks: Blocks, g: Floats, rows: FloatGrid) -> FloatGrid:
    """One triangle of GᵀUG for each row U, with the weights that keep inner products."""
    size = 0
    for n in blocks.order:
        size += n * (n + 1) // 2
    result, half, whole = np.zeros((len(rows), size)), _room(blocks), _room(blocks)
    for row in range(len(rows)):
        slot = 0
        for k, n in enumerate(blocks.order):
            _multiply(n, TRANSPOSED, g[blocks.start[k] :], PLAIN, rows[row, blocks.start[k] :], half)
            _multiply(n, PLAIN, half, PLAIN, g[blocks.start[k] :], whole)
            for j in range(n):
                for i in range(j, n):
                    result[row, slot] = whole[j * n + i] * (1.0 if i == j else math.sqrt(2.0))
                    slot += 1
    return result


@compiled
def fastest_fall(blocks: Blocks, lam: Floats, direction: Floats, fastest: float) -> float:
    """Minus the least eigenvalue of Λ^(−1/2) D Λ^(−1/2), if that is above `fastest`. Infinite after an overflow."""
    relative, shifted, values, first = _room(blocks), _room(blocks), np.empty(blocks.order[-1]), 0
    work = np.empty(70 * len(values))
    for k, n in enumerate(blocks.order):
        block, total = direction[blocks.start[k] :], 0.0
        for j in range(n):
            values[j] = 1 / math.sqrt(lam[first + j])
        for j in range(n):
            for i in range(j, n):
                relative[j * n + i] = shifted[j * n + i] = block[j * n + i] * values[i] * values[j]
                total += relative[j * n + i]
            shifted[j * n + j] += fastest
        first += n
        if not math.isfinite(total):
            return math.inf
        if not (fastest and _cholesky(n, shifted)):  # a test at a tenth of the cost of the eigenvalues
            dsyev(NO_VECTORS, LOWER, n, relative, n, values, work, len(work))
            fastest = max(fastest, -values[0])
    return fastest


@leaf
def _stepped(n: int, lam: Floats, direction: Floats, alpha: float, moved: Floats) -> None:
    for i in range(n * n):
        moved[i] = alpha * direction[i]
    for j in range(n):
        moved[j * n + j] += lam[j]


@leaf
def _add_forms(n: int, matrix: Floats, vectors: Floats, work: Floats, forms: Floats) -> None:
    """Add uᵀMu for each column u, from one triangle of M."""
    _copy(n, vectors, work)
    dtrmm(LEFT, LOWER, PLAIN, PLAIN, n, n, 2.0, matrix, n, work, n)
    for j in range(n):
        for i in range(n):
            forms[j] += vectors[j * n + i] * (work[j * n + i] - matrix[i * n + i] * vectors[j * n + i])


@compiled
def along(blocks: Blocks, lam: Floats, dx: Floats, ds: Floats, alpha: float) -> tuple[Floats, Floats]:
    """From LᵀSL q = λ²q. With u = Lq and z = L⁻ᵀq, the derivative of λ² is uᵀΔSu + λ²zᵀΔXz."""
    moved, rate, first = np.empty(len(lam)), np.zeros(len(lam)), 0
    lower, q, z, room = _room(blocks), _room(blocks), _room(blocks), _lapack_room(blocks)
    for k, n in enumerate(blocks.order):
        x_change, s_change, values, rates = dx[blocks.start[k] :], ds[blocks.start[k] :], moved[first:], rate[first:]
        _stepped(n, lam[first:], x_change, alpha, lower)
        _stepped(n, lam[first:], s_change, alpha, z)
        inside = _cholesky(n, lower) and _cholesky(n, z)
        if inside:
            _copy(n, lower, room[0])
            dtrmm(LEFT, LOWER, TRANSPOSED, PLAIN, n, n, 1.0, z, n, room[0], n)
            dsyrk(LOWER, TRANSPOSED, n, n, 1.0, room[0], n, 0.0, q, n)
        if not (inside and _eigen(n, q, values, room)):
            for j in range(len(lam)):
                moved[j] = rate[j] = math.nan
            break
        _copy(n, q, z)
        dtrsm(LEFT, LOWER, TRANSPOSED, PLAIN, n, n, 1.0, lower, n, z, n)
        _add_forms(n, x_change, z, room[0], rates)
        for j in range(n):
            rates[j] *= values[j]
        dtrmm(LEFT, LOWER, PLAIN, PLAIN, n, n, 1.0, lower, n, q, n)
        _add_forms(n, s_change, q, room[0], rates)
        for j in range(n):
            values[j] = math.sqrt(values[j])
            rates[j] /= 2 * values[j]
        first += n
    return moved, rate


@compiled
def product(blocks: Blocks, a: Floats, b: Floats) -> Floats:
    """A ∘ B = (AB + BA)/2."""
    result = np.empty(len(a))
    for k, n in enumerate(blocks.order):
        _multiply(n, PLAIN, a[blocks.start[k] :], PLAIN, b[blocks.start[k] :], result[blocks.start[k] :])
        _symmetrise(n, result[blocks.start[k] :])
    return result


@compiled
def quotient(blocks: Blocks, lam: Floats, u: Floats) -> Floats:
    """The Z with Λ ∘ Z = U, in place."""
    first = 0
    for k, n in enumerate(blocks.order):
        for j in range(n):
            for i in range(n):
                u[blocks.start[k] + j * n + i] *= 2 / (lam[first + i] + lam[first + j])
        first += n
    return u


@compiled
def pulled_inside(blocks: Blocks, u: Floats, low: float, high: float) -> Floats:
    """The change that brings the eigenvalues of U between `low` and `high`, lowering none by more than `high`."""
    result, values, weighted, room = np.zeros(len(u)), np.empty(blocks.order[-1]), _room(blocks), _lapack_room(blocks)
    for k, n in enumerate(blocks.order):
        vectors = u[blocks.start[k] :]
        if _eigen(n, vectors, values, room):
            for j in range(n):
                change = max(min(max(values[j], low), high) - values[j], -high)
                for i in range(n):
                    weighted[j * n + i] = change * vectors[j * n + i]
            _multiply(n, PLAIN, weighted, TRANSPOSED, vectors, result[blocks.start[k] :])
            _symmetrise(n, result[blocks.start[k] :])
    return result


@compiled
def negative_parts(blocks: Blocks, point: Floats, partner: Floats) -> tuple[Floats, Floats, float]:
    """Each block's least and greatest eigenvalue, or 0 for both if it is inside the cone; and the size of the
    negative part's product with `partner`."""
    least, greatest, doubt = np.zeros(len(blocks.order)), np.zeros(len(blocks.order)), 0.0
    vectors, values, room = _room(blocks), np.empty(blocks.order[-1]), _lapack_room(blocks)
    for k, n in enumerate(blocks.order):
        _copy(n, point[blocks.start[k] :], vectors)
        if _cholesky(n, vectors):
            continue
        _copy(n, point[blocks.start[k] :], vectors)
        if not (_eigen(n, vectors, values, room) and math.isfinite(values[0])):
            least[k] = -math.inf
            continue
        least[k], greatest[k], count = values[0], values[n - 1], 0
        while count < n and values[count] < 0:
            count += 1
        dgemm(PLAIN, PLAIN, n, count, n, 1.0, partner[blocks.start[k] :], n, vectors, n, 0.0, room[0], n)
        for j in range(count):
            form = 0.0
            for i in range(n):
                form += vectors[j * n + i] * room[0][j * n + i]
            doubt += abs(values[j] * form)
    return least, greatest, doubt
