"""The reader of MATLAB files (.mat): min cᵀx + z0 with Ax = b and lo ≤ x ≤ hi."""

import io
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from ipmbench.common.errors import InputError
from ipmbench.problems.arrays import linear_program
from ipmbench.problems.model import LinearProblem


def read_matlab(data: bytes, name: str) -> LinearProblem:
    try:
        held = loadmat(io.BytesIO(data))
    except Exception as error:  # SciPy's reader has no error of its own for a damaged file
        raise InputError(f"this is not a MATLAB file, or it is damaged ({error})") from None
    if missing := [key for key in ("A", "b", "c") if key not in held]:
        raise InputError(f"the file has no variable {missing[0]}")
    a = held["A"]
    if sparse.issparse(a):  # old files store small integers in the byte order of their machine
        a = sparse.csc_array((a.data.astype(float), a.indices, a.indptr), shape=a.shape)
    lower, upper = (np.ravel(held.get(key, default)) for key, default in (("lo", 0), ("hi", np.inf)))
    bounds = np.column_stack(np.broadcast_arrays(lower, upper))
    problem = linear_program(held["c"], A_eq=a, b_eq=held["b"], bounds=bounds, name=name)
    return replace(problem, offset=float(np.ravel(held.get("z0", 0))[0]))
