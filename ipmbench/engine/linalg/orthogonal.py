"""A slower, sharper way to solve a Schur complement system: QR of the scaled Aᵢ, never forming M."""

import numpy as np
from scipy import linalg

from ipmbench.common.compiler import Floats
from ipmbench.engine.cones.base import Scaling
from ipmbench.engine.linalg.sparse import Sparse

_SHIFT = 1e-13  # of each column's norm, for dependent constraints


class OrthogonalFactor:
    def __init__(self, matrix: Sparse) -> None:
        self.matrix = matrix

    def factor(self, scaling: Scaling) -> int:
        a, m = self.matrix, len(self.matrix.start) - 1
        scaled = np.zeros((m, a.width + m))
        for i in range(m):
            row, entries = np.zeros(a.width), slice(a.start[i], a.start[i + 1])
            row[a.column[entries]] = a.value[entries]
            scaled[i, : a.width] = scaling.scale_dual(row)
        norms = np.linalg.norm(scaled, axis=1)
        scaled[:, a.width :] = np.diag(_SHIFT * np.where(norms > 0, norms, 1.0))
        self.upper = linalg.qr(scaled.T, overwrite_a=True, mode="raw", check_finite=False)[1]
        return 0

    def solve(self, r: Floats) -> Floats:
        return linalg.cho_solve((self.upper, False), r, check_finite=False)

    def sharper(self) -> None:
        return None
