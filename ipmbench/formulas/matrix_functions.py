"""The operators and functions of matrix expressions, as MATLAB defines them. Sparse stays sparse.

Each one says how large its result will be before it makes it.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy import sparse

from ipmbench.common import limits
from ipmbench.common.errors import InputError

Matrix = Any  # two-dimensional: a NumPy array, or a SciPy sparse array
_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "abs", "floor", "ceil", "sin", "cos")},
    "neg": np.negative,
}
_BINARY: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    ".*": np.multiply,
    "./": np.divide,
    ".^": np.power,
}


def shape_text(a: Matrix) -> str:
    return f"{a.shape[0]} by {a.shape[1]}"


def scalar(value: float) -> Matrix:
    return np.full((1, 1), float(value))


def _stored(a: Matrix) -> int:
    return int(a.nnz + a.shape[0] if sparse.issparse(a) else a.size)


class Workspace:
    """Counts what the expressions of one problem make."""

    def __init__(self) -> None:
        self.work = 0.0

    def reserve(self, shape: tuple[int, ...], entries: float | None = None) -> None:
        """A dense matrix, or a sparse one with so many entries."""
        rows, columns = shape
        entries = float(rows) * columns if entries is None else entries + rows
        self.work += entries
        if max(rows, columns) > limits.DIMENSION or entries > limits.MATRIX_ENTRIES:
            limit = f"{limits.MATRIX_ENTRIES:,} entries and {limits.DIMENSION:,} rows or columns"
            raise InputError(f"a matrix of {rows:,} by {columns:,} would pass the limit of {limit}")
        if self.work > limits.MATRIX_WORK:
            raise InputError(f"the expressions make more than the limit of {limits.MATRIX_WORK:,} entries")

    def dense(self, a: Matrix) -> Matrix:
        if not sparse.issparse(a):
            return a
        self.reserve(a.shape)
        return a.toarray()

    def number(self, a: Matrix, what: str) -> float:
        if a.shape != (1, 1) or not np.isfinite(value := float(self.dense(a)[0, 0])):
            raise InputError(f"{what} must be a single finite number; a family lists its sizes with commas: m: [5, 50]")
        return value

    def whole(self, a: Matrix, what: str) -> int:
        if not (value := self.number(a, what)).is_integer() or abs(value) > 1e15:
            raise InputError(f"{what} must be a whole number, not {value:g}")
        return int(value)

    def vector(self, a: Matrix, what: str) -> np.ndarray:
        if min(a.shape) > 1:
            raise InputError(f"{what} must be a vector, not {shape_text(a)}")
        return self.dense(a).ravel()

    def size(self, rows: Matrix, columns: Matrix = None) -> tuple[int, int]:
        first, second = (max(self.whole(a, "a size"), 0) for a in (rows, rows if columns is None else columns))
        return first, second

    def concatenate(self, parts: list[Matrix], axis: int) -> Matrix:
        parts = [part for part in parts if part.shape != (0, 0)]
        if len(parts) < 2:
            return parts[0] if parts else np.zeros((0, 0))
        if odd := [part for part in parts if part.shape[1 - axis] != parts[0].shape[1 - axis]]:
            where = "beside" if axis else "above"
            raise InputError(f"a block of {shape_text(parts[0])} cannot stand {where} one of {shape_text(odd[0])}")
        self.reserve((1, sum(part.shape[axis] for part in parts)), sum(map(_stored, parts)))
        if not any(map(sparse.issparse, parts)):
            return np.concatenate(parts, axis)
        return (sparse.hstack if axis else sparse.vstack)(list(map(sparse.csr_array, parts)), format="csr")

    def range(self, first: Matrix, step: Matrix, last: Matrix) -> Matrix:
        start, stride, end = (self.number(a, "each part of a range") for a in (first, step, last))
        count = int(np.clip(np.floor((end - start) / stride + 1e-10) + 1, 0, 1e18)) if stride else 0
        self.reserve((1, count))
        return (start + stride * np.arange(count))[None, :]

    def elementwise(self, name: str, a: Matrix) -> Matrix:
        function = _ELEMENTWISE[name]
        self.reserve(a.shape, _stored(a))
        if sparse.issparse(a) and function(0.0) == 0:
            return sparse.csr_array((function((a := a.tocsr()).data), a.indices, a.indptr), a.shape)
        return function(self.dense(a))

    def binary(self, sign: str, a: Matrix, b: Matrix) -> Matrix:
        a, b = (self.dense(x) if x.shape == (1, 1) else x for x in (a, b))
        if sign == "*" and (1, 1) not in (a.shape, b.shape):
            return self.product(a, b)
        if sign == "^" and a.shape != (1, 1):
            return self.power(a, self.whole(b, "the power of a matrix"))
        if sign in "/^" and b.shape != (1, 1):
            raise InputError(f"{sign} needs a number on its right; for each entry in turn, write .{sign}")
        sign = sign if sign in _BINARY else f".{sign}"
        if any(1 not in pair and pair[0] != pair[1] for pair in zip(a.shape, b.shape, strict=True)):
            raise InputError(
                f"a matrix of {shape_text(a)} does not fit one of {shape_text(b)} under {sign.lstrip('.')}"
            )
        if (result := self.keeping_zeros(sign, a, b)) is not None:
            return result
        self.reserve(np.broadcast_shapes(a.shape, b.shape))
        return _BINARY[sign](self.dense(a), self.dense(b))

    def keeping_zeros(self, sign: str, a: Matrix, b: Matrix) -> Matrix:
        """The sparse result, or None if the zeros do not stay."""
        a, b = (b, a) if sign == ".*" and not sparse.issparse(a) else (a, b)
        if not sparse.issparse(a) or np.broadcast_shapes(a.shape, b.shape) != a.shape:
            return None
        self.reserve(a.shape, a.nnz + _stored(b))
        if sparse.issparse(b) and a.shape == b.shape and sign in ("+", "-", ".*"):
            return a + b if sign == "+" else a - b if sign == "-" else a.multiply(b)
        if (_BINARY[sign](0.0, b := self.dense(b)) != 0).any():
            return None
        entries = a.tocoo()
        values = _BINARY[sign](entries.data, np.broadcast_to(b, a.shape)[entries.row, entries.col])
        return sparse.csr_array((values, (entries.row, entries.col)), a.shape)

    def product(self, a: Matrix, b: Matrix) -> Matrix:
        if a.shape[1] != b.shape[0]:
            raise InputError(f"a matrix of {shape_text(a)} cannot multiply one of {shape_text(b)}")
        rows, columns = a.shape[0], b.shape[1]
        if sparse.issparse(a) or sparse.issparse(b):
            a, b = sparse.csr_array(a), sparse.csr_array(b)
            multiplications = float(np.diff(b.indptr)[a.indices].sum(dtype=float))
        else:
            multiplications = float(a.size) * columns
        self.work += multiplications / 50
        self.reserve((rows, columns), min(multiplications, float(rows) * columns) if sparse.issparse(a) else None)
        return a @ b

    def power(self, a: Matrix, exponent: int) -> Matrix:
        if a.shape[0] != a.shape[1] or not 0 <= exponent <= 100:
            raise InputError("^ takes a square matrix and a power from 0 to 100; for each entry in turn, write .^")
        return reduce(self.product, [a] * exponent, self.eye(scalar(a.shape[0])))

    # The functions, by their names in an expression.

    def eye(self, rows: Matrix, columns: Matrix = None) -> Matrix:
        self.reserve((shape := self.size(rows, columns)), min(shape))
        return sparse.eye_array(*shape, format="csr")

    def zeros(self, rows: Matrix, columns: Matrix = None) -> Matrix:
        self.reserve((shape := self.size(rows, columns)), 0)
        return sparse.csr_array(shape)

    def ones(self, rows: Matrix, columns: Matrix = None) -> Matrix:
        self.reserve(shape := self.size(rows, columns))
        return np.ones(shape)

    def diag(self, a: Matrix, offset: Matrix = None) -> Matrix:
        k = 0 if offset is None else self.whole(offset, "the number of a diagonal")
        if min(a.shape) > 1:
            return a.diagonal(k)[:, None] if -a.shape[0] < k < a.shape[1] else np.zeros((0, 1))
        values = self.vector(a, "a diagonal")
        order = len(values) + abs(k)
        self.reserve((order, order), len(values))
        places = np.arange(len(values))
        return sparse.csr_array((values, (places + max(-k, 0), places + max(k, 0))), (order, order))

    def triu(self, a: Matrix, offset: Matrix = None) -> Matrix:
        self.reserve(a.shape, _stored(a))
        k = 0 if offset is None else self.whole(offset, "the number of a diagonal")
        return sparse.csr_array(sparse.triu(sparse.coo_array(a), int(np.clip(k, -a.shape[0], a.shape[1]))))

    def tril(self, a: Matrix, offset: Matrix = None) -> Matrix:
        return self.triu(a.T, None if offset is None else -offset).T

    def toeplitz(self, first_column: Matrix, first_row: Matrix = None) -> Matrix:
        column, row = (
            self.vector(a, "an argument of toeplitz")
            for a in (first_column, first_column if first_row is None else first_row)
        )
        values, shape = np.append(column[::-1], row[1:]), (len(column), len(row))
        used = np.flatnonzero(values)
        self.reserve(shape, float(len(used)) * max(shape) / 2)
        if not len(used) or not min(shape):
            return sparse.csr_array(shape)
        return sparse.diags_array(list(values[used]), offsets=list(used + 1 - len(column)), shape=shape, format="csr")

    def kron(self, a: Matrix, b: Matrix) -> Matrix:
        a, b = sparse.coo_array(a), sparse.coo_array(b)
        self.reserve((a.shape[0] * b.shape[0], a.shape[1] * b.shape[1]), float(a.nnz) * b.nnz)
        return sparse.csr_array(sparse.kron(a, b, format="coo"), dtype=float)

    def repmat(self, a: Matrix, rows: Matrix, columns: Matrix = None) -> Matrix:
        return self.kron(self.ones(rows, columns), a)

    def blkdiag(self, first: Matrix, *others: Matrix) -> Matrix:
        blocks = [sparse.coo_array(block) for block in (first, *others)]
        rows, columns = (sum(block.shape[k] for block in blocks) for k in (0, 1))
        self.reserve((rows, columns), sum(block.nnz for block in blocks))
        return sparse.csr_array(sparse.block_diag(blocks))

    def sparse(self, i: Matrix, j: Matrix, v: Matrix, rows: Matrix, columns: Matrix) -> Matrix:
        parts, shape = [self.vector(a, "an argument of sparse") for a in (i, j, v)], self.size(rows, columns)
        if len({len(part) for part in parts} - {1}) > 1:
            raise InputError("the rows, columns and values of sparse must be equally many")
        *places, values = np.broadcast_arrays(*parts)
        if not all(
            ((place >= 1) & (place <= end) & (place % 1 == 0)).all() for place, end in zip(places, shape, strict=True)
        ):
            raise InputError(f"a position of sparse lies outside its {shape[0]} by {shape[1]} matrix")
        self.reserve(shape, len(values))
        return sparse.csr_array((values, tuple(place.astype(np.int64) - 1 for place in places)), shape)

    def functions(self) -> dict[str, Callable[..., Matrix]]:
        names = ("eye", "zeros", "ones", "diag", "triu", "tril", "toeplitz", "kron", "repmat", "blkdiag", "sparse")
        of_entries = {name: partial(self.elementwise, name) for name in _ELEMENTWISE if name != "neg"}
        return {name: getattr(self, name) for name in names} | {"speye": self.eye} | of_entries
