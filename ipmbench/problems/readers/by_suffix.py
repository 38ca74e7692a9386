"""From a path to a problem: choose the reader, and name the files that only look like problems."""

import re
from pathlib import Path

from ipmbench.common.errors import InputError, Place, located
from ipmbench.common.files import read_bytes, read_text, unpack
from ipmbench.problems.model import Problem
from ipmbench.problems.readers.mps import read_mps
from ipmbench.problems.readers.sdpa import read_sdpa

SUFFIXES = re.compile(r"(\.(mps|sif|fmps|dat-s|mat))?(\.(gz|bz2|xz))?$", re.IGNORECASE)

_IMPOSTORS = {
    r"\s*$": "the file is empty",
    r"version https://git-lfs": "this is a Git LFS pointer, not the problem; get the file with `git lfs pull`",
    r"(?i)\s*<(!doctype|html|\?xml|head|body)": "this is an HTML page, not a problem; download the raw file",
    r"(?s)(.*\n)?NAME[^\n]*\n( *\d+){8} *\n( *\d+){3} *\n": (
        "this is Netlib's packed (compressed) form, not MPS; expand it with emps, or use `ipmbench fetch`"
    ),
}


def impostor(text: str) -> str | None:
    """What the text is, if it is a known kind of failed download."""
    head = text.lstrip()[:4000]
    return next((cause for pattern, cause in _IMPOSTORS.items() if re.match(pattern, head)), None)


def read_problem(path: Path, name: str) -> Problem:
    suffix = SUFFIXES.search(path.name)
    kind = (suffix[2] or "").lower() if suffix else ""
    if kind == "mat":
        from ipmbench.problems.readers.matlab import read_matlab

        data = read_bytes(path)
        with located(Place(str(path))):
            return read_matlab(unpack(data), name)
    text = read_text(path)
    if cause := impostor(text):
        raise InputError(cause, Place(str(path)))
    is_sdpa = kind == "dat-s" if kind else re.match(r'\s*(["*].*\n\s*)*[0-9]', text) is not None
    return (read_sdpa if is_sdpa else read_mps)(text, name, str(path))
