"""Fill-reducing orderings: AMD, and nested dissection by METIS."""

import ctypes

import numpy as np
import pymetis
from suitesparse_amd import _amd

from ipmbench.common.compiler import Ints

# The Python function of suitesparse-amd takes dense matrices only, so call its C function.
_amd_order = getattr(ctypes.CDLL(_amd.__file__), "amd_l_order", None)
if _amd_order:
    _amd_order.argtypes = [ctypes.c_int64, *[ctypes.c_void_p] * 5]


def minimum_degree(start: Ints, neighbours: Ints) -> Ints:
    order = np.arange(len(start) - 1)
    if not len(neighbours):
        return order
    if _amd_order is None:  # a build that does not export it
        return nested_dissection(start, neighbours)
    if _amd_order(len(order), start.ctypes.data, neighbours.ctypes.data, order.ctypes.data, None, None) < 0:
        raise MemoryError("the AMD ordering ran out of memory")
    return order


def nested_dissection(start: Ints, neighbours: Ints) -> Ints:
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(start, neighbours), options=pymetis.Options(seed=1))
    return np.array(order, dtype=np.int64)
