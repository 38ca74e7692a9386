"""From a path to a problem: choose the reader, and name the files that only look like problems."""

import re
from pathlib import Path

from ipmbench.common.errors import InputError, Place, located, warnings_at
from ipmbench.common.files import read_bytes, read_text, unpack
from ipmbench.problems.model import Problem
from ipmbench.problems.readers.cplex_lp import read_lp
from ipmbench.problems.readers.mps import read_mps
from ipmbench.problems.readers.sdpa import read_sdpa

SUFFIXES = re.compile(r"(\.(mps|sif|fmps|dat-s|mat|npz|lp|qps))?(\.(gz|bz2|xz))?$", re.IGNORECASE)

_IMPOSTORS = {
    r"\s*$": "the file is empty",
    r"version https://git-lfs": "this is a Git LFS pointer, not the problem; get the file with `git lfs pull`",
    r"(?i)\s*<(!doctype|html|\?xml|head|body)": "this is an HTML page, not a problem; download the raw file",
    r"(?s)(.*\n)?NAME[^\n]*\n( *\d+){8} *\n( *\d+){3} *\n": (
        "this is Netlib's packed (compressed) form, not MPS; expand it with emps, or use `ipmbench fetch`"
    ),
}
_NOT_READ = {
    ".m": "a MATLAB script, which is never run; run it there and save('FILE.mat', 'A', 'b', 'c', '-v7')",
    ".xlsx .xls .ods .csv": "a spreadsheet; type its matrices into a config, or save them as a .mat file",
    ".gms .mod .nl .lng .jl .py": "a program in a modelling language, which is never run; export the model as MPS",
    ".cbf .ptf .task": "a conic format that is not read; convert it to SDPA's sparse format or to SeDuMi's .mat",
    ".npy .mtx .h5 .hdf5 .jld2 .rds .pkl .json": "a format that is not read; save A, b and c as .npz or .mat",
}


def impostor(text: str) -> str | None:
    """What the text is, if it is a known kind of failed download."""
    head = text.lstrip()[:4000]
    return next((cause for pattern, cause in _IMPOSTORS.items() if re.match(pattern, head)), None)


def read_problem(path: Path, name: str) -> Problem:
    suffix = SUFFIXES.search(path.name)
    kind = (suffix[2] or "").lower() if suffix else ""
    try:
        with located(Place(str(path))):
            return _read_arrays(path, name, kind) if kind in ("mat", "npz") else _read_text(path, name, kind)
    except InputError:
        for suffixes, what in _NOT_READ.items():
            if path.suffix.lower() in suffixes.split():
                raise InputError(f"this is {what}", Place(str(path))) from None
        raise


def _read_arrays(path: Path, name: str, kind: str) -> Problem:
    from ipmbench.problems.readers.matlab import read_matlab, read_npz

    data = read_bytes(path)
    if cause := impostor(data[:4000].decode("latin-1")):
        raise InputError(cause)
    with warnings_at(Place(str(path))):
        return read_npz(data, name) if kind == "npz" else read_matlab(unpack(data), name)


def _read_text(path: Path, name: str, kind: str) -> Problem:
    text = read_text(path)
    if cause := impostor(text):
        raise InputError(cause)
    if kind == "lp" and not re.search(r"(?mi)^ENDATA", text):  # some programs save MPS under this suffix
        return read_lp(text, name, str(path))
    is_sdpa = kind == "dat-s" if kind else re.match(r'\s*(["*].*\n\s*)*[0-9]', text) is not None
    return (read_sdpa if is_sdpa else read_mps)(text, name, str(path))
