"""The check of a linear program's point, on its rows and bounds as they were read."""

import math

from ipmbench.common.compiler import Floats, compiled
from ipmbench.engine.check import LOCAL_ROOM, ROUNDING, Check, Errors
from ipmbench.engine.linear.certificates import DualRay, PrimalRay
from ipmbench.engine.linear.sides import Scales, Sides, products, scales_of, sides_of
from ipmbench.problems.model import LinearProblem

_SUM_ROOM = 30 * ROUNDING  # of a row's terms: what solving for x and summing the row may lose


class LinearCheck(Check):
    def __init__(self, problem: LinearProblem) -> None:
        self.problem, self.sides = problem, sides_of(problem)
        self.scales = scales_of(self.sides)

    def errors(self, x: Floats, y: Floats) -> Errors:
        return self.errors_with(self.sides.c, float(self.sides.c @ x), 0.0, x, y)

    def errors_with(self, gradient: Floats, cost: float, curvature: float, x: Floats, y: Floats) -> Errors:
        """For an objective with this value and gradient at x, whose dual objective is lower by `curvature`."""
        objective = (-cost if self.problem.maximise else cost) + self.problem.offset
        sides, size = self.sides._replace(c=gradient), 1 + min(abs(cost), abs(objective))
        primal, dual, dual_objective, doubt, own_primal = _measure(sides, self.scales, x, y)
        own_dual = _own_dual_error(sides, self.scales, x, y)
        gap = max(abs(cost - dual_objective + curvature), doubt) / size
        return Errors(objective, max(primal, own_primal), max(dual, own_dual), gap, max(gap, primal, dual))

    def dual_ray(self) -> DualRay:
        return DualRay(self.sides, self.scales)

    def primal_ray(self) -> PrimalRay:
        return PrimalRay(self.sides, self.scales)


@compiled
def _measure(sides: Sides, scales: Scales, x: Floats, y: Floats) -> tuple[float, float, float, float, float]:
    """The largest relative violations, the dual objective, how far the violations could move an objective,
    and the largest primal violation in its own units."""
    values, multipliers, value_terms, multiplier_terms = products(sides, x, y)
    primal = dual = dual_objective = doubt = own = 0.0
    lower, upper, m, room = sides.lower, sides.upper, len(y), LOCAL_ROOM
    for i in range(len(values)):
        doubt += 0 * values[i]  # so that a NaN is not lost
        violation, bound = max(lower[i] - values[i], values[i] - upper[i]), abs(min(max(values[i], lower[i]), upper[i]))
        if violation > 0:
            local = room * (scales.units[i] + bound) + value_terms[i] / room
            primal = max(primal, violation / min(scales.b_size, local))
            doubt += violation * abs(multipliers[i])
            # Large terms excuse only their rounding, or rows that contradict each other could hide behind them.
            beyond_rounding = violation - _SUM_ROOM * value_terms[i]
            own = max(own, beyond_rounding / (bound + min(scales.units[i], scales.primal[i])))
            own = max(own, violation / (room * (scales.primal[i] + value_terms[i])))
        bound = lower[i] if multipliers[i] > 0 else upper[i]
        if math.isfinite(bound):
            dual_objective += multipliers[i] * bound
        else:
            local = room * (1 + (abs(sides.c[i - m]) if i >= m else 0.0)) + multiplier_terms[i] / room
            dual = max(dual, abs(multipliers[i]) / min(scales.c_size, local))
            doubt += abs(multipliers[i] * values[i])
    return primal, dual, dual_objective + 0 * doubt, doubt, own


@compiled
def _own_dual_error(sides: Sides, scales: Scales, x: Floats, y: Floats) -> float:
    """The largest wrong reduced cost in its column's own units.

    A multiplier of the wrong sign is dropped first, so that it is weighed by its row's entries.
    """
    signed, m, worst = y.copy(), len(y), 0.0
    for i in range(m):
        if math.isinf(sides.lower[i] if y[i] > 0 else sides.upper[i]):
            signed[i] = 0.0
    _, multipliers, _, terms = products(sides, x, signed)
    for k in range(m, len(multipliers)):
        if math.isinf(sides.lower[k] if multipliers[k] > 0 else sides.upper[k]):
            worst = max(worst, abs(multipliers[k]) / (LOCAL_ROOM * (scales.dual[k] + terms[k])))
    return worst
