"""Numbers in problem files."""

import math

from ipmbench.common.errors import InputError, quote

_SPELLINGS = str.maketrans({"D": "e", "d": "e", "−": "-"})  # Fortran exponents, a typeset minus


def read_number(word: str) -> float:
    """A number, which may be infinite."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.translate(_SPELLINGS))
        except ValueError:
            value = math.nan
    if math.isnan(value) or "_" in word:
        cure = "; write a decimal with a point, not a comma" if "," in word else ""
        raise InputError(f"{quote(word)} is not a number{cure}")
    return value


def read_coefficient(word: str) -> float:
    value = read_number(word)
    if abs(value) >= 1e30:
        raise InputError(f"the coefficient {quote(word)} is infinite, or past the limit of 1e30")
    return value
