"""The bookkeeping of a run, kept out of the methods: counts, limits, the log and the best point."""

import math
import time
from collections.abc import Callable

from ipmbench.common.compiler import Floats
from ipmbench.engine.check.base import Check, certified
from ipmbench.engine.endings import EarlyEnd, IterationLimit, Stall, TimeLimit
from ipmbench.engine.formulations import Embedding, Formulation, Point
from ipmbench.engine.result import Answer, Step
from ipmbench.engine.settings import Settings

Observer = Callable[[Step], None]

# `stop: accuracy` gives up once μ has fallen by this factor without the error halving. Far from
# an answer it waits longer: t may have to fall a long way before the errors of (x, y)/t do.
_PATIENCE_NEAR, _PATIENCE_FAR, _NEAR = 1e-6, 1e-24, 1e-6
# It also gives up after so many steps without a gain along directions that refinement could not repair.
_LOST_STEPS_NEAR, _LOST_STEPS_FAR, _ROUGHLY_THERE = 8, 200, 1e-2
_LONG_INNER_LOOP, _FRUITLESS_STEPS = 20, 300  # steps


class Progress:
    def __init__(self, settings: Settings, check: Check, observer: Observer | None) -> None:
        self.settings, self.check, self.observer = settings, check, observer
        self.answer = Answer()
        self.deadline = time.monotonic() + (settings.time_limit or math.inf)
        self.best_error = self.error_at_gain = self.mu_at_gain = math.inf
        self.outer_at_gain = self.lost_at_gain = self.steps_at_gain = self.steps_at_update = 0
        self.judged: Point | None = None
        self.proof: tuple[Floats, Floats] | None = None  # of rows that contradict each other

    def begin(self, formulation: Formulation, point: Point, mu: float) -> None:
        self.formulation, self.point = formulation, point
        self.log(mu, math.nan, None)

    def new_outer(self, mu: float, psi: float) -> None:
        self.answer.outer += 1
        self.answer.idle_outer += 1
        self.steps_at_update = self.answer.newton_steps
        self.check_clock()  # with a tiny θ, steps can be very far apart
        self.log(mu, psi, None)

    def check_clock(self) -> None:
        if time.monotonic() > self.deadline:
            raise TimeLimit(f"stopped at the limit of {self.settings.time_limit:g} s")

    def allow_step(self) -> None:
        if self.answer.newton_steps >= (self.settings.max_iterations or math.inf):
            raise IterationLimit(f"stopped at the limit of {self.settings.max_iterations} steps; raise max_iterations")
        if self.finds_contradiction():
            raise Stall("the rows contradict each other")
        if self.formulation.system.lost and self.settings.stop == "accuracy":
            self.judge(self.mu_at_gain)
        near = self.best_error < _ROUGHLY_THERE
        if self.formulation.system.lost_steps - self.lost_at_gain > (_LOST_STEPS_NEAR if near else _LOST_STEPS_FAR):
            raise Stall("rounding has overwhelmed the Newton directions")
        if self.settings.stop == "accuracy":
            self.end_a_crawl()
        self.check_clock()

    def finds_contradiction(self) -> bool:
        rays = self.formulation.contradiction()
        if rays and certified(self.check.dual_ray, rays[1], self.settings.tolerance) is not None:
            self.proof = rays
        return self.proof is not None

    def end_a_crawl(self) -> None:
        """In an outer iteration far longer than the others, stop if the answer will do or no longer improves."""
        inner = self.answer.newton_steps - self.steps_at_update
        usual = self.steps_at_update / max(self.answer.outer - self.answer.idle_outer - 1, 1)
        if inner % _LONG_INNER_LOOP == 0 and inner > 2 * usual:
            self.judge(self.mu_at_gain)
            fruitless = min(inner, self.answer.newton_steps - self.steps_at_gain)
            stuck = self.best_error < _ROUGHLY_THERE and usual and fruitless > _FRUITLESS_STEPS + 5 * usual
            if stuck or self.best_error <= self.settings.tolerance:
                raise Stall("the steps became too short to improve the errors")

    def stepped(self, point: Point, mu: float, psi: float, alpha: float) -> None:
        self.answer.idle_outer -= self.answer.newton_steps == self.steps_at_update
        self.answer.newton_steps += 1
        self.point = point
        self.log(mu, psi, alpha)

    def ends_on_short_step(self, alpha: float, psi: float) -> bool:
        """The setting `shortest_step`: the inner loop ends although Ψ > τ."""
        ends = bool(alpha < (self.settings.shortest_step or 0) and psi > self.settings.tau)
        self.answer.short_step_exits += ends
        return ends

    def log(self, mu: float, psi: float, alpha: float | None) -> None:
        if self.observer:
            began = time.process_time()
            first = int(isinstance(self.formulation, Embedding))
            products = tuple(float(lam) ** 2 for lam in self.point.scaling.lam[first : first + 2])
            self.observer(Step(self.answer.outer, self.answer.newton_steps, mu, psi, alpha, self.point.gap, products))
            self.answer.logging_seconds += time.process_time() - began

    def should_stop(self, mu: float) -> bool:
        if self.settings.stop == "mu":
            return self.formulation.cone.rank * mu < self.settings.epsilon
        if self.settings.stop == "gap":
            return self.point.gap < self.settings.epsilon
        if self.judge(mu):
            return True
        patience = _PATIENCE_NEAR if self.best_error < _NEAR else _PATIENCE_FAR
        if mu < patience * min(self.mu_at_gain, 1.0) and self.answer.outer >= self.outer_at_gain + 3:
            self.answer.note = "the errors stopped improving"
            return True
        return False

    def judge(self, mu: float) -> bool:
        """Keep the current point if it is the best so far. True if it is within ε, or a certificate."""
        if self.judged is self.point:
            return False
        self.judged = self.point
        x, y = self.formulation.answer(self.point)
        error = self.check.errors(x, y).worst
        if error < self.best_error or self.answer.x is None:
            self.best_error, self.answer.x, self.answer.y = error, x, y
        if error < self.error_at_gain / 2:
            self.error_at_gain, self.mu_at_gain, self.outer_at_gain = error, mu, self.answer.outer
            self.lost_at_gain, self.steps_at_gain = self.formulation.system.lost_steps, self.answer.newton_steps
        if error < self.settings.tolerance / 2:  # a slower solver is not worth its cost for further digits
            self.formulation.system.may_sharpen = False
        if error < self.settings.epsilon:
            return True
        rays = self.answer.rays = self.formulation.rays(self.point)
        wanted = min(self.settings.epsilon, self.settings.tolerance)
        return rays is not None and (
            certified(self.check.dual_ray, rays[1], wanted) is not None
            or certified(self.check.primal_ray, rays[0], wanted) is not None
        )

    def conclude(self, early_end: EarlyEnd | None) -> Answer:
        self.judge(0.0)
        system = self.formulation.system
        self.answer.early_end = early_end
        if self.finds_contradiction():
            self.answer.rays, self.answer.early_end = self.proof, None
        self.answer.details |= {
            "pairs": self.formulation.cone.rank,
            "small_pivots": system.small_pivots,
            "refinements": system.refinements,
        }
        return self.answer
