"""The cone x ≥ 0."""

import math

import numpy as np

from ipmbench.common.compiler import FloatGrid, Floats, compiled
from ipmbench.engine.cones.base import OutsideCone


class Orthant:
    def __init__(self, size: int) -> None:
        self.size = self.rank = size

    def identity(self) -> Floats:
        return np.ones(self.size)

    def scale(self, x: Floats, s: Floats) -> "OrthantScaling":
        return OrthantScaling(x, s)


class OrthantScaling:
    def __init__(self, x: Floats, s: Floats) -> None:
        self.lam, self.w, inside = _scale(x, s)
        if not inside:
            raise OutsideCone

    @property
    def weights(self) -> list[np.ndarray]:
        return [self.w]

    def diagonal(self, values: Floats) -> Floats:
        return values

    def scale_dual(self, ds: Floats) -> Floats:
        return self.w * ds

    def scale_rows(self, rows: FloatGrid) -> FloatGrid:
        return rows * self.weights[0]

    def unscale_primal(self, dx: Floats) -> Floats:
        return self.w * dx

    def boundary(self, dx: Floats, ds: Floats) -> float:
        return _boundary(self.lam, dx, ds)

    def along(self, dx: Floats, ds: Floats, alpha: float) -> tuple[Floats, Floats]:
        return _along(self.lam, dx, ds, alpha)

    def second_order(self, dx: Floats, ds: Floats) -> Floats:
        return dx * ds / self.lam


@compiled
def _scale(x: Floats, s: Floats) -> tuple[Floats, Floats, bool]:
    lam, w, inside = np.empty(len(x)), np.empty(len(x)), 0
    for i in range(len(x)):
        lam[i] = math.sqrt(x[i] * s[i])
        w[i] = lam[i] / s[i]
        inside += (w[i] > 0) & (w[i] < 1e150)
    return lam, w, inside == len(x)


@compiled
def _boundary(lam: Floats, dx: Floats, ds: Floats) -> float:
    fastest = 0.0
    for i in range(len(lam)):
        fall = -min(dx[i], ds[i])
        if fall > fastest * lam[i]:
            fastest = fall / lam[i]
    return 1 / fastest


@compiled
def _along(lam: Floats, dx: Floats, ds: Floats, alpha: float) -> tuple[Floats, Floats]:
    moved, rate = np.empty(len(lam)), np.empty(len(lam))
    for i in range(len(lam)):
        x, s = lam[i] + alpha * dx[i], lam[i] + alpha * ds[i]
        moved[i] = math.sqrt(x * s)
        rate[i] = (dx[i] * s + ds[i] * x) / (2 * moved[i])
    return moved, rate
