"""Linear programs as a class of problem."""

from typing import ClassVar

import numpy as np
from scipy import sparse

from ipmbench.common.compiler import Floats
from ipmbench.engine.linear.check import LinearCheck
from ipmbench.engine.linear.reposing import reposed_form
from ipmbench.engine.linear.standard_form import linear_form
from ipmbench.engine.problem_class import ConicForm, ProblemClass
from ipmbench.engine.standard_form import StandardForm
from ipmbench.problems.model import LinearProblem


class Definition(ProblemClass[LinearProblem]):
    methods: ClassVar[tuple[str, ...]] = ("generic", "predictor-corrector", "full-newton", "highs", "clarabel")
    further_attempts = 4

    def check(self) -> LinearCheck:
        return LinearCheck(self.problem)

    def standard_form(self, scaling: bool, presolve: bool) -> StandardForm:
        return linear_form(self.problem, scaling, presolve)

    def reposed(self, attempt: int, best_x: Floats | None) -> StandardForm:
        return reposed_form(self.problem, best_x, attempt, lambda balanced: linear_form(balanced, True, False))

    def without_objective(self) -> LinearProblem:
        return self.problem.with_costs(0 * self.problem.c)

    def conic_form(self) -> ConicForm:
        problem, (m, n) = self.problem, self.problem.matrix.shape
        lower, upper = np.append(problem.row_lower, problem.lower), np.append(problem.row_upper, problem.upper)
        equal = np.flatnonzero(lower == upper)
        above, below = (np.flatnonzero(np.isfinite(side) & (lower != upper)) for side in (upper, lower))
        identity = sparse.eye_array(m + n, format="csr")
        choice = sparse.vstack([identity[equal], identity[above], -identity[below]], format="csr")
        return ConicForm(
            q=problem.minimised_costs,
            a=choice @ sparse.vstack([problem.matrix, sparse.eye_array(n)]),
            b=np.concatenate([upper[equal], upper[above], -lower[below]]),
            cones=[("zero", len(equal)), ("nonnegative", len(above) + len(below))],
            recover=lambda z, multipliers: (z, -(choice.T @ multipliers)[:m]),
        )
