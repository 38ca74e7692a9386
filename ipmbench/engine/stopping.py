"""The rules that end a run. They decide counts, so docs/methods.md lists each of them.

A goal is a value of the setting `stop`: it says before each update of μ whether the run is done. To add one,
add a function to `GOALS`, and its name to `stop` in settings.py. Any other rule raises an `EarlyEnd` with its reason.
"""

import math
from typing import TYPE_CHECKING

from ipmbench.engine.endings import IterationLimit, Stall, TimeLimit

if TYPE_CHECKING:
    from ipmbench.engine.progress import Progress

_NEAR, _ROUGHLY_THERE = 1e-6, 1e-2  # errors


def small_mu(run: "Progress", mu: float) -> bool:
    return run.equations.cone.rank * mu < run.settings.epsilon


def small_gap(run: "Progress", mu: float) -> bool:
    return run.point.gap < run.settings.epsilon


def accurate(run: "Progress", mu: float) -> bool:
    return run.judge(mu) or no_more_gain(run, mu)


def no_more_gain(run: "Progress", mu: float) -> bool:
    """μ has fallen a long way, in three updates or more, and the error has not halved."""
    # Far from an answer it waits longer: t may have to fall a long way before the errors of (x, y)/t do.
    patience = 1e-6 if run.best.error < _NEAR else 1e-24
    exhausted = mu < patience * min(run.last_gain.mu, 1.0) and run.answer.outer >= run.last_gain.outer + 3
    if exhausted:
        run.answer.note = "the errors stopped improving"
    return exhausted


def out_of_steps(run: "Progress") -> None:
    if run.answer.newton_steps >= (run.settings.max_iterations or math.inf):
        raise IterationLimit(f"stopped at the limit of {run.settings.max_iterations} steps; raise max_iterations")


def out_of_time(run: "Progress") -> None:
    if run.settings.time_limit and run.stopwatch.elapsed() > run.settings.time_limit:
        raise TimeLimit(f"stopped at the limit of {run.settings.time_limit:g} s")


def contradictory_rows(run: "Progress") -> None:
    """No step can remove a residual that lies outside the range of A, and that residual is a certificate."""
    if run.finds_contradiction():
        raise Stall("the rows contradict each other")


def lost_directions(run: "Progress") -> None:
    """Many steps without a gain, along directions that refinement could not repair."""
    system = run.equations.system
    if system.lost and run.settings.stop == "accuracy":
        run.judge(run.last_gain.mu)
    if system.lost_steps - run.last_gain.lost_steps > (8 if run.best.error < _ROUGHLY_THERE else 200):
        raise Stall("rounding has overwhelmed the Newton directions")


def crawl(run: "Progress") -> None:
    """In an inner loop far longer than the others, the answer will do or no longer improves."""
    inner, answer = run.inner_steps, run.answer
    if run.settings.stop != "accuracy" or inner % 20:  # judging a point costs about as much as a step
        return
    usual = run.steps_at_update / max(answer.outer - answer.idle_outer - 1, 1)
    if inner > 2 * usual:
        run.judge(run.last_gain.mu)
        fruitless = min(inner, answer.newton_steps - run.last_gain.newton_steps)
        stuck = run.best.error < _ROUGHLY_THERE and usual and fruitless > 300 + 5 * usual
        if stuck or run.best.error <= run.settings.tolerance:
            raise Stall("the steps became too short to improve the errors")


def no_headway(run: "Progress") -> None:
    """Far from an answer, the best steps that there are no longer lower Ψ: rounding has spoilt the directions."""
    searches = run.settings.step.startswith("line-search")  # any other rule may choose to take short steps
    steps_since_halving = run.answer.newton_steps - run.last_descent.newton_steps
    if steps_since_halving > 200 and searches and run.settings.stop == "accuracy" and run.best.error >= _ROUGHLY_THERE:
        raise Stall("200 steps have not halved Ψ")


def blocked(run: "Progress") -> None:
    """The predictor-corrector no longer lowers μ. Near an answer, μ is below what the residuals' rounding allows.
    From an infeasible start, there may be no solution to go to."""
    if run.settings.method == "predictor-corrector":  # elsewhere μ falls at the pace that θ sets
        far_patience = 100 if run.equations.started_from == "infeasible" else math.inf
        patience = 15 if run.best.error < _ROUGHLY_THERE else far_patience
        if run.answer.newton_steps - run.last_fall.newton_steps > patience:
            raise Stall(f"{patience} steps have not halved mu")


GOALS = {"accuracy": accurate, "mu": small_mu, "gap": small_gap}
BEFORE_A_STEP = (out_of_steps, contradictory_rows, lost_directions, crawl, no_headway, blocked, out_of_time)
AFTER_AN_UPDATE = (out_of_time,)  # with a tiny θ, steps can be very far apart
