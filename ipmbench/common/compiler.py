"""`@compiled`: a function that Numba compiles on its first call, with the signature of its annotations.

Compiling is never part of a run's time. There is no fastmath, because counts must repeat.
"""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ipmbench.common import clock

Floats = Annotated[NDArray[np.float64], "float64", 1]
FloatGrid = Annotated[NDArray[np.float64], "float64", 2]
Ints = Annotated[NDArray[np.int64], "int64", 1]
# Unsigned, so that inner loops carry no test for Python's negative indices.
Indices = Annotated[NDArray[np.uint32], "uint32", 1]

Integer = int | np.integer  # an argument of a helper, which compiled code may take from an array
Function = TypeVar("Function", bound=Callable[..., Any])


class Blas(NamedTuple):
    """A routine of SciPy's BLAS or LAPACK, which compiled code calls with the addresses of its arguments."""

    library: str
    name: str
    arguments: int


def compiled(function: Function) -> Function:
    def first_call(*arguments: Any) -> Any:
        with clock.excluded():
            from ipmbench.common.machine_code import entry_point

            stub.__setstate__((entry_point(function), (), None, vars(stub)))  # so later calls pass through no Python
        return stub(*arguments)

    stub: Any = partial(first_call)
    stub.__wrapped__ = helper(function)
    return stub


def helper(function: Function) -> Function:
    """A function that compiled code calls."""
    vars(function)["numba_options"] = {}
    return function


def leaf(function: Function) -> Function:
    """A helper that allocates nothing, and so need not count references to its arrays."""
    vars(function)["numba_options"] = {"_nrt": False}
    return function
