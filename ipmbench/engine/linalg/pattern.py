"""The symbolic analysis: an ordering, and the fixed pattern of the factor."""

from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import Indices, Ints, compiled, dot, helper, in_place
from ipmbench.engine.linalg import dissection, ordering
from ipmbench.engine.linalg.sparse import Sparse

WIDEST = 192  # columns of a supernode, which keeps an update in the cache
# Operations for each entry of the matrix, from which a further ordering tends to save more than it costs.
_BY_FILL_FROM, _DISSECT_FROM = 500, 3000


class Pattern(NamedTuple):
    """A supernode is a run of columns with the same rows, stored as one column-major panel."""

    first: Indices  # of each supernode's columns
    row_start: Indices
    rows: Indices
    value_start: Indices
    owner: Indices  # the supernode of each column


class Graph(NamedTuple):
    start: Ints
    neighbours: Ints


class Elimination(NamedTuple):
    order: Ints
    parent: Ints
    counts: Ints  # of each column of the factor

    @property
    def operations(self) -> float:
        counts = self.counts.astype(float)
        return dot(counts, counts)


def by_degree(graph: Graph, budget: float = np.inf) -> Elimination | None:
    """None if it would take more operations than the budget."""
    m = len(graph.start) - 1
    if len(graph.neighbours) in (0, m * (m - 1)):  # no edge, or every edge: all orders are alike
        return _eliminate(*graph, np.arange(m))
    return _greedy(graph, np.zeros(m, np.int64), False, budget)


def improved(best: Elimination, graph: Graph) -> Elimination:
    """Each further ordering is tried only where the factorisations cost far more than it does."""
    m, size = len(best.order), len(graph.neighbours) + len(graph.start)
    for threshold, dissects in ((_BY_FILL_FROM, False), (_DISSECT_FROM, True)):
        if best.operations > threshold * size and len(graph.neighbours) < m * (m - 1):
            stages = dissection.separators(*graph) if dissects else np.zeros(m, np.int64)
            other = _greedy(graph, stages, True, best.operations)
            best = other if other and other.operations < best.operations else best
    return best


def _greedy(graph: Graph, stages: Ints, by_fill: bool, budget: float) -> Elimination | None:
    order = ordering.greedy_order(*graph, stages, by_fill, budget)
    return _eliminate(*graph, order) if len(order) else None


def factor_pattern(elimination: Elimination, graph: Graph, supernodal: bool) -> Pattern:
    first = _supernodes(elimination) if supernodal else np.arange(len(graph.start), dtype=np.uint32)
    return _fill_pattern(elimination, *graph, first)


def graph_of(rows: Sparse, columns: Sparse, links: Sparse) -> Graph:
    """Of `rows` times `columns`, plus `links`."""
    start = np.zeros(len(rows.start), np.int64)
    for room in (4 * len(rows.column) + len(links.column), None):  # a guess, and then the count
        neighbours = np.empty(start[-1] if room is None else room, np.int64)
        _find_neighbours(rows, columns, links, start, neighbours, np.zeros_like(start))
        if start[-1] <= len(neighbours):
            break
    return Graph(start, neighbours[: start[-1]])


@in_place
def _find_neighbours(rows: Sparse, columns: Sparse, links: Sparse, start: Ints, neighbours: Ints, seen: Ints) -> None:
    """What has no room is only counted."""
    size = 0
    for i in range(len(start) - 1):
        seen[i] = i + 1
        for p in range(rows.start[i], rows.start[i + 1]):
            j = rows.column[p]
            for q in range(columns.start[j], columns.start[j + 1]):
                k = columns.column[q]
                if seen[k] <= i:
                    if size < len(neighbours):
                        neighbours[size] = k
                    seen[k], size = i + 1, size + 1
        for p in range(links.start[i], links.start[i + 1]):  # no product joins nodes that a link does
            if size < len(neighbours):
                neighbours[size] = links.column[p]
            size += 1
        start[i + 1] = size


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
        if j > 0 and parent[j - 1] == j and width < WIDEST and (added == 0 or zeros + added <= allowed):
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
