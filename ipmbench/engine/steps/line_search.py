"""`line-search(limit)`: minimise Ψ along the direction, to within 0.3%, over 0 < α ≤ limit inside the cone.

It finds the zero of dΨ/dα. Near the boundary that slope grows like a power of the distance
left, or faster, so the search works with asinh(slope) against −log(distance left), where the
curve is close to a straight line.
"""

import math
from typing import TYPE_CHECKING

from ipmbench.engine.endings import Stall

if TYPE_CHECKING:
    from ipmbench.engine.line import Line

PARAMETERS = {"limit": (2.0, 0, math.inf)}
_FIRST = 0.95  # of the way to the boundary, for the first trial
_ACCURACY = 0.003  # the search ends once the rest of the way could not lower Ψ by this share
_FLAT = 1e-3  # of the slope at α = 0
_CLOSEST = 25.0  # −log of the share of the way to the boundary that is always left
_MOST_TRIALS = 60


def length(line: "Line", limit: float) -> float:
    boundary = min(line.boundary(), 1e3 * limit)
    steepness = 2 * line.delta**2
    if not (steepness > 0 and boundary > 0):
        raise Stall("Ψ has no direction of descent")

    def step(u: float) -> float:
        return -boundary * math.expm1(-u)

    def position(alpha: float) -> float:
        return min(-math.log1p(-alpha / boundary), _CLOSEST) if alpha < boundary else _CLOSEST

    # Regula falsi with the Anderson-Björck rule. Until the slope turns, extrapolate toward `end`.
    end = position(limit)
    low, at_low, high, at_high = 0.0, math.asinh(-1), math.inf, math.inf
    u, last_rose = min(position(min(1.0, _FIRST * boundary)), end), None
    for _ in range(_MOST_TRIALS):
        v, rate = line.eigenvalues(step(u))
        slope = line.kernel.d1(v).dot(rate)
        if slope < 0 and high == math.inf and -slope * (step(end) - step(u)) <= _ACCURACY * line.kernel.proximity(v):
            return step(u)
        value = math.asinh(slope / steepness)
        if abs(value) <= _FLAT or (value < 0 and u == end):
            return step(u)
        rose = not value < 0  # NaN and overflow count as too far
        if rose:
            at_low *= _damping(value, at_high) if last_rose else 1
            high, at_high = u, value
        elif high < math.inf:
            at_high *= _damping(value, at_low) if last_rose is False else 1
            low, at_low = u, value
        else:
            reach = (u - low) * value / (at_low - value) if value > at_low else math.inf
            low, at_low, u = u, value, min(u + min(1.2 * reach, 1.5), end)
            continue
        last_rose = rose
        if high - low <= 1e-6 * high:
            break
        u = low + (high - low) * (at_low / (at_low - at_high) if math.isfinite(at_high) else 0.3)
    if not low:
        raise Stall("the line search found no decrease")
    return step(low)


def _damping(new: float, old: float) -> float:
    factor = 1 - new / old
    return factor if factor > 0.1 else 0.5
