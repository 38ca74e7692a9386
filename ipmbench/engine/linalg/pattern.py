"""The symbolic analysis of AAᵀ: an ordering, and the fixed pattern of the Cholesky factor."""

from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import Indices, Ints, compiled, helper
from ipmbench.engine.linalg import dissection, ordering
from ipmbench.engine.linalg.sparse import Sparse

_WIDEST = 192  # columns of a supernode, which keeps an update in the cache
_SUPERNODAL_FROM = 24  # operations for each entry of the factor
# Operations for each entry of the matrix, from which a further ordering tends to save more than it costs.
_BY_FILL_FROM, _DISSECT_FROM = 500, 3000


class Pattern(NamedTuple):
    """A supernode is a run of columns with the same rows, stored as one column-major panel."""

    first: Indices  # of each supernode's columns
    row_start: Indices
    rows: Indices
    value_start: Indices
    owner: Indices  # the supernode of each column


class Elimination(NamedTuple):
    order: Ints
    parent: Ints
    counts: Ints  # of each column of the factor

    @property
    def operations(self) -> float:
        return float(np.square(self.counts, dtype=float).sum())


def analyse(rows: Sparse, columns: Sparse) -> tuple[Elimination, Ints, Ints]:
    """The better ordering of AAᵀ, and its graph."""
    start, neighbours = _graph(rows, columns)
    return best_elimination(start, neighbours), start, neighbours


def best_elimination(start: Ints, neighbours: Ints) -> Elimination:
    """Each further ordering is tried only where the factorisations cost far more than it does."""
    m, size = len(start) - 1, len(neighbours) + len(start)
    if not len(neighbours) or len(neighbours) == m * (m - 1):  # no edge, or every edge: all orders are alike
        return _eliminate(start, neighbours, np.arange(m))

    def greedy(stages: Ints, by_fill: bool) -> Elimination:
        return _eliminate(start, neighbours, ordering.greedy_order(start, neighbours, stages, by_fill))

    one_stage = np.zeros(m, np.int64)
    best = greedy(one_stage, by_fill=False)
    if best.operations > _BY_FILL_FROM * size:
        best = min(best, greedy(one_stage, by_fill=True), key=lambda one: one.operations)
    if best.operations > _DISSECT_FROM * size:
        best = min(best, greedy(dissection.separators(start, neighbours), by_fill=True), key=lambda one: one.operations)
    return best


def factor_pattern(elimination: Elimination, start: Ints, neighbours: Ints) -> Pattern:
    """Supernodal where the factor is dense enough for BLAS to pay, else one column to a supernode."""
    supernodal = elimination.operations > _SUPERNODAL_FROM * elimination.counts.sum()
    first = _supernodes(elimination) if supernodal else np.arange(len(start), dtype=np.uint32)
    return _fill_pattern(elimination, start, neighbours, first)


@compiled
def _graph(rows: Sparse, columns: Sparse) -> tuple[Ints, Ints]:
    m = len(rows.start) - 1
    start, seen = np.zeros(m + 1, np.int64), np.full(m, -1)
    neighbours = np.empty(4 * len(rows.column) + m, np.int64)
    size = 0
    for i in range(m):
        if size + m > len(neighbours):
            neighbours = np.concatenate((neighbours, np.empty_like(neighbours)))
        seen[i] = i
        for p in range(rows.start[i], rows.start[i + 1]):
            j = rows.column[p]
            for q in range(columns.start[j], columns.start[j + 1]):
                k = columns.column[q]
                if seen[k] != i:
                    seen[k], neighbours[size] = i, k
                    size += 1
        start[i + 1] = size
    return start, neighbours[:size]


@helper
def _inverse(order: Ints) -> Ints:
    position = np.empty_like(order)
    for k in range(len(order)):
        position[order[k]] = k
    return position


@helper
def _tree(start: Ints, neighbours: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The elimination tree and the column counts, by walking the subtree of each row."""
    m, position = len(order), _inverse(order)
    parent, counts, seen = np.full(m, -1), np.ones(m, np.int64), np.full(m, -1)
    for i in range(m):
        seen[i] = i
        for p in range(start[order[i]], start[order[i] + 1]):
            k = position[neighbours[p]]
            while k < i and seen[k] != i:
                seen[k] = i
                counts[k] += 1
                if parent[k] < 0:
                    parent[k] = i
                k = parent[k]
    return parent, counts


@compiled
def _eliminate(start: Ints, neighbours: Ints, order: Ints) -> Elimination:
    """The tree of an ordering, relabelled so that each subtree is contiguous."""
    parent, counts = _tree(start, neighbours, order)
    m = len(order)
    size = np.ones(m + 1, np.int64)  # the last entry, reached as index −1, stands for all the roots
    for k in range(m):
        size[parent[k]] += size[k]
    label, free = np.full(m + 1, -1), np.full(m + 1, m - 1)
    for k in range(m - 1, -1, -1):
        label[k] = free[parent[k]]
        free[parent[k]] -= size[k]
        free[k] = label[k] - 1
    result = Elimination(np.empty_like(order), np.empty_like(order), np.empty_like(order))
    for k in range(m):
        result.order[label[k]] = order[k]
        result.parent[label[k]] = label[parent[k]]
        result.counts[label[k]] = counts[k]
    return result


@compiled
def _supernodes(elimination: Elimination) -> Indices:
    """Join a column to the supernode of its child while that adds few explicit zeros."""
    parent, counts = elimination.parent, elimination.counts
    first = np.zeros(len(parent) + 1, np.uint32)
    count = width = zeros = 0
    for j in range(len(parent)):
        added = width * (counts[j] + 1 - counts[j - 1])
        allowed = (0.3 if width < 8 else 0.1) * (width + 1) * (counts[j] + width / 2)
        if j > 0 and parent[j - 1] == j and width < _WIDEST and (added == 0 or zeros + added <= allowed):
            width, zeros = width + 1, zeros + added
        else:
            first[count] = j
            count, width, zeros = count + 1, 1, 0
    first[count] = len(parent)
    return first[: count + 1]


@compiled
def _fill_pattern(elimination: Elimination, start: Ints, neighbours: Ints, first: Indices) -> Pattern:
    order, parent, counts = elimination
    m, count, position = len(order), len(first) - 1, _inverse(order)
    owner = np.empty(m, np.uint32)
    row_start, value_start = np.zeros(count + 1, np.uint32), np.zeros(count + 1, np.uint32)
    for s in range(count):
        owner[first[s] : first[s + 1]] = s
        width = np.int64(first[s + 1]) - first[s]
        height = width - 1 + counts[first[s + 1] - 1]
        row_start[s + 1], value_start[s + 1] = row_start[s] + height, value_start[s] + width * height
    rows, free, seen = np.empty(row_start[count], np.uint32), row_start.copy(), np.full(count, -1)
    for i in range(m):
        s = owner[i]
        rows[free[s]], seen[s] = i, i
        free[s] += 1
        for p in range(start[order[i]], start[order[i] + 1]):
            k = position[neighbours[p]]
            while k < i and seen[owner[k]] != i:
                s = owner[k]
                rows[free[s]], seen[s] = i, i
                free[s] += 1
                k = parent[first[s + 1] - 1]
    return Pattern(first, row_start, rows, value_start, owner)
