"""Mehrotra's predictor-corrector, steered by the kernel (El Ghami, chapter 4, footnote 3).

The kernel gives the neighbourhood Ψ(v) ≤ τ, with v taken at the mean of the products, and the
direction that is used when the predictor or the corrector is blocked.
"""

import math
from contextlib import suppress
from typing import NamedTuple

from ipmbench.engine.endings import Stall
from ipmbench.engine.newton_system import Direction
from ipmbench.engine.path_equations import PathEquations, Point
from ipmbench.engine.progress import Progress
from ipmbench.engine.search_line import newton_line, proximity
from ipmbench.engine.settings import Settings
from ipmbench.engine.steps import line_search
from ipmbench.kernels.kernel import Kernel

_SHORT = 0.02  # a shorter step counts as blocked
_BACKTRACK = 0.9
_FALLBACK_TARGET = 0.5  # of μ, for the step along the kernel's direction


class Trial(NamedTuple):
    point: Point
    mu: float
    psi: float
    alpha: float


def run(equations: PathEquations, point: Point, kernel: Kernel, settings: Settings, progress: Progress) -> None:
    n = equations.cone.rank
    mu = point.gap / n
    progress.begin(equations, point, mu)
    psi = proximity(kernel, point, mu)
    while not progress.should_stop(mu):
        progress.allow_step()
        progress.new_outer(mu, psi)
        equations.linearise(point)
        scaling, lam = point.scaling, point.scaling.lam

        predictor = equations.direction(scaling.diagonal(-lam))
        reach = min(1.0, scaling.boundary(predictor.scaled_dx, predictor.scaled_ds))
        step = None
        if reach >= _SHORT:
            target = (1 - reach) ** 3 * mu
            second_order = scaling.second_order(predictor.scaled_dx, predictor.scaled_ds)
            direction = equations.direction(scaling.diagonal(target / lam - lam) - second_order)
            step = _backtrack(equations, kernel, point, direction, max(settings.tau, psi))
        if step is None:
            target = mu * (_FALLBACK_TARGET if psi <= settings.tau / 2 else 1.0)
            line = newton_line(equations, kernel, point, target, psi)
            alpha = line_search.length(line, limit=2.0)
            step = _try(equations, kernel, point, alpha, line.direction)

        point, mu, psi, alpha = step
        progress.stepped(point, mu, psi, alpha)


def _try(equations: PathEquations, kernel: Kernel, point: Point, alpha: float, direction: Direction) -> Trial:
    moved = equations.move(point, alpha, direction)
    mu = moved.gap / equations.cone.rank
    return Trial(moved, mu, proximity(kernel, moved, mu), alpha)


def _backtrack(
    equations: PathEquations, kernel: Kernel, point: Point, direction: Direction, tau: float
) -> Trial | None:
    """The longest step that stays in the neighbourhood, unless it is short."""
    boundary = point.scaling.boundary(direction.scaled_dx, direction.scaled_ds)
    # Go nearer to the boundary the nearer the step is to a full one.
    alpha = min(1.0, boundary * max(0.99, min(math.sqrt(boundary), 0.9999)))
    while alpha >= _SHORT:
        with suppress(Stall):  # rounding put the point outside the cone
            trial = _try(equations, kernel, point, alpha, direction)
            if trial.psi <= tau:
                return trial
        alpha *= max(_BACKTRACK, 1 - 10 * (1 - alpha / boundary))
    return None
