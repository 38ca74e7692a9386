import math

import numpy as np
import pytest
from support import centred_lp

from ipmbench import InputError, linear_program, solve
from ipmbench.kernels.analysis import bounds
from ipmbench.kernels.spec import parse_kernel


@pytest.mark.parametrize("seed", range(12))
def test_the_default_step_never_exceeds_the_bound(seed):
    rng = np.random.default_rng(seed)
    kernel = ["log", "power(q=3)", "exp(p=1)", "coth-exp", "tan", "power-linear(q=2)"][seed % 6]
    n, theta, tau = int(rng.integers(5, 12)), rng.uniform(0.1, 0.9), rng.uniform(1, 5)
    a, b, c, y = centred_lp(seed, 3, n)
    problem = linear_program(c, A_eq=a, b_eq=b, x0=np.ones(n), y0=y)
    settings = {"theta": theta, "tau": tau, "epsilon": 1e-2, "tolerance": 0.5, "max_iterations": 10**6}
    result = solve(problem, kernel, step="default", stop="mu", **settings)
    assert result.status == "optimal"
    assert 0 < result.newton_steps <= bounds.bound(parse_kernel(kernel), n, theta, tau, 1e-2).iterations


@pytest.mark.parametrize(("kernel", "exponent"), [("log", 1), ("power(q=3)", 2 / 3), ("power(q=2)", 3 / 4)])
def test_growth_is_as_published(kernel, exponent):
    spec = parse_kernel(kernel)
    assert bounds.growth_exponent(spec, lambda n: 0.5, lambda n: n) == pytest.approx(exponent, abs=0.01)
    assert bounds.growth_exponent(spec, lambda n: 0.5 / math.sqrt(n), lambda n: 1) == pytest.approx(0.5, abs=0.01)


def test_the_scheme_against_closed_forms():
    """For ψ = (t − 1/t)²/2, ϱ(s) = √(s/2) + √(1 + s/2)."""
    t = (math.sqrt(0.01) + math.sqrt(1.01)) / math.sqrt(0.5)
    found = bounds.bound(parse_kernel("power(q=3)"), 100, 0.5, 2.0, 1e-8)
    assert found.psi0 == pytest.approx(50 * (t - 1 / t) ** 2)
    assert found.outer == math.ceil(2 * math.log(1e10))


@pytest.mark.parametrize("kernel", ["finite", "log-sqrt", "t^2"])
def test_only_an_eligible_kernel_has_a_bound(kernel):
    with pytest.raises(InputError, match="gives no bound"):
        bounds.require_eligible(parse_kernel(kernel), 10)
