"""The section of an MPS file that holds Q, for the objective cᵀx + ½xᵀQx."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from ipmbench.common.errors import InputError, quote
from ipmbench.problems.checked_arrays import symmetric
from ipmbench.problems.readers.numbers import read_coefficient

SECTIONS = ("QUADOBJ", "QSECTION", "QMATRIX")  # the last lists both triangles, and the others one


class QuadraticSection:
    def __init__(self, name: str, columns: Mapping[str, int], line: int) -> None:
        self.name, self.columns, self.line = name, columns, line
        self.entries: dict[tuple[int, int], float] = {}

    def read(self, words: list[str]) -> None:
        if len(words) not in (3, 5):
            raise InputError(f"a line of {self.name} is a column, then one or two pairs of a column and a value")
        for other, value in zip(words[1::2], words[2::2], strict=True):
            i, j = self.column(words[0]), self.column(other)
            if (i, j) in self.entries:
                cure = "; it takes one triangle, and QMATRIX both" * (self.name != "QMATRIX" and i != j)
                raise InputError(f"{self.name} has two entries for {quote(words[0])} and {quote(other)}{cure}")
            self.entries[i, j] = read_coefficient(value)
            if self.name != "QMATRIX":
                self.entries[j, i] = self.entries[i, j]

    def column(self, name: str) -> int:
        if name not in self.columns:
            raise InputError(f"the column {quote(name)} is not declared in COLUMNS")
        return self.columns[name]

    def matrix(self) -> sparse.csr_array:
        positions, n = np.array(list(self.entries), np.int64).reshape(-1, 2).T, len(self.columns)
        return symmetric(sparse.csr_array((np.array(list(self.entries.values())), tuple(positions)), (n, n)), self.name)
