"""The Newton system, for any cone:  A dx = r_p,  Aᵀdy + ds = r_d,  scaled dx + scaled ds = g."""

import math
from typing import NamedTuple

from ipmbench.common.compiler import Floats, compiled
from ipmbench.engine.cones.base import Scaling
from ipmbench.engine.endings import Stall
from ipmbench.engine.linalg.sparse import plus, residual, row_norms, transposed_times
from ipmbench.engine.standard_form import StandardForm

_MOST_REFINEMENTS = 8
_LOST = 30  # times the allowed error: such a direction no longer lowers the residuals


class Direction(NamedTuple):
    dx: Floats
    dy: Floats
    ds: Floats
    scaled_dx: Floats
    scaled_ds: Floats

    def add(self, weight: float, other: "Direction") -> "Direction":
        """In place."""
        _add(self, weight, other)
        return self


@compiled
def _add(direction: Direction, weight: float, other: Direction) -> None:
    for k in range(len(direction)):
        mine, theirs = direction[k], other[k]
        for i in range(len(mine)):
            mine[i] += weight * theirs[i]


class NewtonSystem:
    """Solved through the normal equations, which leave all the error in A dx = r_p. Refinement removes it."""

    def __init__(self, form: StandardForm) -> None:
        self.matrix, self.solvers = form.matrix, form.linear_solvers()
        self.solver = next(self.solvers)
        self.row_weights = 1 / row_norms(form.matrix)
        self.small_pivots = self.refinements = self.lost_steps = 0
        self.lost = False
        self.factorisations = 0
        self.residual_size = 1.0  # of the first residuals, which the errors of later directions are set beside
        self.may_sharpen = True
        self.contradiction: Floats | None = None  # a y with Aᵀy ≈ 0, if the rows seem to contradict each other

    def factor(self, scaling: Scaling) -> None:
        self.scaling = scaling
        self.factorisations += 1
        self.lost_steps += self.lost
        self.lost = False
        try:
            self.small_pivots += self.solver.factor(scaling)
        except Stall:
            if not self._sharpen():
                raise

    def _sharpen(self) -> bool:
        """Change to a more accurate solver for the rest of the run, if there is one."""
        sharper = next(self.solvers, None) if self.may_sharpen else None
        if sharper:
            self.solver = sharper
            self.factor(self.scaling)
        return sharper is not None

    def solve(self, r_p: Floats, r_d: Floats, g: Floats, allowed_error: float) -> Direction:
        scaled_dx = g - self.scaling.scale_dual(r_d)
        dx = self.scaling.unscale_primal(scaled_dx)
        dy, pushed, scaled, unscaled = self.correction(residual(self.matrix, dx, r_p))
        dx += unscaled
        scaled_dx += scaled
        error = residual(self.matrix, dx, r_p) * self.row_weights
        size = math.sqrt(error.dot(error))
        if not math.isfinite(size):
            raise Stall("the Newton direction is not finite")
        if size > allowed_error:
            size = self._refine((dy, pushed, scaled_dx, dx), error, allowed_error)
        if size > _LOST * allowed_error:
            self.contradiction = self.solver.solve(residual(self.matrix, dx, r_p))
            # Rounding has not set in at the first step: there, the rows contradict each other.
            self.may_sharpen &= self.factorisations > 1
            if self._sharpen():
                return self.solve(r_p, r_d, g, allowed_error)
            self.lost |= size > _LOST * allowed_error * self.residual_size
        return Direction(dx, dy, r_d - pushed, scaled_dx, g - scaled_dx)

    def correction(self, error: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The dy that removes this error, Aᵀdy, and the change in dx, scaled and unscaled."""
        dy = self.solver.solve(error)
        pushed = transposed_times(self.matrix, dy)
        scaled = self.scaling.scale_dual(pushed)
        return dy, pushed, scaled, self.scaling.unscale_primal(scaled)

    def _refine(self, solution: tuple[Floats, ...], error: Floats, allowed_error: float) -> float:
        """Generalised conjugate residuals, with the factor as preconditioner. Returns the error left."""
        basis: list[tuple[Floats, tuple[Floats, ...]]] = []
        size, slow = math.sqrt(error.dot(error)), 0
        while size > allowed_error and slow < 2 and len(basis) < _MOST_REFINEMENTS:
            self.refinements += 1
            parts: tuple[Floats, ...] = self.correction(error / self.row_weights)
            effect = residual(self.matrix, parts[-1], 0 * error) * -self.row_weights
            fresh = effect.dot(effect)
            for old_effect, old_parts in basis:
                overlap = -effect.dot(old_effect) / old_effect.dot(old_effect)
                effect = plus(effect, overlap, old_effect)
                parts = tuple(plus(new, overlap, old) for new, old in zip(parts, old_parts, strict=True))
            if not effect.dot(effect) > 1e-20 * fresh:
                break
            basis.append((effect, parts))
            weight = error.dot(effect) / effect.dot(effect)
            error = plus(error, -weight, effect)
            before, size = size, math.sqrt(error.dot(error))
            if size > 0.99 * before:
                return before
            slow += size > 0.5 * before
            for total, part in zip(solution, parts, strict=True):
                total += weight * part
        return size
