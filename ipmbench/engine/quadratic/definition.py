"""Convex quadratic programs as a class of problem."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ipmbench.common.compiler import Floats
from ipmbench.engine.linear import definition as linear
from ipmbench.engine.linear.reposing import reposed_form
from ipmbench.engine.linear.standard_form import linear_form
from ipmbench.engine.problem_class import ConicForm
from ipmbench.engine.quadratic.check import QuadraticCheck
from ipmbench.engine.quadratic.standard_form import quadratic_form
from ipmbench.engine.standard_form import StandardForm
from ipmbench.problems.model import QuadraticProblem


class Definition(linear.Definition):
    problem: QuadraticProblem
    methods = ("generic", "predictor-corrector", "highs", "clarabel")
    ray_searches = 2

    def check(self) -> QuadraticCheck:
        return QuadraticCheck(self.problem)

    def standard_form(self, scaling: bool, presolve: bool) -> StandardForm:
        return quadratic_form(self.problem, scaling, presolve)

    def reposed(self, attempt: int, best_x: Floats | None) -> StandardForm:
        """In the embedding Qx vanishes only like √μ, which may be too slow for a certificate. So the two kinds of
        ray are first sought by linear programs."""
        if attempt == 0:
            return linear_form(self.without_objective(), scaling=True, presolving=False)
        if attempt == 1:
            rays, m = linear_form(self.problem.along_flat_rays(), True, False), len(self.problem.row_lower)
            return replace(rays, recover=lambda x, y, t: (rays.recover(x, y, t)[0], np.zeros(m)))
        return reposed_form(self.problem, best_x, attempt - 2, lambda balanced: quadratic_form(balanced, True, False))

    def conic_form(self) -> ConicForm:
        return super().conic_form()._replace(p=sparse.triu(self.problem.minimised_quadratic))
