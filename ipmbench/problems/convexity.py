"""Is a symmetric matrix positive semidefinite? If not, a vector that shows it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ipmbench.common.errors import warn
from ipmbench.problems.checked_arrays import ArrayError
from ipmbench.problems.model import Vector


class Allowance(NamedTuple):
    of_each_entry: float
    of_the_largest: float


# What computing a semidefinite matrix may leave; and what printing it to six digits may, or computing an entry of 0.
COMPUTED, _PRINTED = Allowance(1e-11, 1e-30), Allowance(5e-6, 1e-14)
_DENSE_FROM = 0.2  # of the entries


def negative_direction(q: sparse.csr_array, allowance: Allowance) -> Vector | None:
    """An x with xᵀQx < 0, if no change within the allowance can make Q semidefinite."""
    sizes, n = abs(q) @ np.ones(q.shape[0]), q.shape[0]
    shift = allowance.of_each_entry * sizes + allowance.of_the_largest * sizes.max(initial=0)
    diagonal = q.diagonal() + shift
    if (2 * diagonal >= sizes + shift).all():  # the diagonal dominates
        return None
    if diagonal.min() < 0:
        return 1.0 * (np.arange(n) == diagonal.argmin())
    shifted = q + sparse.diags_array(shift)
    return _of_dense(shifted.toarray()) if q.nnz > _DENSE_FROM * n * n else _of_sparse(sparse.csc_array(shifted))


def _of_dense(a: np.ndarray) -> Vector | None:
    try:
        np.linalg.cholesky(a)
    except np.linalg.LinAlgError:
        scale = a.diagonal() ** -0.5
        return scale * np.linalg.eigh(a * scale * scale[:, None])[1][:, 0]
    return None


def _of_sparse(a: sparse.csc_array) -> Vector | None:
    """From the first negative pivot of an elimination without exchanges."""
    from scipy.sparse.linalg import splu, spsolve_triangular

    lu = splu(a, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    if (pivots := lu.U.diagonal()).min() > 0:
        return None
    size, x = int((pivots <= 0).argmax()) + 1, np.zeros(len(pivots))
    x[:size] = spsolve_triangular(
        sparse.csr_array(lu.U[:size, :size]), 1.0 * (np.arange(size) == size - 1), lower=False
    )
    return x[lu.perm_c]


def require_convex(q: sparse.csr_array, maximise: bool = False, name: str = "Q") -> None:
    sign, wanted = (-1, "negative") if maximise else (1, "positive")
    if (doubtful := negative_direction(sign * q, COMPUTED)) is None:
        return
    refuted = negative_direction(sign * q, _PRINTED)
    x = doubtful if refuted is None else refuted
    x = x / np.linalg.norm(x) * np.sign(x[abs(x).argmax()])
    largest = [j for j in np.argsort(-abs(x), kind="stable")[:5] if abs(x[j]) > 1e-9]
    entries = ", ".join(f"x{j + 1} = {x[j]:.3g}" for j in sorted(largest[:4])) + " and smaller entries" * (
        len(largest) > 4
    )
    evidence = f"x'{name}x = {x @ (q @ x):.3g} for the unit vector with {entries}"
    if refuted is not None:
        raise ArrayError(f"{name} is not {wanted} semidefinite, so the problem is not convex: {evidence}", name)
    warn(f"{name} is {wanted} semidefinite only up to rounding ({evidence}); an optimum may be local")
