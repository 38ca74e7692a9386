import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from ipmbench.engine.linalg import dissection, ordering


def lists_of(matrix):
    graph = sparse.csr_array(sparse.triu(matrix, 1) + sparse.triu(matrix, 1).T)
    return graph.indptr.astype(np.int64), graph.indices.astype(np.int64)


def grid(side):
    path = sparse.diags([-1.0, 2.1, -1.0], [-1, 0, 1], shape=(side, side))
    return sparse.csc_array(sparse.kronsum(path, path))


def fill(matrix, order=None):
    """By SuperLU, under the given order or its own minimum degree."""
    ordered = matrix if order is None else matrix[order][:, order]
    return splu(ordered.tocsc(), "MMD_AT_PLUS_A" if order is None else "NATURAL", diag_pivot_thresh=0).L.nnz


@pytest.mark.parametrize("by_fill", [False, True])
@pytest.mark.parametrize("dissect", [False, True])
def test_a_grid_fills_no_more_than_under_superlus_ordering(by_fill, dissect):
    matrix = grid(60)
    graph = lists_of(matrix)
    stages = dissection.separators(*graph) if dissect else np.zeros(3600, np.int64)
    assert fill(matrix, ordering.greedy_order(*graph, stages, by_fill, np.inf)) <= 1.25 * fill(matrix)


def test_separators_are_small_and_cut():
    matrix = grid(60)
    inside = dissection.separators(*lists_of(matrix)) == 0
    labels = sparse.csgraph.connected_components(matrix[inside][:, inside])[1]
    assert (np.bincount(labels).max() <= 400, (~inside).sum() < 450) == (True, True)


@pytest.mark.parametrize("seed", range(40))
def test_any_graph_gets_a_permutation(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 500))
    a = sparse.random(n, n, min(1.0, rng.choice([0.3, 1, 3]) / n), random_state=seed, format="lil")
    a[0, :] = seed % 3 == 0  # a hub
    graph = lists_of(a + a @ a.T)
    stages = dissection.separators(*graph) if seed % 2 else np.zeros(n, np.int64)
    assert sorted(ordering.greedy_order(*graph, stages, seed % 4 < 2, np.inf)) == list(range(n))
