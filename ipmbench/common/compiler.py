"""`@compiled`: Numba, with the signature read from the annotations.

A fixed signature makes Numba compile (or load from its cache) at import and never again, so
no compilation can fall inside a timed run. There is no fastmath, because counts must repeat.
"""

import inspect
import os
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, get_args

import numba
import numpy as np
from numpy.typing import NDArray

Floats = Annotated[NDArray[np.float64], numba.float64[::1]]
FloatGrid = Annotated[NDArray[np.float64], numba.float64[:, ::1]]
Ints = Annotated[NDArray[np.int64], numba.int64[::1]]
# Unsigned, so that inner loops carry no test for Python's negative indices.
Indices = Annotated[NDArray[np.uint32], numba.uint32[::1]]

Integer = int | np.integer  # an argument of a helper, which compiled code may take from an array

_SCALARS = {float: numba.float64, int: numba.int64, bool: numba.boolean}
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}
_KEPT_ALIVE: list[Any] = []
Function = TypeVar("Function", bound=Callable[..., Any])


def _numba_type(annotation: Any) -> Any:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if hasattr(annotation, "_fields"):
        fields = [_numba_type(field) for field in annotation.__annotations__.values()]
        return numba.types.BaseTuple.from_types(fields, annotation)
    return get_args(annotation)[1]


def compiled(function: Function) -> Function:
    parameters = inspect.signature(function).parameters.values()
    signature = tuple(_numba_type(parameter.annotation) for parameter in parameters)
    dispatcher: Any = numba.njit(signature, **_OPTIONS)(function)
    if os.environ.get("IPMBENCH_CHECK_TYPES") or not any(isinstance(t, numba.types.BaseTuple) for t in signature):
        return dispatcher
    # Checking the types inside a tuple takes longer than a small problem's arithmetic, so it is
    # left to the test suite, which sets the variable above.
    entry: Any = dispatcher.get_overload(signature)
    _KEPT_ALIVE.append(dispatcher)
    return entry


def helper(function: Function) -> Function:
    """A function that only compiled code in the same file calls: Numba's cache watches one file."""
    dispatcher: Any = numba.njit(error_model="numpy")(function)
    return dispatcher


def leaf(function: Function) -> Function:
    """A helper that allocates nothing, and so need not count references to its arrays."""
    dispatcher: Any = numba.njit(error_model="numpy", _nrt=False)(function)  # type: ignore[call-overload]
    return dispatcher
