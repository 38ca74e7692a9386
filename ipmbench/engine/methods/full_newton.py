"""The infeasible method with full Newton steps (Guerdouh, Algorithm 3), from x = s = ξe."""

import math

from ipmbench.common.compiler import Floats
from ipmbench.engine.endings import Breakdown, IterationLimit, Stall
from ipmbench.engine.linalg.sparse import plus
from ipmbench.engine.path_equations import PathEquations, Point
from ipmbench.engine.progress import Progress
from ipmbench.engine.search_line import descent
from ipmbench.engine.settings import Settings
from ipmbench.kernels.kernel import Kernel

_MOST_CENTRING_STEPS = 50  # in a row; they converge quadratically, or not at all


def run(equations: PathEquations, point: Point, kernel: Kernel, settings: Settings, progress: Progress) -> None:
    mu, nu = point.gap / equations.cone.rank, 1.0
    first_p, first_d = r_p, r_d = equations.residuals(point)
    # Every measure falls by 1 − θ in a main iteration, so twice the number that this gives is ample.
    limit = 10 + 2 * math.log(max(_distance(point, r_p, r_d) / settings.epsilon, 1)) / -math.log1p(-settings.theta)

    def full_step(g: Floats) -> None:
        """To the problem whose residuals are ν times the first ones."""
        nonlocal point, r_p, r_d
        progress.allow_step()
        equations.system.factor(point.scaling)
        rhs = plus(r_p, -nu, first_p), plus(r_d, -nu, first_d)
        allowed_error = 1e3 * equations.rounding_error(point)
        try:
            point = equations.move(point, 1.0, equations.system.solve(*rhs, g, allowed_error))
        except Stall:
            raise Breakdown("a full step left the cone; raise xi or lower theta") from None
        r_p, r_d = equations.residuals(point)
        progress.stepped(point, mu, math.nan, 1.0)

    progress.begin(equations, point, mu)
    while _distance(point, r_p, r_d) >= settings.epsilon:
        if progress.answer.outer > limit:
            raise IterationLimit("rounding keeps the residuals above epsilon, which is absolute for this method")
        feasibility, _ = descent(kernel, point, mu)
        mu *= 1 - settings.theta
        nu *= 1 - settings.theta
        progress.new_outer(mu, math.nan)
        full_step(feasibility)
        for _ in range(_MOST_CENTRING_STEPS):
            centring = mu / point.scaling.lam - point.scaling.lam  # √μ (v⁻¹ − v)
            if math.sqrt(centring.dot(centring) / mu) / 2 <= settings.tau:
                break
            full_step(point.scaling.diagonal(centring))
        else:
            raise Breakdown("the centring steps do not converge; raise xi or lower theta")


def _distance(point: Point, r_p: Floats, r_d: Floats) -> float:
    return max(point.gap, math.sqrt(r_p.dot(r_p)), math.sqrt(r_d.dot(r_d)))
