"""Several cones side by side."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ipmbench.common.compiler import FloatGrid, Floats
from ipmbench.engine.cones.base import Cone, Scaling


def product(cones: Sequence[Cone]) -> Cone:
    return cones[0] if len(cones) == 1 else Product(cones)


def _slices(lengths: Iterator[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]


class Product:
    def __init__(self, cones: Sequence[Cone]) -> None:
        self.cones = cones
        self.entries = _slices(cone.size for cone in cones)
        self.eigenvalues = _slices(cone.rank for cone in cones)
        self.size, self.rank = self.entries[-1].stop, self.eigenvalues[-1].stop

    def identity(self) -> Floats:
        return np.concatenate([cone.identity() for cone in self.cones])

    def scale(self, x: Floats, s: Floats) -> "ProductScaling":
        parts = [(cone.scale(x[at], s[at]), at) for cone, at in zip(self.cones, self.entries, strict=True)]
        return ProductScaling(parts, self.eigenvalues)


class ProductScaling:
    def __init__(self, parts: list[tuple[Scaling, slice]], eigenvalues: list[slice]) -> None:
        self.parts, self.eigenvalues = parts, eigenvalues
        self.lam = np.concatenate([part.lam for part, _ in parts])

    @property
    def weights(self) -> list[np.ndarray]:
        return [weight for part, _ in self.parts for weight in part.weights]

    def diagonal(self, values: Floats) -> Floats:
        pairs = zip(self.parts, self.eigenvalues, strict=True)
        return np.concatenate([part.diagonal(values[at]) for (part, _), at in pairs])

    def scale_dual(self, ds: Floats) -> Floats:
        return np.concatenate([part.scale_dual(ds[at]) for part, at in self.parts])

    def scale_rows(self, rows: FloatGrid) -> FloatGrid:
        return np.hstack([part.scale_rows(rows[:, at]) for part, at in self.parts])

    def unscale_primal(self, dx: Floats) -> Floats:
        return np.concatenate([part.unscale_primal(dx[at]) for part, at in self.parts])

    def boundary(self, dx: Floats, ds: Floats) -> float:
        return min(part.boundary(dx[at], ds[at]) for part, at in self.parts)

    def along(self, dx: Floats, ds: Floats, alpha: float) -> tuple[Floats, Floats]:
        moved, rates = zip(*(part.along(dx[at], ds[at], alpha) for part, at in self.parts), strict=True)
        return np.concatenate(moved), np.concatenate(rates)

    def second_order(self, dx: Floats, ds: Floats) -> Floats:
        return np.concatenate([part.second_order(dx[at], ds[at]) for part, at in self.parts])
