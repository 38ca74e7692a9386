"""The check of a linear program, on its rows and bounds as they were read."""

import math

import numpy as np

from ipmbench.common.compiler import Floats, Indices, compiled
from ipmbench.engine.check import LOCAL_ROOM, NO_RAY, SIGNIFICANCE, Check, Errors, RayErrors, without_noise
from ipmbench.problems.model import LinearProblem


class LinearCheck(Check):
    def __init__(self, problem: LinearProblem) -> None:
        self.problem, self.c = problem, problem.minimised_costs
        a = problem.matrix
        self.rows = a.indptr.astype(np.uint32), a.indices.astype(np.uint32), a.data
        # Rows and columns are treated alike: (Ax, x) lies between these, with multipliers (y, c − Aᵀy).
        self.lower = np.concatenate([problem.row_lower, problem.lower])
        self.upper = np.concatenate([problem.row_upper, problem.upper])
        b_size = 1 + max(_largest_finite(self.lower), _largest_finite(self.upper))
        self.sizes = b_size, 1 + _largest_finite(self.c)
        self.units = _units(self.rows[0], self.rows[2], len(self.c))

    def errors(self, x: Floats, y: Floats) -> Errors:
        products = _products(*self.rows, self.c, x, y)
        primal, dual, dual_objective, doubt = _measure(
            *products, self.lower, self.upper, self.units, self.c, *self.sizes, LOCAL_ROOM
        )
        cost = float(self.c @ x)
        objective = (-cost if self.problem.maximise else cost) + self.problem.offset
        gap = max(abs(cost - dual_objective), doubt) / (1 + min(abs(cost), abs(objective)))
        return Errors(objective, primal, dual, gap)

    def dual_ray(self, y: Floats, cut: float) -> RayErrors:
        if (self.lower > self.upper).any():
            return RayErrors(0.0, 0.0)
        leaned_on = np.where(y > 0, self.problem.row_lower, self.problem.row_upper)
        y = np.where(np.isfinite(leaned_on), without_noise(y, cut), 0.0)
        _, multipliers, _, terms = _products(*self.rows, 0 * self.c, self.c, y)
        bounds = np.where(multipliers > 0, self.lower, self.upper)
        backed = np.isfinite(bounds)
        gain = float(multipliers[backed] @ bounds[backed])
        if not gain > SIGNIFICANCE * (abs(multipliers[backed]) @ abs(bounds[backed])):
            return NO_RAY
        return _ray_errors(abs(multipliers[~backed]), terms[~backed], gain)

    def primal_ray(self, x: Floats, cut: float) -> RayErrors:
        x = np.where(np.isinf(np.where(x > 0, self.problem.upper, self.problem.lower)), without_noise(x, cut), 0.0)
        gain = -float(self.c @ x)
        if not gain > SIGNIFICANCE * (abs(self.c) @ abs(x)):
            return NO_RAY
        m = len(self.problem.row_lower)
        values, _, terms, _ = _products(*self.rows, self.c, x, np.zeros(m))
        blocked = np.isfinite(np.where(values[:m] > 0, self.problem.row_upper, self.problem.row_lower))
        return _ray_errors(abs(values[:m][blocked]), terms[:m][blocked], gain)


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
def _units(start: Indices, value: Floats, n: int) -> Floats:
    """1 for each row and column, or a row's largest entry if that is smaller."""
    units = np.ones(len(start) - 1 + n)
    for i in range(len(start) - 1):
        largest = 0.0
        for p in range(start[i], start[i + 1]):
            largest = max(largest, abs(value[p]))
        units[i] = largest if 0 < largest < 1 else 1.0
    return units


@compiled
def _products(
    start: Indices, column: Indices, value: Floats, c: Floats, x: Floats, y: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """(Ax, x) and (y, c − Aᵀy); and both again with every term taken positive."""
    values, multipliers = np.concatenate((y, x)), np.concatenate((y, c))
    value_terms, multiplier_terms = np.abs(values), np.abs(multipliers)
    reduced_costs, cost_terms = multipliers[len(y) :], multiplier_terms[len(y) :]
    for i in range(len(y)):
        total = terms = 0.0
        for p in range(start[i], start[i + 1]):
            j = column[p]
            total += value[p] * x[j]
            terms += abs(value[p] * x[j])
            reduced_costs[j] -= value[p] * y[i]
            cost_terms[j] += abs(value[p] * y[i])
        values[i], value_terms[i] = total, terms
    return values, multipliers, value_terms, multiplier_terms


@compiled
def _measure(
    values: Floats,
    multipliers: Floats,
    value_terms: Floats,
    multiplier_terms: Floats,
    lower: Floats,
    upper: Floats,
    units: Floats,
    c: Floats,
    b_size: float,
    c_size: float,
    room: float,
) -> tuple[float, float, float, float]:
    """The largest relative violations, the dual objective, and how far the violations could move an objective."""
    primal = dual = dual_objective = doubt = 0.0
    m = len(values) - len(c)
    for i in range(len(values)):
        doubt += 0 * values[i]  # so that a NaN is not lost
        nearest = min(max(values[i], lower[i]), upper[i])
        violation = max(lower[i] - values[i], values[i] - upper[i])
        if violation > 0:
            primal = max(primal, violation / min(b_size, room * (units[i] + abs(nearest)) + value_terms[i] / room))
            doubt += violation * abs(multipliers[i])
        bound = lower[i] if multipliers[i] > 0 else upper[i]
        if math.isfinite(bound):
            dual_objective += multipliers[i] * bound
        else:
            scale = room * (1 + (abs(c[i - m]) if i >= m else 0.0)) + multiplier_terms[i] / room
            dual = max(dual, abs(multipliers[i]) / min(c_size, scale))
            doubt += abs(multipliers[i] * values[i])
    return primal, dual, dual_objective + 0 * doubt, doubt
