"""The independent check, which sees the problem as it was read and an answer, and nothing of the method.

Each class of problem has its own. docs/results.md defines the errors.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import Floats

# A ray's violations must be this small beside the terms that sum to them. No scaling of rows or
# columns changes that ratio, so a feasible problem cannot pass by being badly scaled.
CANCELLATION = 1e-9
# The ray's gain must stand this far clear of the rounding in its own terms.
SIGNIFICANCE = 1e-12
# One huge bound or cost must not excuse every violation, so each is also measured on its own scale: this
# many times its own data, plus the terms that sum to it over the same factor.
LOCAL_ROOM = 100.0
_CUTS = (0.0, *(10.0**power for power in (-20, -17, *range(-15, -5))))


class Errors(NamedTuple):
    objective: float
    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        return math.inf if math.isnan(sum(self)) else max(self[1:])


class RayErrors(NamedTuple):
    violation: float  # with the ray scaled to gain 1
    cancellation: float


NO_RAY = RayErrors(math.inf, math.inf)


class Check(ABC):
    """The errors of a point or a ray. "Primal" is the side of x, even if the file poses the dual."""

    posed_as_dual = False  # if so, the words of a result (primal, infeasible, unbounded) speak of the side of y

    @abstractmethod
    def errors(self, x: Floats, y: Floats) -> Errors: ...

    @abstractmethod
    def dual_ray(self, y: Floats, cut: float) -> RayErrors:
        """Of y as a proof that no x is feasible, once entries below `cut` times the largest are zeroed."""

    @abstractmethod
    def primal_ray(self, x: Floats, cut: float) -> RayErrors:
        """Likewise, of x as a direction of endless descent."""


def without_noise(ray: Floats, cut: float) -> Floats:
    return np.where(abs(ray) > cut * abs(ray).max(initial=0), ray, 0.0)


def certified(errors_of: Callable[[Floats, float], RayErrors], ray: Floats, tolerance: float) -> float | None:
    """The violation of a ray that passes. An interior point has noise where a ray has zeros, hence the cuts."""
    for cut in _CUTS:
        violation, cancellation = errors_of(ray, cut)
        if violation <= tolerance and cancellation <= CANCELLATION:
            return violation
        if cut == 0 and not violation <= 1e3 * tolerance:
            break
    return None
