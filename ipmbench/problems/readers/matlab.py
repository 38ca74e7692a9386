"""The readers of arrays by name: MATLAB's .mat files and NumPy's .npz files. Neither can run code."""

import io
import warnings
import zipfile
from typing import Any

import numpy as np
from scipy import sparse

from ipmbench.common import limits
from ipmbench.common.errors import InputError
from ipmbench.problems import named_arrays
from ipmbench.problems.model import Problem
from ipmbench.problems.readers.matlab_layout import with_plain_arrays_only
from ipmbench.problems.readers.sedumi import from_sedumi

_OTHER_KINDS = {
    b"MATLAB 7.3": "this is MATLAB's v7.3 format (HDF5), which is not read; save it again with save(FILE, '-v7')",
    b"\x89HDF": "this is an HDF5 file, which is not read; save it again with save(FILE, '-v7')",
    b"# Created by Octave": "this is Octave's text format, which is not read; save it again with save -v7",
    b"Octave-1": "this is Octave's binary format, which is not read; save it again with save -v7",
}
_SPARSE_PARTS = ("data", "indices", "indptr", "shape")


def read_matlab(data: bytes, name: str) -> Problem:
    from scipy.io import loadmat

    for mark, cause in _OTHER_KINDS.items():
        if data.startswith(mark):
            raise InputError(cause)
    try:
        with warnings.catch_warnings(action="ignore"):
            held = _variables(loadmat(io.BytesIO(with_plain_arrays_only(data))))
    except InputError:
        raise
    except Exception as error:  # SciPy's reader has no error of its own for a damaged file
        raise InputError(f"this is not a MATLAB file, or it is damaged ({error})") from None
    return _problem(held, name, stacked_along=2)


def _variables(stored: dict[str, Any]) -> dict[str, Any]:
    """With the fields of structs, such as SuiteSparse's `Problem.A`, at the top. Those of K become `K.f` and so on."""
    found: dict[str, Any] = {}
    for key, value in stored.items():
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            fields = _variables({field: value[field].item() for field in value.dtype.names})
            found = ({f"K.{field}": v for field, v in fields.items()} | {"K": None} if key == "K" else fields) | found
        elif isinstance(value, np.ndarray) and value.dtype == object:
            found[key] = list(map(_sound, value.ravel()))
        else:
            found[key] = _sound(value)
    return found


def _sound(value: Any) -> Any:
    if not sparse.issparse(value):
        return value
    if max(value.shape) > limits.DIMENSION:
        raise InputError(f"a matrix has more rows or columns than the limit of {limits.DIMENSION:,}")
    if value.format == "csc":  # old files store small integers in the byte order of their machine
        value = sparse.csc_array((value.data + 0.0, value.indices, value.indptr), shape=value.shape)
        value.check_format(full_check=True)
        if (np.diff(value.indptr) < 0).any():  # which that check passes over in a matrix with no entries
            raise ValueError("the columns of a sparse matrix are out of order")
    return value


def read_npz(data: bytes, name: str) -> Problem:
    """A sparse A is stored by rows, as A_data, A_indices, A_indptr and A_shape."""
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limits.FILE_BYTES:
            raise InputError(f"it holds more than the limit of {limits.FILE_BYTES // 2**20} MiB")
        held = dict(np.load(io.BytesIO(data), allow_pickle=False))
        for key in [key.removesuffix("_indptr") for key in held if key.endswith("_indptr")]:
            *parts, shape = (held[f"{key}_{part}"] for part in _SPARSE_PARTS)
            held[key] = sparse.csr_array(tuple(parts), tuple(shape))
            held[key].check_format(full_check=True)
    except InputError:
        raise
    except Exception as error:
        if "allow_pickle" in str(error):
            cure = f"store a sparse A as {', '.join(f'A_{part}' for part in _SPARSE_PARTS)}"
            raise InputError(f"it holds Python objects, which are not read because they can run code; {cure}") from None
        raise InputError(f"this is not a NumPy archive, or it is damaged ({error})") from None
    return _problem(held, name, stacked_along=0)


def _problem(held: dict[str, Any], name: str, stacked_along: int) -> Problem:
    """Other variables are passed over, since a saved workspace holds many."""
    if "K" in held or ("At" in held and "A" not in held):
        return from_sedumi(held, name)
    shape = named_arrays.shape_of(held)
    given = {key: value for key, value in held.items() if key in shape.names}
    if "C" in given and not isinstance(a := given["A"], list):
        given["A"] = list(np.moveaxis(a, stacked_along, 0)) if getattr(a, "ndim", 0) == 3 else [a]
    return shape.build(name, given)
