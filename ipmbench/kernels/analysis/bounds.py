"""El Ghami's scheme for an iteration bound (his Figure 2.2), evaluated numerically."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ipmbench.common.errors import InputError, quote
from ipmbench.kernels.analysis.eligibility import examine
from ipmbench.kernels.kernel import Kernel, at, kernel_at
from ipmbench.kernels.spec import KernelSpec

FITTED_SIZES = (10**6, 10**7, 10**8, 10**9, 10**10)
UPDATES = {  # θ and τ at each n, for the bound of a large and of a small update
    "large": (lambda n: 0.5, lambda n: float(n)),
    "small": (lambda n: 0.5 / math.sqrt(n), lambda n: 1.0),
}
_LEVELS = 40  # values of Ψ between τ and Ψ₀
_GAMMAS = np.linspace(0.005, 1, 200)


@dataclass(frozen=True)
class Bound:
    psi0: float  # the largest Ψ just after an update of μ
    decrease: float  # the least by which a default step lowers Ψ, which is at Ψ = τ
    kappa: float  # a step lowers Ψ by κΨ^(1−γ) or more
    gamma: float
    inner: int  # steps in an outer iteration
    outer: int

    @property
    def iterations(self) -> int:
        return self.inner * self.outer


def require_eligible(spec: KernelSpec, n: int) -> None:
    examination = examine(spec, n if spec.depends_on_n else 1, prove=False)
    if not examination.is_eligible:
        what = "eligible" if examination.is_kernel else "a kernel"
        raise InputError(f"{quote(spec.label)} is not {what}, so the scheme gives no bound: {examination.why_not}")


@lru_cache(maxsize=4096)
@np.errstate(all="ignore")
def bound(spec: KernelSpec, n: int, theta: float, tau: float, epsilon: float, pairs: int = 0) -> Bound:
    """For an eligible kernel, the default step, `stop: mu` and a start with Ψ ≤ τ at μ = 1.

    `pairs` is the rank of the cone, where that is not the n of the kernel's parameters.
    """
    kernel, n = kernel_at(spec, n), pairs or n
    psi0 = n * at(kernel.psi, kernel.varrho(tau / n) / math.sqrt(1 - theta))  # step 6
    too_large = InputError(f"the bound of {quote(spec.label)} at n = {n} is beyond the range of floating point")
    levels = np.geomspace(tau, max(psi0, tau), _LEVELS) if 0 < psi0 < math.inf else np.array([math.nan])
    decreases = np.array([_decrease(kernel, level) for level in levels])
    if not (decreases > 0).all():
        raise too_large
    # Step 5: each γ has a largest κ; take the pair that gives the fewest steps, Ψ₀^γ/(κγ).
    kappas = (decreases / levels ** (1 - _GAMMAS[:, None])).min(axis=1)
    steps = psi0**_GAMMAS / (kappas * _GAMMAS)
    best = int(steps.argmin())
    outer = max((math.log(n) - math.log(epsilon)) / theta, 0)
    if not math.isfinite(steps[best] * max(outer, 1)):
        raise too_large
    return Bound(
        psi0, float(decreases[0]), float(kappas[best]), float(_GAMMAS[best]), math.ceil(steps[best]), math.ceil(outer)
    )


def _decrease(kernel: Kernel, psi: float) -> float:
    """Steps 1 to 4: δ ≥ ψ′(ϱ(Ψ))/2, and a default step lowers Ψ by δ²/ψ″(ρ(2δ))."""
    delta = at(kernel.d1, kernel.varrho(psi)) / 2
    return delta * delta / (at(kernel.d2, kernel.rho(2 * delta)) or math.nan)


def growth_exponent(spec: KernelSpec, theta_at: Callable[[int], float], tau_at: Callable[[int], float]) -> float:
    """The k for which the bound grows like nᵏ·log(n/ε), fitted over `FITTED_SIZES`."""
    return fitted_power([bound(spec, n, theta_at(n), tau_at(n), 1.0).inner / theta_at(n) for n in FITTED_SIZES])


def fitted_power(values: list[float]) -> float:
    """The k for which values at `FITTED_SIZES` grow like nᵏ."""
    return float(np.polyfit(np.log(FITTED_SIZES), np.log(values), 1)[0])
