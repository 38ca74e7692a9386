"""The independent check, which sees the problem as it was read and an answer, and nothing of the method.

Each class of problem has its own. docs/results.md defines the errors.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import Floats

# A ray's violations must be this small beside the terms that sum to them. No scaling of rows or
# columns changes that ratio, so a feasible problem cannot pass by being badly scaled.
CANCELLATION = 1e-9
# The ray's gain must stand this far clear of the rounding in its own terms.
SIGNIFICANCE = 1e-12
# No sum can be trusted beyond this share of its terms.
ROUNDING = 1e-15
# One huge bound or cost must not excuse every violation, so each is also measured on its own scale: this
# many times its own data, plus the terms that sum to it over the same factor.
LOCAL_ROOM = 100.0
_CUTS = tuple(10.0**power for power in (-20, -17, *range(-15, -5)))


class Errors(NamedTuple):
    objective: float
    primal: float
    dual: float
    gap: float
    overall: float  # the largest by the usual norms alone, which is what ε speaks of

    @property
    def worst(self) -> float:
        return math.inf if math.isnan(sum(self)) else max(self.primal, self.dual, self.gap)

    def reaches(self, epsilon: float, tolerance: float) -> bool:
        return self.overall < epsilon and self.worst <= max(epsilon, tolerance)


class RayErrors(NamedTuple):
    violation: float  # with the ray scaled to gain 1
    cancellation: float


class Certificate(NamedTuple):
    ray: Floats
    violation: float


NO_RAY = RayErrors(math.inf, math.inf)


class RayCheck(ABC):
    """Of one kind of ray. An interior point has noise where a ray has zeros, so it is cleaned first."""

    @abstractmethod
    def errors(self, ray: Floats) -> RayErrors: ...

    def cut(self, ray: Floats, share: float) -> Floats:
        """Without the entries below this share of the largest, and those that no ray can have."""
        return without_noise(ray, share)

    def repairs(self, ray: Floats, is_near: bool) -> Iterator[Floats]:
        """What else to try, where no cut parts the noise from the ray."""
        return iter(())

    def certificate(self, ray: Floats, tolerance: float, may_repair: bool = True) -> Certificate | None:
        whole = self.cut(ray, 0.0)
        errors = self.errors(whole)
        if _passes(errors, tolerance):
            return Certificate(whole, errors.violation)
        is_near = errors.violation <= 1e3 * tolerance
        cuts = (self.cut(ray, share) for share in _CUTS if is_near)
        for candidate in chain(cuts, self.repairs(whole, is_near) if may_repair else ()):
            if _passes(errors := self.errors(candidate), tolerance):
                return Certificate(candidate, errors.violation)
        return None


def _passes(errors: RayErrors, tolerance: float) -> bool:
    return errors.violation <= tolerance and errors.cancellation <= CANCELLATION


class Check(ABC):
    """The errors of a point or a ray. "Primal" is the side of x, even if the file poses the dual."""

    posed_as_dual = False  # if so, the words of a result (primal, infeasible, unbounded) speak of the side of y

    @abstractmethod
    def errors(self, x: Floats, y: Floats) -> Errors: ...

    @abstractmethod
    def dual_ray(self) -> RayCheck:
        """Of a y that proves that no x is feasible."""

    @abstractmethod
    def primal_ray(self) -> RayCheck:
        """Of an x that is a direction of endless descent."""


def without_noise(ray: Floats, share: float) -> Floats:
    return np.where(abs(ray) > share * abs(ray).max(initial=0), ray, 0.0)
