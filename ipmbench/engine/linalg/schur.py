"""A D Aᵀ y = r for a semidefinite program, where the matrix is dense: Mᵢⱼ = Aᵢ • W Aⱼ W."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ipmbench.common.compiler import FloatGrid, Floats, Indices, Ints, compiled
from ipmbench.engine.cones.base import Scaling
from ipmbench.engine.endings import Stall
from ipmbench.engine.linalg.orthogonal import OrthogonalFactor
from ipmbench.engine.linalg.sparse import Sparse

_SHIFT = 1e-15  # of the diagonal, relative
_MOST_REPAIRS = 8
_QR_BUDGET = 2e10  # multiplications
_BLAS_ADVANTAGE = 8  # how many operations of a matrix product cost as much as one indexed operation


class Pieces(NamedTuple):
    """A piece is the upper triangle of one Aᵢ in one block. In each block, the densest come first."""

    block_start: Ints
    constraint: Ints
    entry_start: Indices
    i: Indices
    j: Indices
    value: Floats  # doubled off the diagonal


class SchurComplement:
    def __init__(self, matrix: Sparse, orthant: int, batches: list[tuple[int, int]]) -> None:
        m = len(matrix.start) - 1
        whole = sparse.csr_array((matrix.value, matrix.column, matrix.start), shape=(m, matrix.width))
        self.linear = whole[:, :orthant]
        self.pieces, first = [], orthant
        for order, count in batches:
            self.pieces.append(_pieces(whole[:, first : first + count * order**2].tocoo(), order, count))
            first += count * order**2
        self.matrix, self.orthant = matrix, orthant
        self.affords_qr = m * (m * matrix.width + 2 * sum(count * order**3 for order, count in batches)) < _QR_BUDGET

    def factor(self, scaling: Scaling) -> int:
        """Returns the number of pivots repaired."""
        m, weights = self.linear.shape[0], scaling.weights
        if self.linear.nnz:
            scaled = self.linear.copy()
            scaled.data *= weights[0][scaled.indices]
            upper = (scaled @ scaled.T).toarray(order="C")
        else:
            upper = np.zeros((m, m))
        for pieces, w in zip(self.pieces, weights[bool(self.orthant) :], strict=True):
            _add_blocks(pieces, w.reshape(-1, w.shape[-1]), upper)
        diagonal = upper.diagonal()
        diagonal = diagonal + _SHIFT * np.where(diagonal > 0, diagonal, 1.0)
        for repairs in range(_MOST_REPAIRS):
            np.fill_diagonal(upper, diagonal)
            self.lower, failed = lapack.dpotrf(upper.T, lower=True, clean=False)
            if not failed:
                return repairs
            # Turn the pivot that rounding made negative, and shift the others a little more.
            diagonal[failed - 1] += 2 * abs(self.lower[failed - 1, failed - 1])
            diagonal += _SHIFT * 10**repairs * abs(diagonal)
        raise Stall("the Schur complement is not positive definite")

    def solve(self, r: Floats) -> Floats:
        return lapack.dpotrs(self.lower, r, lower=True)[0]

    def sharper(self) -> OrthogonalFactor | None:
        return OrthogonalFactor(self.matrix) if self.affords_qr else None


def _pieces(entries: sparse.coo_array, order: int, count: int) -> Pieces:
    block, i, j = np.unravel_index(entries.col, (count, order, order))
    block, constraint, value, i, j = (part[i <= j] for part in (block, entries.row, entries.data, i, j))
    key = block * entries.shape[0] + constraint
    _, piece, sizes = np.unique(key, return_inverse=True, return_counts=True)
    ranked = np.lexsort((key, -sizes[piece], block))
    firsts = np.flatnonzero(np.diff(key[ranked], prepend=-1))
    return Pieces(
        np.searchsorted(block[ranked][firsts], np.arange(count + 1)),
        constraint[ranked][firsts].astype(np.int64),
        np.append(firsts, len(key)).astype(np.uint32),
        i[ranked].astype(np.uint32),
        j[ranked].astype(np.uint32),
        (value * np.where(i == j, 1, 2))[ranked],
    )


@compiled
def _add_blocks(pieces: Pieces, stacked: FloatGrid, upper: FloatGrid) -> None:
    """W Aᵢ W = LᵀR, where L and R are the rows of W and of AᵢW that Aᵢ touches."""
    n, start = stacked.shape[1], pieces.entry_start
    left, right, product = np.empty((n, n)), np.empty((n, n)), np.empty((n, n))
    slot, slot_owner = np.empty(n, np.uint32), np.full(n, -1)
    for block in range(len(pieces.block_start) - 1):
        w, end = stacked[block * n : (block + 1) * n], pieces.block_start[block + 1]
        for piece in range(pieces.block_start[block], end):
            rank = 0
            for p in range(start[piece], start[piece + 1]):
                half = pieces.value[p] / 2
                for i, j in ((pieces.i[p], pieces.j[p]), (pieces.j[p], pieces.i[p])):
                    if slot_owner[i] != piece:
                        slot[i], slot_owner[i] = rank, piece
                        for k in range(n):
                            left[rank, k], right[rank, k] = w[i, k], 0.0
                        rank += 1
                    row = slot[i]
                    for k in range(n):
                        right[row, k] += half * w[j, k]
            # Form the whole product, or only the entries that the remaining pieces need.
            needed = np.int64(start[end]) - start[piece]
            whole = _BLAS_ADVANTAGE * needed * (rank - 0.5) > n * n * rank + 500
            if whole:
                np.dot(left[:rank].T, right[:rank], product)
            for other in range(piece, end):
                total = 0.0
                for p in range(start[other], start[other + 1]):
                    i, j = pieces.i[p], pieces.j[p]
                    if whole:
                        entry = product[i, j]
                    else:
                        entry = 0.0
                        for k in range(rank):
                            entry += left[k, i] * right[k, j]
                    total += pieces.value[p] * entry
                a, b = pieces.constraint[piece], pieces.constraint[other]
                upper[min(a, b), max(a, b)] += total
