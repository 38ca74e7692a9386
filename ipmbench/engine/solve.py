"""One run: time the method, and let the check give the status."""

import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from ipmbench.common.clock import Stopwatch
from ipmbench.engine import starts, steps, verdict
from ipmbench.engine.classes import class_of
from ipmbench.engine.endings import FINISHED, EarlyEnd, Status
from ipmbench.engine.problem_class import ProblemClass
from ipmbench.engine.progress import Observer, Progress
from ipmbench.engine.result import Answer, Result
from ipmbench.engine.settings import PEERS, Settings
from ipmbench.kernels.kernel import Kernel
from ipmbench.problems.model import Problem

Method = Callable[[ProblemClass[Any]], Answer]


def solve(
    problem: Problem,
    kernel: Kernel | None,
    settings: Settings,
    observer: Observer | None = None,
    on_start: Callable[[], None] = lambda: None,
) -> Result:
    """`on_start` is called just before each timed repeat."""
    times = []
    with np.errstate(all="ignore"):
        for repeat in range(settings.repeats):
            method, posed = _method(kernel, settings, None if repeat else observer), class_of(problem)
            on_start()
            result, seconds = _timed_and_judged(posed, method, settings)
            if result.status is Status.UNBOUNDED:
                search, more_seconds = _timed_and_judged(class_of(posed.without_objective()), method, settings)
                result, seconds = verdict.with_feasibility(result, search), seconds + more_seconds
            times.append(seconds)
            if result.status not in FINISHED:
                break
    spread = max(times) - min(times) if len(times) > 1 else None
    return replace(result, cpu_seconds=statistics.median(times), cpu_spread=spread)


def _method(kernel: Kernel | None, settings: Settings, observer: Observer | None) -> Method:
    """With all that it needs imported, since that is no part of its time."""
    if settings.method in PEERS:
        return partial(import_module(f"ipmbench.engine.peers.{settings.method}").solve, settings=settings)
    if settings.step and kernel:
        steps.rule(settings.step, kernel)
    module = import_module(f"ipmbench.engine.methods.{settings.method.replace('-', '_')}")
    return partial(_follow_path, module.run, kernel, settings, observer)


def _follow_path(
    run: Callable[..., None],
    kernel: Kernel | None,
    settings: Settings,
    observer: Observer | None,
    posed: ProblemClass[Any],
) -> Answer:
    progress = Progress(settings, posed.check(), observer)
    try:
        equations, point = starts.start(posed, settings, progress)
    except EarlyEnd as end:
        return Answer(early_end=end)
    try:
        run(equations, point, kernel, settings, progress)
    except EarlyEnd as end:
        return progress.conclude(end.with_traceback(None))
    return progress.conclude(None)


def _timed_and_judged(posed: ProblemClass[Any], method: Method, settings: Settings) -> tuple[Result, float]:
    stopwatch = Stopwatch()
    answer = method(posed)
    seconds = stopwatch.cpu_seconds()
    return verdict.judge(answer, posed.check(), settings), seconds
