"""The one place that chooses how A D Aᵀ y = r is solved, and what to fall back on when rounding defeats that."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from ipmbench.common import clock
from ipmbench.common.compiler import Floats, Indices
from ipmbench.engine.cones.base import Scaling
from ipmbench.engine.linalg.normal_equations import NormalEquations
from ipmbench.engine.linalg.sparse import Sparse

_LU_BUDGET = 5e7  # operations of the Cholesky factorisation, beyond which a sparse LU would take too long
_QR_BUDGET = 2e10  # multiplications: a few seconds
_QR_ENTRIES = 2e7  # of the dense A: 160 MB


class LinearSolver(Protocol):
    """Solves A D Aᵀ y = r, up to its regularisation. tests/engine/linalg/test_solvers.py holds each one to this."""

    def factor(self, scaling: Scaling) -> int:
        """Returns the number of pivots that were small or repaired."""

    def solve(self, r: Floats) -> Floats: ...


def solvers_for(
    matrix: Sparse, bounded: Indices, orthant: int, batches: list[tuple[int, int]]
) -> Iterator[LinearSolver]:
    """The fastest solver, and then each slower and more accurate one that is affordable."""
    return _dense_solvers(matrix, orthant, batches) if batches else _sparse_solvers(matrix, bounded)


def _sparse_solvers(matrix: Sparse, bounded: Indices) -> Iterator[LinearSolver]:
    first = NormalEquations(matrix, bounded)
    yield first
    fill_from_long_rows = float(np.square(np.diff(matrix.start), dtype=float).sum())
    if first.operations + 100 * len(matrix.value) + 2 * fill_from_long_rows < _LU_BUDGET:
        with clock.excluded():
            from ipmbench.engine.linalg.augmented import AugmentedSystem
        yield AugmentedSystem(matrix)


def _dense_solvers(matrix: Sparse, orthant: int, batches: list[tuple[int, int]]) -> Iterator[LinearSolver]:
    with clock.excluded():  # a linear program need not wait for LAPACK
        from ipmbench.engine.linalg.orthogonal import OrthogonalFactor
        from ipmbench.engine.linalg.schur import SchurComplement
    yield SchurComplement(matrix, orthant, batches)
    m = len(matrix.start) - 1
    work = m * (m * matrix.width + 2 * sum(count * order**3 for order, count in batches))
    if work < _QR_BUDGET and m * matrix.width < _QR_ENTRIES:
        yield OrthogonalFactor(matrix)
