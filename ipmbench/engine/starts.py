"""From a problem and the settings to the formulation and the point at which a method starts."""

import math
from dataclasses import replace

import numpy as np

from ipmbench.engine.check.base import Check
from ipmbench.engine.endings import Breakdown, EarlyEnd, Stall
from ipmbench.engine.forms.blocks import Layout
from ipmbench.engine.forms.linear import linear_form
from ipmbench.engine.forms.semidefinite import semidefinite_form
from ipmbench.engine.forms.standard import StandardForm
from ipmbench.engine.formulations import Embedding, Formulation, Point
from ipmbench.engine.linalg.sparse import transposed_times
from ipmbench.engine.methods import generic
from ipmbench.engine.progress import Progress
from ipmbench.engine.settings import Settings, complete, settings_at
from ipmbench.kernels.kernel import kernel_at
from ipmbench.kernels.spec import parse_kernel
from ipmbench.problems.model import LinearProblem, Problem

_LOG = kernel_at(parse_kernel("log"), 1)


def start(problem: Problem, settings: Settings, progress: Progress) -> tuple[Formulation, Point]:
    details = progress.answer.details
    if settings.method != "full-newton" and settings.start != "embedding" and problem.start:
        details["started_from"] = "given"
        # The given point belongs to the problem as it stands, so nothing is scaled or presolved.
        form = _standard_form(problem, scaling=False, presolve=False)
        formulation, (x, y) = Formulation(form), problem.start
        if not isinstance(problem, LinearProblem):
            x = np.diag(x).ravel()
        return formulation, formulation.point(x, y, form.c - transposed_times(form.matrix, y))

    form = _standard_form(problem, settings.scaling, settings.presolve)
    if settings.method != "full-newton":
        details["started_from"] = "embedding"
        embedding = Embedding(form)
        return embedding, embedding.start
    formulation = Formulation(form)
    xi = _size_of_solution(form, settings, progress.check) if isinstance(settings.xi, str) else settings.xi
    details |= {"started_from": "xi", "xi_value": xi}
    e = formulation.cone.identity()
    return formulation, formulation.point(xi * e, np.zeros(len(form.b)), xi * e)


def _standard_form(problem: Problem, scaling: bool, presolve: bool) -> StandardForm:
    if isinstance(problem, LinearProblem):
        return linear_form(problem, scaling, presolve)
    return semidefinite_form(problem, Layout(problem), scaling)


def _size_of_solution(form: StandardForm, settings: Settings, check: Check) -> int:
    """‖x* + s*‖∞, rounded up, from a solve by the generic method."""
    defaults = replace(settings_at(complete({}), 1), time_limit=settings.time_limit)
    embedding, progress = Embedding(form), Progress(defaults, check, None)
    try:
        generic.run(embedding, embedding.start, _LOG, defaults, progress)
    except Stall:
        pass
    except EarlyEnd as end:
        raise type(end)(f"while finding xi: {end}") from None
    if progress.best_error > 1e-3:
        raise Breakdown("xi: auto needs an optimum, and the generic method found none; try that method")
    point, e = progress.point, embedding.cone.identity()
    eigenvalues = embedding.cone.scale((point.x + point.s) / point.x[0], e).lam[1:] ** 2
    return max(1, math.ceil(eigenvalues.max(initial=0) - 1e-6))
