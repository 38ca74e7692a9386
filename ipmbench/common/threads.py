"""Every timed run has one thread. A library reads its limit from the environment as it loads."""

import os
import sys
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")}
ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"  # Apple's Accelerate, which can be limited in no other way
_limited_from_the_start = False


def limit_from_the_start() -> None:
    """For a process of our own, before it loads NumPy."""
    global _limited_from_the_start
    if "numpy" not in sys.modules:
        os.environ.update(ONE_THREAD)
        _limited_from_the_start = True


def can_be_limited() -> bool:
    """In this process. On macOS, a user's own NumPy may have started Accelerate's threads already."""
    return _limited_from_the_start or sys.platform != "darwin"


def one_thread() -> AbstractContextManager[Any]:
    return nullcontext() if _limited_from_the_start else _controller().limit(limits=1)


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401 (the controller knows only the libraries that are loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
