"""The check of a linear program, on its rows and bounds as they were read."""

import math

import numpy as np

from ipmbench.common.compiler import Floats, Indices, compiled
from ipmbench.engine.check.base import NO_RAY, SIGNIFICANCE, Check, Errors, RayErrors
from ipmbench.problems.model import LinearProblem


class LinearCheck(Check):
    def __init__(self, problem: LinearProblem) -> None:
        self.problem, self.c = problem, problem.minimised_costs
        self.matrix = problem.matrix
        self.rows = (
            self.matrix.indptr.astype(np.uint32),
            self.matrix.indices.astype(np.uint32),
            self.matrix.data,
        )
        # Rows and columns are treated alike: (Ax, x) lies between these, with multipliers (y, c − Aᵀy).
        self.lower = np.concatenate([problem.row_lower, problem.lower])
        self.upper = np.concatenate([problem.row_upper, problem.upper])
        self.b_size = 1 + max(_largest_finite(self.lower), _largest_finite(self.upper))
        self.c_size = 1 + _largest_finite(self.c)

    def errors(self, x: Floats, y: Floats) -> Errors:
        values, multipliers = _products(*self.rows, self.c, x, y)
        primal, dual, dual_objective, doubt = _measure(values, multipliers, self.lower, self.upper)
        cost = float(self.c @ x)
        objective = (-cost if self.problem.maximise else cost) + self.problem.offset
        gap = max(abs(cost - dual_objective), doubt) / (1 + min(abs(cost), abs(objective)))
        return Errors(objective, primal / self.b_size, dual / self.c_size, gap)

    def dual_ray(self, y: Floats, cut: float) -> RayErrors:
        if (self.lower > self.upper).any():
            return RayErrors(0.0, 0.0)
        leaned_on = np.where(y > 0, self.problem.row_lower, self.problem.row_upper)
        y = np.where(np.isfinite(leaned_on), _cut(y, cut), 0.0)
        multipliers = _products(*self.rows, 0 * self.c, self.c, y)[1]
        bounds = np.where(multipliers > 0, self.lower, self.upper)
        backed = np.isfinite(bounds)
        gain = float(multipliers[backed] @ bounds[backed])
        if not gain > SIGNIFICANCE * (abs(multipliers[backed]) @ abs(bounds[backed])):
            return NO_RAY
        terms = abs(self._magnitudes(self.c, y)[1])
        return _ray_errors(abs(multipliers[~backed]), terms[~backed], gain)

    def primal_ray(self, x: Floats, cut: float) -> RayErrors:
        x = np.where(np.isinf(np.where(x > 0, self.problem.upper, self.problem.lower)), _cut(x, cut), 0.0)
        gain = -float(self.c @ x)
        if not gain > SIGNIFICANCE * (abs(self.c) @ abs(x)):
            return NO_RAY
        change = self.matrix @ x
        blocked = np.isfinite(np.where(change > 0, self.problem.row_upper, self.problem.row_lower))
        return _ray_errors(abs(change[blocked]), self._magnitudes(x, 0 * change)[0][: len(change)][blocked], gain)

    def _magnitudes(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The products, with every term taken positive."""
        start, column, value = self.rows
        return _products(start, column, abs(value), 0 * self.c, abs(x), abs(y))


def _cut(ray: Floats, cut: float) -> Floats:
    return np.where(abs(ray) > cut * abs(ray).max(initial=0), ray, 0.0)


def _ray_errors(violations: Floats, terms: Floats, gain: float) -> RayErrors:
    shares = violations[violations > 0] / terms[violations > 0]
    return RayErrors(float(violations.max(initial=0) / gain), float(shares.max(initial=0)))


@compiled
def _largest_finite(values: Floats) -> float:
    largest = 0.0
    for value in values:
        if largest < abs(value) < math.inf:
            largest = abs(value)
    return largest


@compiled
def _products(start: Indices, column: Indices, value: Floats, c: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """(Ax, x) and (y, c − Aᵀy)."""
    values, multipliers = np.concatenate((y, x)), np.concatenate((y, c))
    reduced_costs = multipliers[len(y) :]
    for i in range(len(y)):
        total = 0.0
        for p in range(start[i], start[i + 1]):
            total += value[p] * x[column[p]]
            reduced_costs[column[p]] -= value[p] * y[i]
        values[i] = total
    return values, multipliers


@compiled
def _measure(values: Floats, multipliers: Floats, lower: Floats, upper: Floats) -> tuple[float, float, float, float]:
    """The largest violations, the dual objective, and how far the violations could move an objective."""
    primal = dual = dual_objective = doubt = 0.0
    for i in range(len(values)):
        violation = max(lower[i] - values[i], values[i] - upper[i], 0.0)
        primal = max(primal, violation)
        doubt += violation * abs(multipliers[i]) + 0 * values[i]  # so that a NaN is not lost
        bound = lower[i] if multipliers[i] > 0 else upper[i]
        if math.isfinite(bound):
            dual_objective += multipliers[i] * bound
        else:
            dual = max(dual, abs(multipliers[i]))
            doubt += abs(multipliers[i] * values[i])
    return primal, dual, dual_objective + 0 * doubt, doubt
