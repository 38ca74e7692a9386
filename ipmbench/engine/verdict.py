"""From a method's answer to a result. The status is the check's, whatever the method believes."""

import math
from dataclasses import replace
from typing import Any

from ipmbench.engine.check import Check, Errors
from ipmbench.engine.endings import Stall, Status
from ipmbench.engine.result import Answer, Result
from ipmbench.engine.settings import Settings

_USELESS = 0.1  # a run that stalls with a larger error has failed, and is not merely inaccurate
_COUNTS = ("newton_steps", "idle_outer", "outer", "short_step_exits")


def judge(answer: Answer, check: Check, settings: Settings) -> Result:
    """`unbounded` here means a ray of descent; see `with_feasibility`."""
    errors = None if answer.x is None or answer.y is None else check.errors(answer.x, answer.y)
    worst = errors.worst if errors else math.inf
    # A certificate is a proof, so it outranks a point that is merely within the tolerance.
    in_doubt = not (errors and errors.reaches(min(settings.epsilon, settings.tolerance), settings.tolerance))
    if in_doubt and _ended_normally(answer, settings) and (proof := _certificate(answer, check, settings.tolerance)):
        return Result(**proof, **_counts(answer, settings))
    point = _point(answer, errors, check) if errors and worst < math.inf else {}
    status, message = _status_of_point(answer, worst, settings)
    return Result(status, message, **point, **_counts(answer, settings))


def _ended_normally(answer: Answer, settings: Settings) -> bool:
    """Under `stop: mu` or `gap`, a run that stalls has not done what its count is meant to measure."""
    return answer.early_end is None or (isinstance(answer.early_end, Stall) and settings.stop == "accuracy")


def _status_of_point(answer: Answer, worst: float, settings: Settings) -> tuple[Status, str]:
    cause = str(answer.early_end or answer.note)
    if answer.early_end and not _ended_normally(answer, settings):
        return answer.early_end.status, cause
    if worst <= settings.tolerance:
        return Status.OPTIMAL, ""
    if worst == math.inf or (worst > _USELESS and cause):
        return Status.NUMERICAL_ERROR, f"no solution and no valid certificate; {cause}"
    return Status.INACCURATE, f"the largest error is {worst:.1e}, above the tolerance" + (cause and f"; {cause}")


def _counts(answer: Answer, settings: Settings) -> dict[str, Any]:
    iterations = answer.newton_steps + (answer.idle_outer if settings.count == "at-least-one" else 0)
    return {"iterations": iterations, **{name: getattr(answer, name) for name in _COUNTS}, **answer.details}


def _point(answer: Answer, errors: Errors, check: Check) -> dict[str, Any]:
    primal, dual = (errors.dual, errors.primal) if check.posed_as_dual else (errors.primal, errors.dual)
    measured = {"objective": errors.objective, "primal_residual": primal, "dual_residual": dual, "gap": errors.gap}
    return {"x": answer.x, "y": answer.y, **measured}


def _certificate(answer: Answer, check: Check, tolerance: float) -> dict[str, Any] | None:
    """A ray that passes the check. `unbounded` still needs a feasible point, so `infeasible` is tried first."""
    if answer.rays is None:
        return None
    rays = [("y", answer.rays[1], check.dual_ray), ("x", answer.rays[0], check.primal_ray)]
    if check.posed_as_dual:
        rays.reverse()
    for status, (name, ray, ray_check) in zip((Status.INFEASIBLE, Status.UNBOUNDED), rays, strict=True):
        if found := ray_check().certificate(ray, tolerance):
            return {"status": status, "certificate_error": found.violation, name: found.ray}
    return None


def summed_counts(first: Result, second: Result) -> dict[str, Any]:
    return {name: getattr(first, name) + getattr(second, name) for name in ("iterations", *_COUNTS)}


def with_feasibility(ray: Result, search: Result) -> Result:
    """Join a run that found a ray of descent with the search for a feasible point."""
    counts = summed_counts(ray, search)
    if search.status is Status.OPTIMAL:
        return replace(ray, primal_residual=search.primal_residual, **counts)
    if search.status is Status.INFEASIBLE:
        return replace(search, **counts)
    status = Status.NUMERICAL_ERROR if search.status is Status.INACCURATE else search.status
    return replace(ray, status=status, message=f"a ray of descent, but no feasible point; {search.message}", **counts)
