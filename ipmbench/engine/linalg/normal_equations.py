"""A D Aᵀ y = r for a linear program: set up once, `factor` for each D, `solve` for each r."""

import numpy as np

from ipmbench.common import memory
from ipmbench.common.compiler import Floats, Indices, compiled
from ipmbench.engine.cones.base import Scaling
from ipmbench.engine.linalg import cholesky, dense_columns, pattern, substitution
from ipmbench.engine.linalg.cholesky import SHIFT
from ipmbench.engine.linalg.sparse import Sparse, select_rows, transpose


class NormalEquations:
    """The last rows of A are x_j + w = u, one for each j in `bounded`. They are eliminated in closed form."""

    def __init__(self, matrix: Sparse, bounded: Indices) -> None:
        m = len(matrix.start) - 1 - len(bounded)
        self.matrix, self.bounded = matrix, bounded
        end = matrix.start[m]
        rows = Sparse(matrix.start[: m + 1], matrix.column[:end], matrix.value[:end], matrix.width)
        columns = transpose(rows)
        self.bounded_columns = select_rows(columns, bounded)
        self.dense = dense_columns.choose(columns.start[1:] - columns.start[:-1], m)
        dense = transpose(select_rows(columns, self.dense))
        if len(self.dense):
            columns = _emptied(columns, self.dense)
            rows = transpose(columns)

        elimination, *graph = pattern.analyse(rows, columns)
        entries = float(elimination.counts.sum())
        memory.require(16 * entries if entries < 3e9 else np.inf, "the Cholesky factor")
        self.operations = elimination.operations
        self.pattern = pattern.factor_pattern(elimination, *graph)
        self.order = elimination.order.astype(np.uint32)
        self.rows = select_rows(rows, self.order)
        self.columns = transpose(self.rows)
        self.dense_part = select_rows(dense, self.order)
        self.product_form = dense_columns.factor(np.empty((0, 0)))
        self.values = np.empty(self.pattern.value_start[-1])
        self.supernodal = len(self.pattern.first) - 1 < m
        self.workspace = np.empty(np.diff(self.pattern.value_start).max() if self.supernodal else 0)

    def factor(self, scaling: Scaling) -> int:
        """Returns the number of small pivots."""
        d, share, inverse_sum = _eliminate_bounds(scaling.weights[0], self.bounded)
        self.bounds = substitution.Bounds(self.bounded_columns, share, inverse_sum)
        diagonal = cholesky.assemble(self.pattern, self.rows, self.columns, d, self.values)
        if len(self.dense):
            v = _scaled_columns(self.dense_part, np.sqrt(d[self.dense]), diagonal)
        if self.supernodal:
            small = cholesky.factor_supernodal(self.pattern, self.values, diagonal, self.workspace)
        else:
            small = cholesky.factor_simplicial(self.pattern, self.values, diagonal)
        if len(self.dense):
            substitution.forward(self.pattern, self.values, v)
            self.product_form = dense_columns.factor(v.T.copy())
        return small

    def solve(self, r: Floats) -> Floats:
        return substitution.solve(self.pattern, self.values, self.order, self.product_form, self.bounds, r)


def _emptied(matrix: Sparse, rows: Indices) -> Sparse:
    lengths = np.diff(matrix.start)
    kept = np.ones(len(lengths), dtype=bool)
    kept[rows] = False
    entries = np.repeat(kept, lengths)
    start = np.append(0, np.cumsum(lengths * kept)).astype(np.uint32)
    return Sparse(start, matrix.column[entries], matrix.value[entries], matrix.width)


@compiled
def _scaled_columns(dense: Sparse, roots: Floats, diagonal: Floats) -> np.ndarray:
    """The dense columns times √D, one to a row. Adds the size of their rounding to the diagonal."""
    v = np.zeros((dense.width, len(diagonal)))
    for i in range(len(diagonal)):
        for p in range(dense.start[i], dense.start[i + 1]):
            v[dense.column[p], i] = entry = dense.value[p] * roots[dense.column[p]]
            diagonal[i] += SHIFT * entry * entry
    return v


@compiled
def _eliminate_bounds(roots: Floats, bounded: Indices) -> tuple[Floats, Floats, Floats]:
    """D with d_x d_w/(d_x + d_w) for each bounded column; d_x/(d_x + d_w); and 1/(d_x + d_w)."""
    d = roots * roots
    share, inverse_sum = np.empty(len(bounded)), np.empty(len(bounded))
    for k, j in enumerate(bounded):
        slack = d[len(d) - len(bounded) + k]
        inverse_sum[k] = 1 / (d[j] + slack)
        share[k] = d[j] * inverse_sum[k]
        d[j] = share[k] * slack
    return d, share, inverse_sum
