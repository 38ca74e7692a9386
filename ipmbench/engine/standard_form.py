"""min cᵀx with Ax = b and x in a cone: the one form that the methods see."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ipmbench.common.compiler import Floats, Indices
from ipmbench.engine.cones.base import Cone
from ipmbench.engine.cones.orthant import Orthant
from ipmbench.engine.cones.semidefinite import Semidefinite
from ipmbench.engine.linalg.choice import dense_solvers, sparse_solvers
from ipmbench.engine.linalg.solver import LinearSolver
from ipmbench.engine.linalg.sparse import Sparse


@dataclass(frozen=True)
class StandardForm:
    matrix: Sparse
    b: Floats
    c: Floats
    # From (x, y, t) to the problem as it was read: the point (x, y)/t, or the rays if t = 0.
    recover: Callable[[Floats, Floats, float], tuple[Floats, Floats]]
    orthant: int  # x begins with this many nonnegative entries,
    batches: list[tuple[int, int]] = field(default_factory=list)  # then (order, count) of matrix blocks
    bounded: Indices = field(default_factory=lambda: np.empty(0, np.uint32))  # see linalg/augmented.py

    def cone(self) -> Cone:
        return Semidefinite(self.orthant, self.batches) if self.batches else Orthant(self.orthant)

    def linear_solvers(self) -> Iterator[LinearSolver]:
        if self.batches:
            return dense_solvers(self.matrix, self.orthant, self.batches)
        return sparse_solvers(self.matrix, self.bounded, 0, None)

    def with_leading_variable(self) -> "StandardForm":
        """The same problem with one more nonnegative variable in front, which appears nowhere."""
        one = np.uint32(1)
        matrix = self.matrix._replace(column=self.matrix.column + one, width=self.matrix.width + 1)
        c = np.concatenate([[0.0], self.c])
        return replace(self, matrix=matrix, c=c, orthant=self.orthant + 1, bounded=self.bounded + one)

    def normalised(self, primal: float, dual: float) -> "StandardForm":
        """The same problem in units in which x = primal·e and s = dual·e become e."""

        def recover(x: Floats, y: Floats, t: float) -> tuple[Floats, Floats]:
            return self.recover(x * primal, y * dual, t)

        return replace(self, b=self.b / primal, c=self.c / dual, recover=recover)
