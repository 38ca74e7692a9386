"""SeDuMi's form: min cᵀx with Ax = b, where K gives x free, nonnegative and semidefinite parts, in that order."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ipmbench.common import limits
from ipmbench.common.errors import InputError
from ipmbench.problems.arrays import linear_program
from ipmbench.problems.checked_arrays import matrix, vector
from ipmbench.problems.model import Problem, SemidefiniteProblem, Vector

_NOT_READ = {"q": "second-order cones", "r": "rotated cones", "xcomplex": "complex data", "scomplex": "complex data"}


def from_sedumi(held: Mapping[str, Any], name: str) -> Problem:
    for key in ("At" if "At" in held else "A", "b", "c"):
        if key not in held:
            raise InputError(f"a file in SeDuMi's form needs At or A, b, c and K, and this one has no {key}")
    for part, what in _NOT_READ.items():
        if _sizes(held, part):
            raise InputError(f"K.{part} asks for {what}; only K.f, K.l and K.s are read")
    b, c = vector(held["b"], "b"), vector(held["c"], "c")
    free, orders = sum(_sizes(held, "f")), _sizes(held, "s")
    linear = sum(_sizes(held, "l")) if "K" in held else len(c)
    if (size := free + linear + sum(order**2 for order in orders)) != len(c):
        raise InputError(f"K describes {size:,} variables, and c has {len(c):,}")
    a = matrix(held["At"], "At").T if "At" in held else matrix(held["A"], "A")
    a = matrix(
        a.T if a.shape != (len(b), len(c)) else a, "A", (len(b), len(c)), "to fit b and c"
    )  # SeDuMi takes either
    if not orders:
        return linear_program(
            c, A_eq=a, b_eq=b, bounds=np.repeat([[-np.inf, np.inf], [0, np.inf]], [free, linear], 0), name=name
        )
    if not len(b):
        raise InputError("a semidefinite program needs a constraint")
    return _semidefinite(name, sparse.vstack([sparse.csr_array(c[None]), a], format="csc"), b, free, linear, orders)


def _sizes(held: Mapping[str, Any], part: str) -> list[int]:
    sizes = vector(held.get(f"K.{part}", []), f"K.{part}")
    if ((sizes < 0) | (sizes % 1 != 0) | (sizes > limits.DIMENSION)).any():
        raise InputError(f"K.{part} must hold whole numbers from 0 to the limit of {limits.DIMENSION:,}")
    return [int(size) for size in sizes if size]


def _semidefinite(name: str, rows: sparse.csc_array, b: Vector, free: int, linear: int, orders: list[int]) -> Problem:
    """A free variable is split in two. Each block is taken as its symmetric part, as SeDuMi does."""
    entries = sparse.hstack([-rows[:, :free], rows], format="coo")
    diagonal = 2 * free + linear
    firsts = np.cumsum([0, diagonal, *np.square(orders)])
    block = firsts.searchsorted(entries.col, side="right") - 1
    offset, order = entries.col - firsts[block], np.array([0, *orders])[block]
    i, j = np.where(block > 0, np.divmod(offset, np.maximum(order, 1)), offset)
    places = np.column_stack([entries.row, block - (not diagonal), np.minimum(i, j), np.maximum(i, j)])
    positions, place = np.unique(places.astype(np.int64), axis=0, return_inverse=True)
    values = np.bincount(place.ravel(), entries.data / np.where(i == j, 1, 2), len(positions))
    blocks = (*[-diagonal] * bool(diagonal), *orders)
    return SemidefiniteProblem(name, b, blocks, positions[values != 0], values[values != 0])
