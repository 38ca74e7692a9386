"""A D Aᵀ y = r for a linear program: set up once, `factor` for each D, `solve` for each r."""

import numpy as np

from ipmbench.common.compiler import Floats, Indices, compiled
from ipmbench.engine.cones.base import Scaling
from ipmbench.engine.linalg import cholesky, dense_columns, memory, pattern
from ipmbench.engine.linalg.sparse import Sparse, select_rows, transpose


class NormalEquations:
    """The last rows of A are x_j + w = u, one for each j in `bounded`. They are eliminated in closed form."""

    def __init__(self, matrix: Sparse, bounded: Indices) -> None:
        self.m = m = len(matrix.start) - 1 - len(bounded)
        self.bounded = bounded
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
        self.pattern = pattern.factor_pattern(elimination, *graph)
        self.order = elimination.order.astype(np.uint32)
        self.rows = select_rows(rows, self.order)
        self.columns = transpose(self.rows)
        self.dense_part = select_rows(dense, self.order)
        self.values = np.empty(self.pattern.value_start[-1])
        self.supernodal = len(self.pattern.first) - 1 < m
        self.triangular_solve = cholesky.solve_supernodal if self.supernodal else cholesky.solve_simplicial
        self.workspace = np.empty(np.diff(self.pattern.value_start).max() if self.supernodal else 0)

    def factor(self, scaling: Scaling) -> int:
        """Returns the number of small pivots."""
        d, self.share, self.inverse_sum = _eliminate_bounds(scaling.weights[0], self.bounded)
        diagonal = cholesky.assemble(self.pattern, self.rows, self.columns, d, self.values)
        if len(self.dense):
            v = _scaled_columns(self.dense_part, np.sqrt(d[self.dense]), diagonal)
        if self.supernodal:
            small = cholesky.factor_supernodal(self.pattern, self.values, diagonal, self.workspace)
        else:
            small = cholesky.factor_simplicial(self.pattern, self.values, diagonal)
        if len(self.dense):
            for column in v:
                self.triangular_solve(self.pattern, self.values, column, False)
            self.product_form = dense_columns.factor(v.T.copy())
        return small

    def solve(self, r: Floats) -> Floats:
        y = _reduce(r, self.bounded_columns, self.share, self.order)
        self.triangular_solve(self.pattern, self.values, y, False)
        if len(self.dense):
            dense_columns.solve(self.product_form, y)
        self.triangular_solve(self.pattern, self.values, y, True)
        return _expand(y, r, self.bounded_columns, self.share, self.inverse_sum, self.order)


def _emptied(matrix: Sparse, rows: Indices) -> Sparse:
    lengths = np.diff(matrix.start)
    kept = np.ones(len(lengths), dtype=bool)
    kept[rows] = False
    entries = np.repeat(kept, lengths)
    start = np.append(0, np.cumsum(lengths * kept)).astype(np.uint32)
    return Sparse(start, matrix.column[entries], matrix.value[entries], matrix.width)


@compiled
def _scaled_columns(dense: Sparse, roots: Floats, diagonal: Floats) -> np.ndarray:
    """The dense columns times √D, one to a row. Adds their share to the diagonal."""
    v = np.zeros((dense.width, len(diagonal)))
    for i in range(len(diagonal)):
        for p in range(dense.start[i], dense.start[i + 1]):
            v[dense.column[p], i] = entry = dense.value[p] * roots[dense.column[p]]
            diagonal[i] += entry * entry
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


@compiled
def _reduce(r: Floats, columns: Sparse, share: Floats, order: Indices) -> Floats:
    m = len(order)
    reduced, ordered = r[:m].copy(), np.empty(m)
    for k in range(len(share)):
        weight = share[k] * r[m + k]
        for p in range(columns.start[k], columns.start[k + 1]):
            reduced[columns.column[p]] -= columns.value[p] * weight
    for i in range(m):
        ordered[i] = reduced[order[i]]
    return ordered


@compiled
def _expand(ordered: Floats, r: Floats, columns: Sparse, share: Floats, inverse_sum: Floats, order: Indices) -> Floats:
    m, y = len(order), np.empty(len(r))
    for i in range(m):
        y[order[i]] = ordered[i]
    for k in range(len(share)):
        total = 0.0
        for p in range(columns.start[k], columns.start[k + 1]):
            total += columns.value[p] * y[columns.column[p]]
        y[m + k] = r[m + k] * inverse_sum[k] - share[k] * total
    return y
