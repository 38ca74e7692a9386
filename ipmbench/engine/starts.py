"""From a problem and the settings to the equations and the point at which a method starts."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ipmbench.common import clock
from ipmbench.engine.embedding import Embedding
from ipmbench.engine.endings import Breakdown, EarlyEnd, Stall
from ipmbench.engine.methods import generic
from ipmbench.engine.path_equations import PathEquations, Point
from ipmbench.engine.problem_class import ProblemClass
from ipmbench.engine.progress import Progress
from ipmbench.engine.settings import Settings, complete, settings_at
from ipmbench.engine.standard_form import StandardForm
from ipmbench.kernels.kernel import kernel_at
from ipmbench.kernels.spec import parse_kernel


def start(
    posed: ProblemClass[Any], settings: Settings, progress: Progress, form: StandardForm | None
) -> tuple[PathEquations, Point]:
    """`form` is given for a further attempt."""
    details = progress.answer.details
    if settings.method == "full-newton":
        form = posed.standard_form(settings.scaling, settings.presolve)
        xi = _size_of_solution(form, settings, progress) if isinstance(settings.xi, str) else settings.xi
        details |= {"started_from": "xi", "xi_value": xi}
        equations, e = PathEquations(form), form.cone().identity()
        return equations, equations.point(xi * e, np.zeros(len(form.b)), xi * e)
    if settings.start != "embedding" and posed.problem.start:
        equations, point = posed.given_start(posed.problem.start)
    else:
        equations, point = posed.start_of_its_own(form or posed.standard_form(settings.scaling, settings.presolve))
    details["started_from"] = equations.started_from
    return equations, point


def _size_of_solution(form: StandardForm, settings: Settings, run: Progress) -> int:
    """‖x* + s*‖∞, rounded up, from a solve by the generic method."""
    defaults = replace(settings_at(complete({}), 1), time_limit=settings.time_limit)
    embedding, progress = Embedding(form), Progress(defaults, run.check, None, run.stopwatch)
    with clock.excluded():
        log = kernel_at(parse_kernel("log"), 1)
    try:
        generic.run(embedding, embedding.start, log, defaults, progress)
    except Stall:
        pass
    except EarlyEnd as end:
        raise type(end)(f"while finding xi: {end}") from None
    if progress.best.error > 1e-3:
        raise Breakdown("xi: auto needs an optimum, and the generic method found none; try that method")
    point, e = progress.point, embedding.cone.identity()
    eigenvalues = embedding.cone.scale((point.x + point.s) / point.x[0], e).lam[1:] ** 2
    return max(1, math.ceil(eigenvalues.max(initial=0) - 1e-6))
