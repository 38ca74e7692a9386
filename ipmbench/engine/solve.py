"""One run: call the method, then let the check give the status."""

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from ipmbench.engine import starts, steps
from ipmbench.engine.check.base import Check, certified
from ipmbench.engine.check.linear import LinearCheck
from ipmbench.engine.check.semidefinite import SemidefiniteCheck
from ipmbench.engine.endings import FINISHED, Breakdown, EarlyEnd, Stall, Status
from ipmbench.engine.progress import Observer, Progress
from ipmbench.engine.result import Answer, Result
from ipmbench.engine.settings import PEERS, Settings
from ipmbench.kernels.kernel import Kernel
from ipmbench.problems.model import LinearProblem, Problem

_USELESS = 0.1  # a run that stalls with a larger error has failed, and is not merely inaccurate


def solve(
    problem: Problem,
    kernel: Kernel | None,
    settings: Settings,
    observer: Observer | None = None,
    on_start: Callable[[], None] = lambda: None,
) -> Result:
    """`on_start` is called just before each timed repeat, once everything is imported and compiled."""
    module = import_module(f"ipmbench.engine.methods.{settings.method.replace('-', '_')}")
    if settings.step and kernel:
        steps.rule(settings.step, kernel)
    times = []
    with np.errstate(all="ignore"):
        for repeat in range(settings.repeats):
            if settings.method in PEERS:
                method = partial(module.solve, settings=settings)
            else:
                method = partial(_follow_path, module.run, kernel, settings, None if repeat else observer)
            on_start()
            result, seconds = _solve_and_judge(problem, method, settings)
            times.append(seconds)
            if result.status not in FINISHED:
                break
    spread = max(times) - min(times) if len(times) > 1 else None
    return replace(result, cpu_seconds=statistics.median(times), cpu_spread=spread)


def check_of(problem: Problem) -> Check:
    return LinearCheck(problem) if isinstance(problem, LinearProblem) else SemidefiniteCheck(problem)


def _follow_path(
    run: Callable[..., None],
    kernel: Kernel | None,
    settings: Settings,
    observer: Observer | None,
    problem: Problem,
) -> Answer:
    progress = Progress(settings, check_of(problem), observer)
    try:
        formulation, point = starts.start(problem, settings, progress)
    except EarlyEnd as end:
        return Answer(early_end=end)
    try:
        run(formulation, point, kernel, settings, progress)
    except EarlyEnd as end:
        return progress.conclude(end.with_traceback(None))
    return progress.conclude(None)


def _solve_and_judge(problem: Problem, method: Callable[[Problem], Answer], settings: Settings) -> tuple[Result, float]:
    began = time.process_time()
    answer = method(problem)
    seconds = time.process_time() - began - answer.logging_seconds

    check, end = check_of(problem), answer.early_end
    errors = None if answer.x is None or answer.y is None else check.errors(answer.x, answer.y)
    worst = errors.worst if errors else math.inf
    idle = answer.idle_outer if settings.count == "at-least-one" else 0
    counted: Callable[..., Result] = partial(
        Result,
        iterations=answer.newton_steps + idle,
        newton_steps=answer.newton_steps,
        idle_outer=answer.idle_outer,
        outer=answer.outer,
        short_step_exits=answer.short_step_exits,
        **answer.details,
    )
    # Under `stop: mu` or `gap` a run that stalls has not done what its count is meant to measure.
    ended_normally = end is None or (isinstance(end, Stall) and settings.stop == "accuracy")
    # A certificate is a proof, so it outranks a point that is merely within the tolerance.
    in_doubt = worst > min(settings.epsilon, settings.tolerance)
    if ended_normally and in_doubt and (proof := _certificate(problem, check, answer, settings)):
        status, error, x, y = proof
        result = counted(status, certificate_error=error, x=x, y=y)
        if status is Status.UNBOUNDED:
            second, more_seconds = _solve_and_judge(_without_objective(problem), method, settings)
            return _with_feasibility(result, second), seconds + more_seconds
        return result, seconds

    message = str(end or answer.note)
    if not ended_normally and end:
        status = end.status
    elif worst <= settings.tolerance:
        status, message = Status.OPTIMAL, ""
    elif errors is None or worst == math.inf or (worst > _USELESS and (end or answer.note)):
        status, message = Breakdown.status, f"no solution and no valid certificate; {message}"
    else:
        status = Status.INACCURATE
        message = f"the largest error is {worst:.1e}, above the tolerance" + (f"; {message}" if message else "")
    if errors is None or worst == math.inf:
        return counted(status, message), seconds
    objective, primal, dual, gap = errors
    if not isinstance(problem, LinearProblem) and problem.posed_as_dual:
        primal, dual = dual, primal
    measured = {"objective": objective, "primal_residual": primal, "dual_residual": dual, "gap": gap}
    return counted(status, message, x=answer.x, y=answer.y, **measured), seconds


def _certificate(
    problem: Problem, check: Check, answer: Answer, settings: Settings
) -> tuple[Status, float, np.ndarray | None, np.ndarray | None] | None:
    """A ray that passes the check. `unbounded` still needs a feasible point, so `infeasible` is tried first."""
    if answer.rays is None:
        return None
    x, y = answer.rays
    rays = [(check.dual_ray, y, (None, y)), (check.primal_ray, x, (x, None))]
    if not isinstance(problem, LinearProblem) and problem.posed_as_dual:
        rays.reverse()
    for status, (errors_of, ray, vectors) in zip((Status.INFEASIBLE, Status.UNBOUNDED), rays, strict=True):
        if (error := certified(errors_of, ray, settings.tolerance)) is not None:
            return status, error, *vectors
    return None


def _without_objective(problem: Problem) -> Problem:
    if isinstance(problem, LinearProblem):
        return replace(problem, c=0 * problem.c, offset=0.0, start=None)
    if problem.posed_as_dual:
        return replace(problem, b=0 * problem.b, start=None)
    return replace(problem, values=problem.values * (problem.positions[:, 0] != 0), start=None)


def _with_feasibility(ray: Result, second: Result) -> Result:
    """Join a run that found a ray of descent with the run that looked for a feasible point."""
    names = ("iterations", "newton_steps", "idle_outer", "outer", "short_step_exits")
    counts = {name: getattr(ray, name) + getattr(second, name) for name in names}
    if second.status is Status.OPTIMAL:
        return replace(ray, primal_residual=second.primal_residual, **counts)
    if second.status is Status.INFEASIBLE:
        return replace(second, **counts)
    status = Status.NUMERICAL_ERROR if second.status is Status.INACCURATE else second.status
    return replace(ray, status=status, message=f"a ray of descent, but no feasible point; {second.message}", **counts)
