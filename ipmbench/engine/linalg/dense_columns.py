"""Dense columns, kept out of the sparse factor and added back in product form.

L Lᵀ + V Vᵀ = L (I + Z Zᵀ) Lᵀ with Z = L⁻¹V, and each column of Z adds a triangular factor that two
vectors describe (Goldfarb and Scheinberg's product-form Cholesky). Unlike the Woodbury
formula, this stays accurate when the sparse part alone is singular.
"""

from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import FloatGrid, Floats, Indices, compiled

_MOST = 200
_SHORTEST = 50


class ProductForm(NamedTuple):
    p: FloatGrid
    beta: FloatGrid
    d: Floats


def choose(lengths: Indices, m: int) -> Indices:
    """The longest columns, as many as make a rough count of the work least."""
    if lengths.max(initial=0) < _SHORTEST:
        return np.empty(0, np.uint32)
    longest = np.argsort(-lengths.astype(np.int64), kind="stable")[: _MOST + 1]
    clique = np.append(lengths[longest], 0.0)[: _MOST + 1]
    k = np.arange(len(clique))
    work = clique**3 / 30 + 10 * clique**2 + m * k * (k + 60.0)
    best = int(work.argmin())
    return longest[: best if 2 * work[best] < work[0] else 0].astype(np.uint32)


@compiled
def factor(z: FloatGrid) -> ProductForm:
    """Factor I + Z Zᵀ, overwriting Z."""
    m, k = z.shape
    beta, d, t, sums = np.empty((m, k)), np.ones(m), np.ones(k), np.zeros((k, k))
    for i in range(m):
        for a in range(k):
            p = z[i, a]
            grown = t[a] + p * p / d[i]
            beta[i, a] = weight = p / (d[i] * grown)
            d[i] *= grown / t[a]
            t[a] = grown
            for b in range(np.uint64(a + 1), np.uint64(k)):
                z[i, b] -= p * sums[a, b]
                sums[a, b] += weight * z[i, b]
    return ProductForm(z, beta, d)
