"""The record of a run, kept out of the methods: its counts, its log and its best point. `stopping` reads it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ipmbench.common import clock
from ipmbench.common.compiler import Floats
from ipmbench.engine import stopping
from ipmbench.engine.check import Check, Errors
from ipmbench.engine.endings import EarlyEnd
from ipmbench.engine.path_equations import PathEquations, Point
from ipmbench.engine.result import Answer, Step
from ipmbench.engine.settings import Settings

_CONVERGED = 1e-15  # t/κ in the embedding: t no longer shows in the ray's digits
Observer = Callable[[Step], None]


class Milestone(NamedTuple):
    """The state of the run when a point was judged."""

    error: float = math.inf
    mu: float = math.inf
    outer: int = 0
    newton_steps: int = 0
    lost_steps: int = 0


class Descent(NamedTuple):
    value: float = math.inf
    newton_steps: int = 0


class Progress:
    def __init__(self, settings: Settings, check: Check, observer: Observer | None, stopwatch: clock.Stopwatch) -> None:
        self.settings, self.check, self.observer = settings, check, observer
        self.answer, self.stopwatch = Answer(), stopwatch
        self.best = self.last_gain = Milestone()  # a gain is a halving of the error
        self.last_descent = Descent()  # an update of μ, or a halving of Ψ since
        self.last_fall = Descent()  # a halving of μ
        self.steps_at_update = 0  # of μ
        self.judged: Point | None = None
        self.contradiction: tuple[Floats, Floats] | None = None  # the proof that rows contradict each other

    # What a method calls.

    def begin(self, equations: PathEquations, point: Point, mu: float) -> None:
        self.equations, self.point = equations, point
        self._log(mu, math.nan, None)

    def should_stop(self, mu: float) -> bool:
        return stopping.GOALS[self.settings.stop](self, mu)

    def new_outer(self, mu: float, psi: float) -> None:
        self.answer.outer += 1
        self.answer.idle_outer += 1
        self.steps_at_update = self.answer.newton_steps
        self.last_descent = Descent(psi, self.answer.newton_steps)
        if mu <= self.last_fall.value / 2:
            self.last_fall = Descent(mu, self.answer.newton_steps)
        for rule in stopping.AFTER_AN_UPDATE:
            rule(self)
        self._log(mu, psi, None)

    def allow_step(self) -> None:
        for rule in stopping.BEFORE_A_STEP:
            rule(self)

    def stepped(self, point: Point, mu: float, psi: float, alpha: float) -> None:
        self.answer.idle_outer -= self.inner_steps == 0
        self.answer.newton_steps += 1
        self.point = point
        if psi <= self.last_descent.value / 2:
            self.last_descent = Descent(psi, self.answer.newton_steps)
        self._log(mu, psi, alpha)

    def ends_on_short_step(self, alpha: float, psi: float) -> bool:
        """The setting `shortest_step`: the inner loop ends although Ψ > τ."""
        ends = bool(alpha < (self.settings.shortest_step or 0) and psi > self.settings.tau)
        self.answer.short_step_exits += ends
        return ends

    # What the rules for stopping call.

    @property
    def inner_steps(self) -> int:
        """Since the last update of μ."""
        return self.answer.newton_steps - self.steps_at_update

    def judge(self, mu: float) -> bool:
        """Keep the current point if it is the best so far. True if it is within ε, or a certificate."""
        if self.judged is self.point:
            return False
        self.judged, answer, system = self.point, self.answer, self.equations.system
        (x, y), errors = self._answer_and_errors()
        now = Milestone(errors.worst, mu, answer.outer, answer.newton_steps, system.lost_steps)
        reached = errors.reaches(self.settings.epsilon, self.settings.tolerance)
        if reached or now.error < self.best.error or answer.x is None:
            self.best, answer.x, answer.y = now, x, y
        if now.error < self.last_gain.error / 2:
            self.last_gain = now
        if now.error < self.settings.tolerance / 2:  # a slower solver is not worth its cost for further digits
            system.may_sharpen = False
        return reached or self._has_certificate()

    def _answer_and_errors(self) -> tuple[tuple[Floats, Floats], Errors]:
        """A residual that is small but for its own row can be removed, unless the rows contradict each other."""
        answer = self.equations.answer(self.point)
        errors = self.check.errors(*answer)
        if errors.overall <= self.settings.tolerance < errors.primal:
            polished = self.equations.polished_answer(self.point)
            if (better := self.check.errors(*polished)).worst < errors.worst:
                return polished, better._replace(overall=errors.overall)
        return answer, errors

    def _has_certificate(self) -> bool:
        rays = self.answer.rays = self.equations.rays(self.point)
        if rays is None:
            return False
        wanted = min(self.settings.epsilon, self.settings.tolerance)
        # Until the ray has converged, its noise may yet die away by itself.
        has_converged = self.equations.weight(self.point) < _CONVERGED * self.point.s[0]
        return bool(
            self.check.dual_ray().certificate(rays[1], wanted, may_repair=has_converged)
            or self.check.primal_ray().certificate(rays[0], wanted, may_repair=has_converged)
        )

    def finds_contradiction(self) -> bool:
        rays = self.equations.contradiction()
        if rays and self.check.dual_ray().certificate(rays[1], self.settings.tolerance, may_repair=False) is not None:
            self.contradiction = rays
        return self.contradiction is not None

    def conclude(self, early_end: EarlyEnd | None) -> Answer:
        self.judge(0.0)
        system = self.equations.system
        self.answer.early_end = early_end
        if self.finds_contradiction():
            self.answer.rays, self.answer.early_end = self.contradiction, None
        self.answer.details |= {
            "pairs": self.equations.cone.rank,
            "small_pivots": system.small_pivots,
            "refinements": system.refinements,
        }
        return self.answer

    def _log(self, mu: float, psi: float, alpha: float | None) -> None:
        if self.observer:
            with clock.excluded():
                products = tuple(float(lam) ** 2 for lam in self.point.scaling.lam[self.equations.own_pairs :][:2])
                self.observer(
                    Step(self.answer.outer, self.answer.newton_steps, mu, psi, alpha, self.point.gap, products)
                )
