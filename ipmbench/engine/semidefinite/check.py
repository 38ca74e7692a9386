"""The check of a semidefinite program."""

import math

import numpy as np

from ipmbench.common.compiler import Floats
from ipmbench.engine.check import LOCAL_ROOM, NO_RAY, SIGNIFICANCE, Check, Errors, RayErrors, without_noise
from ipmbench.engine.semidefinite.layout import Layout
from ipmbench.problems.model import SemidefiniteProblem


class SemidefiniteCheck(Check):
    def __init__(self, problem: SemidefiniteProblem) -> None:
        self.problem, self.layout = problem, Layout(problem)
        self.posed_as_dual = problem.posed_as_dual
        self.matrix, self.transposed = self.layout.matrix, self.layout.matrix.T
        self.b, self.c = problem.b, self.layout.c
        self.b_size, self.c_size = 1 + abs(self.b).max(), 1 + abs(self.c).max()
        self.magnitudes = abs(self.matrix)
        largest = self.magnitudes.max(axis=1).toarray().ravel()
        self.row_room = LOCAL_ROOM * (np.where((largest > 0) & (largest < 1), largest, 1.0) + abs(self.b))

    def errors(self, x: Floats, y: Floats) -> Errors:
        if not math.isfinite(x.sum() + y.sum()):
            return Errors(math.nan, math.nan, math.nan, math.nan)
        residual, s = self.matrix @ x - self.b, self.c - self.transposed @ y
        x_depth, x_doubt = self._outside(x, s, x, self.b_size)
        s_depth, s_doubt = self._outside(s, x, self.c, self.c_size)
        row_scales = np.minimum(self.b_size, self.row_room + self.magnitudes @ abs(x) / LOCAL_ROOM)
        cost, dual_objective = float(self.c @ x), float(self.b @ y)
        objective = -dual_objective if self.problem.posed_as_dual else cost
        doubt = abs(float(residual @ y)) + x_doubt + s_doubt
        return Errors(
            objective,
            float(max((abs(residual) / row_scales).max(), x_depth)),
            s_depth,
            max(abs(cost - dual_objective), doubt) / (1 + abs(objective)),
        )

    def _outside(
        self, point: Floats, partner: Floats, data: Floats | None = None, size: float = 1.0
    ) -> tuple[float, float]:
        """The most negative eigenvalue over `size`, or over its block's own scale in `data` if that is less;
        and the size of the negative part's product with `partner`."""
        depth = doubt = 0.0
        stacks = map(self.layout.stacks, (point, partner, point if data is None else data))
        for stack, other, given in zip(*stacks, strict=True):
            try:
                np.linalg.cholesky(stack)
            except np.linalg.LinAlgError:
                values, vectors = np.linalg.eigh(stack)
                own_scales = LOCAL_ROOM * (1 + abs(given).max(axis=(1, 2))) + values[:, -1].clip(0) / LOCAL_ROOM
                depth = max(depth, -float((values[:, 0] / np.minimum(size, own_scales)).min()))
                doubt += float(abs(np.minimum(values, 0) * (vectors * (other @ vectors)).sum(axis=1)).sum())
        return depth, doubt

    def dual_ray(self, y: Floats, cut: float) -> RayErrors:
        y = without_noise(y, cut)
        gain = float(self.b @ y)
        if not gain > SIGNIFICANCE * (abs(self.b) @ abs(y)):
            return NO_RAY
        s = -(self.transposed @ y)
        balanced = s / np.maximum(self._envelope(abs(self.transposed) @ abs(y)), 1e-150)
        return RayErrors(self._outside(s, s)[0] / gain, self._outside(balanced, s)[0])

    def primal_ray(self, x: Floats, cut: float) -> RayErrors:
        x, floor = x.copy(), cut * abs(x).max()
        for stack in self.layout.stacks(x):
            kept = stack.diagonal(axis1=1, axis2=2) > floor
            stack *= kept[:, :, None] & kept[:, None, :]
        gain = -self.c @ x
        if not gain > SIGNIFICANCE * (abs(self.c) @ abs(x)):
            return NO_RAY
        change, envelope = abs(self.matrix @ x), np.maximum(self._envelope(x), 1e-150)
        cancellation = (change / np.maximum(self.magnitudes @ envelope, 1e-300)).max()
        violation = max(change.max(), self._outside(x, x)[0]) / gain
        return RayErrors(float(violation), float(max(cancellation, self._outside(x / envelope, x)[0])))

    def _envelope(self, point: Floats) -> Floats:
        """√(xᵢᵢxⱼⱼ) at each position: the scale of that entry in a semidefinite matrix."""
        envelope = np.empty_like(point)
        for target, stack in zip(self.layout.stacks(envelope), self.layout.stacks(point), strict=True):
            roots = np.sqrt(abs(stack.diagonal(axis1=1, axis2=2)))
            target[:] = roots[:, :, None] * roots[:, None, :]
        return envelope
