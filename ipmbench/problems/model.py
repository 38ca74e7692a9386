"""Problems as they were read. The engine's check judges every answer against these."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]
INFINITY = 1e20  # a bound of this size or more means no bound
_COPIES = 45  # of a point of an SDP, at the peak of a step


class Start(NamedTuple):
    """A strictly feasible point; s = c − Aᵀy follows. For an SDP of one block, `x` is X or its diagonal."""

    x: Vector
    y: Vector


@dataclass(frozen=True, eq=False)
class LinearProblem:
    """Optimise cᵀx + offset with row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper."""

    kind: ClassVar[str] = "LP"
    name: str
    c: Vector
    matrix: sparse.csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    offset: float = 0.0
    maximise: bool = False
    start: Start | None = None  # only for a problem that is already in standard form

    @property
    def rank(self) -> int:
        """n: the number of variables of the standard form."""
        lower, upper = np.append(self.lower, self.row_lower), np.append(self.upper, self.row_upper)
        sides = np.isfinite(lower).astype(int) + np.isfinite(upper)
        free_columns = np.count_nonzero(sides[: len(self.c)] == 0)
        return int(sides[lower != upper].sum() + 2 * free_columns)

    @property
    def is_in_standard_form(self) -> bool:
        """min cᵀx with Ax = b and x ≥ 0."""
        has_other_bounds = self.lower.any() or np.isfinite(self.upper).any()
        return not (has_other_bounds or self.maximise or (self.row_lower != self.row_upper).any())

    @property
    def minimised_costs(self) -> Vector:
        return -self.c if self.maximise else self.c


@dataclass(frozen=True, eq=False)
class SemidefiniteProblem:
    """min C•X with Aᵢ•X = bᵢ and X ⪰ 0, where X is block diagonal.

    A row of `positions` is (matrix, block, i, j) with i ≤ j, counted from 0; matrix 0 is C.
    """

    kind: ClassVar[str] = "SDP"
    name: str
    b: Vector
    blocks: tuple[int, ...]  # orders; negative for a diagonal block
    positions: NDArray[np.int64]
    values: Vector
    # SDPA files pose the dual, min −bᵀy. The objective, `infeasible` and `unbounded` then speak of that.
    posed_as_dual: bool = False
    start: Start | None = None

    @property
    def rank(self) -> int:
        return sum(map(abs, self.blocks))


def sdp_bytes(blocks: Sequence[int], constraints: int) -> float:
    """The memory that solving an SDP takes."""
    entries = sum(-order if order < 0 else order**2 for order in blocks)
    schur = 2 * constraints**2 if max(blocks) > 1 else 0
    return 8.0 * (_COPIES * entries + schur)


Problem = LinearProblem | SemidefiniteProblem


def digest(problem: Problem) -> str:
    """A hash of the numbers alone: a file's encoding, comments and names do not change it."""
    state = hashlib.sha256()

    def add(value: object) -> None:
        if isinstance(value, sparse.csr_array):
            value = (value.indptr.astype(np.int64), value.indices.astype(np.int64), value.data)
        if isinstance(value, tuple):
            for item in value:
                add(item)
        else:
            state.update(np.ascontiguousarray(value).data if isinstance(value, np.ndarray) else repr(value).encode())
        state.update(b";")

    add(tuple(getattr(problem, field.name) for field in fields(problem) if field.name != "name"))
    return state.hexdigest()
