"""The cone X ⪰ 0, for a batch of blocks of one order, each stored whole."""

import math

import numpy as np

from ipmbench.common.compiler import FloatGrid, Floats, compiled
from ipmbench.engine.cones.base import OutsideCone


class Semidefinite:
    def __init__(self, order: int, count: int) -> None:
        self.shape = (count, order, order)
        self.size, self.rank = count * order**2, count * order

    def identity(self) -> Floats:
        return np.tile(np.eye(self.shape[1]).ravel(), self.shape[0])

    def scale(self, x: Floats, s: Floats) -> "SemidefiniteScaling":
        return SemidefiniteScaling(x.reshape(self.shape), s.reshape(self.shape))


class SemidefiniteScaling:
    """G with G⁻¹XG⁻ᵀ = GᵀSG = Λ, from X = LLᵀ, S = RRᵀ and RᵀL = UΛVᵀ (Todd, Toh and Tütüncü)."""

    def __init__(self, x: np.ndarray, s: np.ndarray) -> None:
        self.shape = x.shape
        try:
            lower = np.linalg.cholesky(x)
            self.spectrum, v = _singular_pairs(np.linalg.cholesky(s).mT @ lower)
        except np.linalg.LinAlgError:
            raise OutsideCone from None
        if not self.spectrum.min() > 0:
            raise OutsideCone
        self.g = lower @ v / np.sqrt(self.spectrum)[:, None, :]
        self.g_stacked, self.g_transposed = (
            np.ascontiguousarray(g).reshape(-1, x.shape[1]) for g in (self.g, self.g.mT)
        )
        self.lam = self.spectrum.ravel()

    @property
    def weights(self) -> list[np.ndarray]:
        return [self.g @ self.g.mT]

    def diagonal(self, values: Floats) -> Floats:
        count, order, _ = self.shape
        blocks = np.zeros((count, order * order))
        blocks[:, :: order + 1] = values.reshape(count, order)
        return blocks.ravel()

    def scale_dual(self, ds: Floats) -> Floats:
        return _congruence(self.g_transposed, ds)

    def unscale_primal(self, dx: Floats) -> Floats:
        return _congruence(self.g_stacked, dx)

    def boundary(self, dx: Floats, ds: Floats) -> float:
        roots = np.sqrt(self.spectrum)
        both = np.concatenate([dx, ds]).reshape(2, *self.shape) / (roots[:, :, None] * roots[:, None, :])
        fastest = -float(np.linalg.eigvalsh(both).min())
        return 1 / fastest if fastest > 0 else math.inf

    def along(self, dx: Floats, ds: Floats, alpha: float) -> tuple[Floats, Floats]:
        """One eigendecomposition, of LᵀSL. With u = Lq, X S u = λ²u gives the derivative of λ²."""
        centre = self.diagonal(self.lam)
        s = (centre + alpha * ds).reshape(self.shape)
        try:
            lower = np.linalg.cholesky((centre + alpha * dx).reshape(self.shape))
            squares, q = np.linalg.eigh(lower.mT @ s @ lower)
        except np.linalg.LinAlgError:
            return self.lam * np.nan, self.lam * np.nan
        u = lower @ q
        su = s @ u
        rate = (su * (dx.reshape(self.shape) @ su)).sum(axis=1) / squares + (u * (ds.reshape(self.shape) @ u)).sum(
            axis=1
        )
        moved = np.sqrt(squares)
        return moved.ravel(), (rate / (2 * moved)).ravel()

    def second_order(self, dx: Floats, ds: Floats) -> Floats:
        product = dx.reshape(self.shape) @ ds.reshape(self.shape)
        return ((product + product.mT) / (self.spectrum[:, :, None] + self.spectrum[:, None, :])).ravel()


@compiled
def _congruence(stacked: FloatGrid, flat: Floats) -> Floats:
    """G U Gᵀ for each block, exactly symmetric."""
    n = stacked.shape[1]
    result, half = np.zeros(len(flat)), np.empty((n, n))
    for first in range(0, len(stacked), n):
        g, u = stacked[first : first + n], flat[first * n : (first + n) * n].reshape(n, n)
        out = result[first * n : (first + n) * n].reshape(n, n)
        np.dot(g, u, half)
        np.dot(half, g.T, out)
        for i in range(n):
            for j in range(i):
                out[i, j] = out[j, i] = (out[i, j] + out[j, i]) / 2
    return result


def _singular_pairs(m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Singular values and right vectors. Near the central path they are close together, so MᵀM serves."""
    squares, v = np.linalg.eigh(m.mT @ m)
    if (squares[:, 0] > 1e-7 * squares[:, -1]).all():
        return np.sqrt(squares), v
    _, values, vt = np.linalg.svd(m)
    return values, vt.mT
