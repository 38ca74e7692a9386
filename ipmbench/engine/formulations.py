"""The system whose central path is followed: the problem itself, or its self-dual embedding."""

import math
from typing import NamedTuple

import numpy as np

from ipmbench.common.compiler import Floats
from ipmbench.engine.cones.base import OutsideCone, Scaling
from ipmbench.engine.endings import Stall
from ipmbench.engine.forms.standard import StandardForm
from ipmbench.engine.linalg.sparse import plus, residual, transposed_times
from ipmbench.engine.newton import Direction, NewtonSystem

_MOST_HALVINGS = 2
_ROUNDING = 1e-15
_SHARE_OF_RESIDUAL = 1e-2  # the residuals are w times the first ones; a direction may be wrong by this share of w


class Point(NamedTuple):
    x: Floats
    y: Floats
    s: Floats
    scaling: Scaling

    @property
    def gap(self) -> float:
        return float(self.scaling.lam.dot(self.scaling.lam))

    @property
    def mean_product(self) -> float:
        """xᵀs/n."""
        return self.gap / len(self.scaling.lam)


class Formulation:
    """The problem itself. A direction also removes the residuals, so that rounding does not pile up."""

    def __init__(self, form: StandardForm) -> None:
        self.form, self.cone = form, form.cone()
        self.system = NewtonSystem(form)

    def point(self, x: Floats, y: Floats, s: Floats) -> Point:
        return Point(x, y, s, self.cone.scale(x, s))

    def move(self, point: Point, alpha: float, d: Direction) -> Point:
        try:
            return self.point(plus(point.x, alpha, d.dx), plus(point.y, alpha, d.dy), plus(point.s, alpha, d.ds))
        except OutsideCone:
            raise Stall("the step left the cone") from None

    def step(self, point: Point, alpha: float, d: Direction) -> tuple[Point, float]:
        """`move`, with α halved where only rounding puts the new point outside the cone."""
        for _ in range(_MOST_HALVINGS):
            try:
                return self.move(point, alpha, d), alpha
            except Stall:
                if not alpha < point.scaling.boundary(d.scaled_dx, d.scaled_ds):
                    raise
                alpha /= 2
        return self.move(point, alpha, d), alpha

    def weight(self, point: Point) -> float:
        """The t for which (x, y, s)/t is the problem's own point."""
        return 1.0

    def answer(self, point: Point) -> tuple[Floats, Floats]:
        return self.recover(point.x, point.y, self.weight(point))

    def rays(self, point: Point) -> tuple[Floats, Floats] | None:
        """Candidates for a primal and a dual certificate, if the point suggests any."""
        return None

    def contradiction(self) -> tuple[Floats, Floats] | None:
        """Likewise, if a step found rows that contradict each other. It is given out once."""
        y, self.system.contradiction = self.system.contradiction, None
        return None if y is None else self.recover(0 * self.form.c, y * np.sign(self.form.b.dot(y)), 0.0)

    def recover(self, x: Floats, y: Floats, t: float) -> tuple[Floats, Floats]:
        return self.form.recover(x, y, t)

    def residuals(self, point: Point) -> tuple[Floats, Floats]:
        form, t = self.form, self.weight(point)
        r_d = plus(point.s, -t, form.c)
        r_d += transposed_times(form.matrix, point.y)
        return residual(form.matrix, point.x, t * form.b), np.negative(r_d, out=r_d)

    def linearise(self, point: Point) -> None:
        """One factorisation, which serves every `direction` from this point."""
        self.system.factor(point.scaling)
        self.measure_residuals(point)

    def measure_residuals(self, point: Point) -> None:
        """Later directions start from this point, with the factorisation that there is."""
        self.r_p, self.r_d = self.residuals(point)
        self.allowed_error = self.rounding_error(point)

    def direction(self, g: Floats) -> Direction:
        """The Newton direction whose scaled parts sum to g."""
        return self.system.solve(self.r_p, self.r_d, g, 1e3 * self.allowed_error)

    def rounding_error(self, point: Point) -> float:
        return _ROUNDING * math.sqrt(point.x.dot(point.x))


class Embedding(Formulation):
    """The self-dual embedding of Ye, Todd and Mizuno. The pair (t, κ) is entry 0 of x and s.

    (1) Ax − bt + b̄w = 0      (3) bᵀy − cᵀx + z̄w − κ = 0
    (2) Aᵀy + s − ct + c̄w = 0  (4) −b̄ᵀy + c̄ᵀx − z̄t + N = 0

    These imply Nw = xᵀs + tκ, which is used for w. Then (3) and (4) are equivalent, and dt comes
    from (4): the terms of (3) cancel to the size of μ, so near the end it is mostly rounding.
    """

    def __init__(self, form: StandardForm) -> None:
        super().__init__(form.with_leading_variable())
        e = self.cone.identity()
        self.start = self.point(e, np.zeros(len(form.b)), e)
        self.b_bar, self.c_bar = self.residuals(self.start)
        self.system.residual_size += float(np.linalg.norm(self.b_bar * self.system.row_weights))
        self.c_bar[0] = -(self.form.c.dot(e) + 1)  # −z̄, so that (4) is N + c̄ᵀx − b̄ᵀy

    def weight(self, point: Point) -> float:
        return float(point.x[0])

    def rays(self, point: Point) -> tuple[Floats, Floats] | None:
        return self.recover(point.x, point.y, 0.0) if point.s[0] > point.x[0] else None

    def recover(self, x: Floats, y: Floats, t: float) -> tuple[Floats, Floats]:
        return self.form.recover(x[1:], y, t)

    def linearise(self, point: Point) -> None:
        super().linearise(point)
        self.factored, self.centre = point, point.scaling.diagonal(point.scaling.lam)
        # The direction with dt = t, as a correction to the point: a smaller and better posed system.
        self.r_d[0] = -2 * point.s[0]
        correction = self.system.solve(self.r_p, self.r_d, -2 * self.centre, self.allowed_error)
        self.homogeneous = correction.add(1.0, Direction(point.x, point.y, point.s, self.centre, self.centre))
        self.pivot = self._normalisation(self.homogeneous.dx, self.homogeneous.dy)

    def measure_residuals(self, point: Point) -> None:
        super().measure_residuals(point)
        self.gap = point.gap
        self.allowed_error += _SHARE_OF_RESIDUAL * self.gap / self.cone.rank
        self.drift = self.cone.rank + self._normalisation(point.x, point.y)

    def direction(self, g: Floats) -> Direction:
        w = (self.gap + self.centre.dot(g)) / self.cone.rank  # after a full step
        r_d = plus(self.r_d, -w, self.c_bar)
        r_d[0] = g[0] * math.sqrt(self.factored.s[0] / self.factored.x[0])  # so that dt = 0 in this part
        size = max(1.0, abs(w) * self.cone.rank / self.gap)
        fixed_t = self.system.solve(plus(self.r_p, -w, self.b_bar), r_d, g, size * self.allowed_error)
        share = -(self.drift + self._normalisation(fixed_t.dx, fixed_t.dy)) / self.pivot
        if not math.isfinite(share):
            raise Stall("the embedding is singular")
        return fixed_t.add(share, self.homogeneous)

    def _normalisation(self, x: Floats, y: Floats) -> float:
        return self.c_bar.dot(x) - self.b_bar.dot(y)
