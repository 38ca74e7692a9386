"""A slower, sharper way to solve A D Aᵀ y = r, for when forming the product has lost too much.

With B = A√D, it factors [−αI Bᵀ; B δI] by LU with partial pivoting, which does not square B's condition.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ipmbench.common.compiler import Floats
from ipmbench.engine.cones.base import Scaling
from ipmbench.engine.endings import Stall
from ipmbench.engine.linalg.sparse import Sparse, row_norms, to_scipy

_ALPHA = 1e-8  # near the least singular value that matters, once the rows of B have norm 1
_SHIFT = 1e-24  # of the diagonal of BBᵀ, for dependent rows


class AugmentedSystem:
    def __init__(self, matrix: Sparse) -> None:
        self.matrix = matrix

    def factor(self, scaling: Scaling) -> int:
        a, (m, n) = self.matrix, (len(self.matrix.start) - 1, self.matrix.width)
        values = a.value * scaling.weights[0][a.column]
        self.norms = row_norms(a._replace(value=values))
        b = to_scipy(a._replace(value=values / np.repeat(self.norms, np.diff(a.start))))
        blocks = [[-_ALPHA * sparse.eye_array(n), b.T], [b, _SHIFT / _ALPHA * sparse.eye_array(m)]]
        try:
            self.lu = splu(sparse.block_array(blocks, format="csc"))
        except RuntimeError:
            raise Stall("the Newton system is singular") from None
        return 0

    def solve(self, r: Floats) -> Floats:
        n = self.matrix.width
        return self.lu.solve(np.concatenate([np.zeros(n), r / self.norms]))[n:] / (_ALPHA * self.norms)
