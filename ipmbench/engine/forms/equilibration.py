"""Scaling of an LP. It changes the central path from x = s = e, and so the counts."""

import math

import numpy as np

from ipmbench.common.compiler import Floats, compiled
from ipmbench.engine.forms.bounded import Bounded

_PASSES = 3


@compiled
def scale_factors(lp: Bounded) -> tuple[Floats, Floats]:
    """Bring the geometric mean of the extreme entries of each row and column to 1."""
    a, m, n = lp.matrix, len(lp.row_lower), len(lp.c)
    row_scale, column_scale = np.ones(m), np.ones(n)
    for _ in range(_PASSES):
        least, most = np.full(n, math.inf), np.zeros(n)
        for i in range(m):
            if lp.row_lower[i] == -math.inf and lp.row_upper[i] == math.inf:
                continue
            low, high = math.inf, 0.0
            for p in range(a.start[i], a.start[i + 1]):
                j = a.column[p]
                if lp.lower[j] != lp.upper[j]:
                    entry = abs(a.value[p]) * column_scale[j]
                    low, high = min(low, entry), max(high, entry)
            if high > 0:
                row_scale[i] = 1 / math.sqrt(max(low, 1e-8 * high) * high)
            for p in range(a.start[i], a.start[i + 1]):
                j, entry = a.column[p], abs(a.value[p]) * row_scale[i]
                least[j], most[j] = min(least[j], entry), max(most[j], entry)
        for j in range(n):
            if most[j] > 0:
                column_scale[j] = 1 / math.sqrt(max(least[j], 1e-8 * most[j]) * most[j])
    return row_scale, column_scale


def starting_sizes(b: Floats, c: Floats) -> tuple[float, float]:
    """Guesses at the sizes of x and s."""
    return _size(b), _size(c)


def _size(vector: Floats) -> float:
    return math.sqrt(vector @ vector / max(len(vector), 1)) or 1.0
