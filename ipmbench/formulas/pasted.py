"""A function of t as it was typed, or pasted from MATLAB or a paper, with whatever stood around it."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from ipmbench.common.errors import InputError, quote
from ipmbench.formulas import formula, from_latex, parsing
from ipmbench.formulas.formula import Node

_SUBSCRIPT = r"(?:_(?:\{(?:[^{}]|\{[^{}]*\})*\}|[A-Za-z0-9]+))?"
_LEFT_SIDE = re.compile(
    rf"(?P<name>\\?[A-Za-zψφϕ]+\d?){_SUBSCRIPT}\s*(?P<prime>['′]|\^\{{?\\prime\}}?)?{_SUBSCRIPT}"
    r"\s*(?:(?:\\left)?\(\s*(?P<variable>[A-Za-z])\s*(?:\\right)?\))?\s*:?=(?!=)"
)
_HANDLE = re.compile(r"@\s*\(\s*([A-Za-z]\w*)[\w\s,]*\)")
_TWO_POWERS = re.compile(r"\^\s*[-+]?\s*(?:[\w.]+|\([^()]*\))\s*\.?\^")


class Reading(NamedTuple):
    node: Node
    defines: str | None  # `psi`, `dpsi` or `phi`, if a left-hand side says so
    is_pasted: bool  # so that the user should see how it was read


def read(text: str, parameters: Collection[str]) -> Reading:
    if re.search(r"[\a\b\f\v\x1b]|\t(an|imes|ext|frac)|\r(ight|ho)|^rac\{", text):
        raise InputError(f"a backslash of {quote(text)} was taken as an escape; put LaTeX in single quotes")
    body = re.sub(r"\A(\$+|\\\[|\\\()|(\$+|\\\]|\\\)|;)\Z", "", text.strip()).strip()
    variable, defines = "t", None
    if left := _LEFT_SIDE.match(body):
        body, variable = body[left.end() :].strip(), left["variable"] or variable
        defines = (
            "dpsi"
            if left["prime"] or left["name"] == "dpsi"
            else "phi"
            if re.search("phi|[φϕ]", left["name"])
            else "psi"
        )
    if handle := _HANDLE.match(body):
        body, variable = body[handle.end() :], handle[1]
    is_matlab = bool(handle or re.search(r"[A-Za-z)]\s*\.[*/^]", body))
    if is_matlab and (found := _TWO_POWERS.search(body)):
        raise InputError(f"{quote(found[0])} is ambiguous, as MATLAB reads a^b^c from the left; add brackets")
    names = [variable, "n", *parameters]
    node, is_latex = _tree(body, names)
    parsing.with_known_names(node, text, names)
    # Through its one spelling, so that the limits on a formula hold for every way of writing it.
    node = parsing.parse(str(node.renamed(variable, formula.name("t"))), ["t", *names[1:]])
    return Reading(node, defines, is_latex or is_matlab or body != text.strip())


def _tree(body: str, names: list[str]) -> tuple[Node, bool]:
    if re.search(r"[\\{]", body):
        try:
            return from_latex.read(body, names), True
        except InputError as error:
            raise InputError(f"cannot read the formula {quote(body)}: {error}") from None
    try:
        return parsing.parse(body, names), False
    except InputError as plain_error:
        # Perhaps only the signs of its products are missing.
        try:
            node = from_latex.read(body, names)
        except InputError as error:
            if "ambiguous" in error.cause and re.search("written with \\*|needs brackets", plain_error.cause):
                raise InputError(f"cannot read the formula {quote(body)}: {error}") from None
        else:
            with suppress(InputError):
                return parsing.with_known_names(node, body, names), True
        raise plain_error from None
