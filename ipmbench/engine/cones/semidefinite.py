"""The cone X ⪰ 0, for a batch of blocks of one order, each stored whole."""

import math
from functools import cache

import numpy as np

from ipmbench.common.compiler import FloatGrid, Floats, compiled, helper
from ipmbench.engine.cones.base import OutsideCone


class Semidefinite:
    def __init__(self, order: int, count: int) -> None:
        self.shape = (count, order, order)
        self.size, self.rank = count * order**2, count * order

    def identity(self) -> Floats:
        return np.tile(np.eye(self.shape[1]).ravel(), self.shape[0])

    def scale(self, x: Floats, s: Floats) -> "SemidefiniteScaling":
        return SemidefiniteScaling(self.shape, x, s)


class SemidefiniteScaling:
    """G with G⁻¹XG⁻ᵀ = GᵀSG = Λ, from X = LLᵀ, S = RRᵀ and RᵀL = UΛVᵀ (Todd, Toh and Tütüncü)."""

    def __init__(self, shape: tuple[int, int, int], x: Floats, s: Floats) -> None:
        self.shape, self.order = shape, shape[1]
        try:
            self.lam, self.g, self.g_transposed = _scale(self.order, x, s)
        except (np.linalg.LinAlgError, ValueError):
            raise OutsideCone from None
        if not self.lam.min() > 0:
            raise OutsideCone

    @property
    def weights(self) -> list[np.ndarray]:
        g = self.g.reshape(self.shape)
        return [g @ g.mT]

    def diagonal(self, values: Floats) -> Floats:
        blocks = np.zeros((self.shape[0], self.order**2))
        blocks[:, :: self.order + 1] = values.reshape(-1, self.order)
        return blocks.ravel()

    def scale_dual(self, ds: Floats) -> Floats:
        return _congruence(self.order, self.g_transposed, ds)

    def scale_rows(self, rows: FloatGrid) -> FloatGrid:
        g, (upper, weights) = self.g.reshape(self.shape), _triangle(self.order)
        scaled = g.mT @ rows.reshape(-1, *self.shape) @ g
        return (scaled.reshape(len(rows), len(g), -1)[..., upper] * weights).reshape(len(rows), -1)

    def unscale_primal(self, dx: Floats) -> Floats:
        return _congruence(self.order, self.g, dx)

    def boundary(self, dx: Floats, ds: Floats) -> float:
        try:
            fastest = max(_fastest_fall(self.order, self.lam, dx), _fastest_fall(self.order, self.lam, ds))
        except (np.linalg.LinAlgError, ValueError):  # the direction has overflowed
            return 0.0
        return 1 / fastest if fastest > 0 else math.inf

    def along(self, dx: Floats, ds: Floats, alpha: float) -> tuple[Floats, Floats]:
        try:
            return _along(self.order, self.lam, dx, ds, alpha)
        except (np.linalg.LinAlgError, ValueError):
            return self.lam * np.nan, self.lam * np.nan

    def second_order(self, dx: Floats, ds: Floats) -> Floats:
        product, lam = dx.reshape(self.shape) @ ds.reshape(self.shape), self.lam.reshape(-1, self.order)
        return ((product + product.mT) / (lam[:, :, None] + lam[:, None, :])).ravel()


@cache
def _triangle(order: int) -> tuple[np.ndarray, Floats]:
    """The places of the upper triangle, and the weights with which it keeps inner products."""
    i, j = np.triu_indices(order)
    return i * order + j, np.where(i == j, 1.0, math.sqrt(2))


@helper
def _block(flat: Floats, n: int, k: int) -> FloatGrid:
    return flat[k * n * n : (k + 1) * n * n].reshape(n, n)


@helper
def _stepped(lam: Floats, direction: FloatGrid, alpha: float) -> FloatGrid:
    moved = np.empty(direction.shape)
    for i in range(len(lam)):
        for j in range(len(lam)):
            moved[i, j] = alpha * direction[i, j]
        moved[i, i] += lam[i]
    return moved


@compiled
def _scale(n: int, x: Floats, s: Floats) -> tuple[Floats, Floats, Floats]:
    """Λ, G and Gᵀ."""
    lam, g, transposed = np.empty(len(x) // n), np.empty(len(x)), np.empty(len(x))
    for k in range(len(lam) // n):
        lower = np.linalg.cholesky(_block(x, n, k))
        product = np.linalg.cholesky(_block(s, n, k)).T @ lower
        # Near the central path the singular values are close together, so the cheaper eigenproblem serves.
        squares, v = np.linalg.eigh(product.T @ product)
        values = np.sqrt(squares)
        if not squares[0] > 1e-7 * squares[-1]:
            _, values, v_transposed = np.linalg.svd(product)
            v = np.asfortranarray(v_transposed.T)
        unscaled, out, out_transposed = lower @ v, _block(g, n, k), _block(transposed, n, k)
        for j in range(n):
            lam[k * n + j], weight = values[j], 1 / math.sqrt(values[j])
            for i in range(n):
                out[i, j] = out_transposed[j, i] = unscaled[i, j] * weight
    return lam, g, transposed


@compiled
def _congruence(n: int, factors: Floats, flat: Floats) -> Floats:
    """G U Gᵀ for each block, exactly symmetric."""
    result, half = np.zeros(len(flat)), np.empty((n, n))
    for k in range(len(flat) // (n * n)):
        g, out = _block(factors, n, k), _block(result, n, k)
        np.dot(g, _block(flat, n, k), half)
        np.dot(half, g.T, out)
        for i in range(n):
            for j in range(i):
                out[i, j] = out[j, i] = (out[i, j] + out[j, i]) / 2
    return result


@compiled
def _fastest_fall(n: int, lam: Floats, direction: Floats) -> float:
    """Minus the least eigenvalue of Λ^(−1/2) D Λ^(−1/2)."""
    fastest, relative, weights = -math.inf, np.empty((n, n)), 1 / np.sqrt(lam)
    for k in range(len(lam) // n):
        block = _block(direction, n, k)
        for i in range(n):
            for j in range(n):
                relative[i, j] = block[i, j] * weights[k * n + i] * weights[k * n + j]
        fastest = max(fastest, -np.linalg.eigvalsh(relative)[0])
    return fastest


@compiled
def _along(n: int, lam: Floats, dx: Floats, ds: Floats, alpha: float) -> tuple[Floats, Floats]:
    """One eigendecomposition, of LᵀSL. With u = Lq, X S u = λ²u gives the derivative of λ²."""
    moved, rate = np.empty(len(lam)), np.empty(len(lam))
    for k in range(len(lam) // n):
        centre, x_change, s_change = lam[k * n : (k + 1) * n], _block(dx, n, k), _block(ds, n, k)
        lower, s = np.linalg.cholesky(_stepped(centre, x_change, alpha)), _stepped(centre, s_change, alpha)
        squares, q = np.linalg.eigh(lower.T @ s @ lower)
        u = q.T @ lower.T  # a vector to a row
        su = u @ s
        x_part, s_part = su @ x_change, u @ s_change
        for i in range(n):
            moved[k * n + i] = value = math.sqrt(squares[i])
            rate[k * n + i] = (np.dot(x_part[i], su[i]) / squares[i] + np.dot(s_part[i], u[i])) / (2 * value)
    return moved, rate
