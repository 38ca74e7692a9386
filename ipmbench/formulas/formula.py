"""A formula as a tree: what it may hold, its one spelling, and its value."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from ipmbench.common.errors import InputError, quote

CONSTANTS = {"pi": math.pi, "e": math.e}
RECIPROCALS = {"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh"}
SMOOTH_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("log", "log2", "log10", "exp", "sqrt")},
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")},
    "cot": lambda x: 1 / math.tan(x),
    "coth": lambda x: 1 / math.tanh(x),
    **{name: partial(lambda f, x: 1 / f(x), getattr(math, of)) for name, of in RECIPROCALS.items()},
}
# These serve in parameters and settings; a kernel must be smooth in t.
ROUGH_FUNCTIONS: dict[str, Callable[..., float]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "abs": abs,
    "min": min,
    "max": max,
}
FUNCTIONS = SMOOTH_FUNCTIONS | ROUGH_FUNCTIONS
OPERATORS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": operator.neg,
}
RESERVED = {*CONSTANTS, *FUNCTIONS, "integral", "ln", "t", "n"}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 2, "^": 3}


class Node(NamedTuple):
    """A number or a name (with `text`), or an operator or function applied to `args`."""

    kind: str
    args: tuple["Node", ...] = ()
    text: str = ""

    def names(self) -> set[str]:
        """The free names, constants aside."""
        if self.kind == "name":
            return {self.text} - CONSTANTS.keys()
        if self.kind == "integral":
            return (self.args[0].names() - {self.args[1].text}) | {"t"}
        return set().union(*(arg.names() for arg in self.args))

    def __str__(self) -> str:
        """One spelling for each formula, so that labels and keys do not depend on the typing."""
        if not self.args:
            return self.text
        if self.kind not in _PRECEDENCE:
            return f"{self.kind}({','.join(map(str, self.args))})"
        level = _PRECEDENCE[self.kind]
        if self.kind == "neg":
            return "-" + self.args[0]._bracketed_below(level + 1)
        left = self.args[0]._bracketed_below(level + (self.kind == "^"))
        return left + self.kind + self.args[1]._bracketed_below(3 if self.args[1].kind == "neg" else level + 1)

    def _bracketed_below(self, level: int) -> str:
        return f"({self})" if _PRECEDENCE.get(self.kind, 9) < level else str(self)


def number_text(value: float) -> str:
    """The shortest text that reads back as `value`: 2, 0.99, 1e-8."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value) + 0.0).removesuffix(".0"))


def evaluate(node: Node, values: Mapping[str, float]) -> float:
    """The value of a formula without t, in floating point."""
    if node.kind == "number":
        return float(node.text)
    if node.kind == "name":
        return CONSTANTS[node.text] if node.text in CONSTANTS else float(values[node.text])
    args = [evaluate(arg, values) for arg in node.args]
    try:
        value = float((OPERATORS.get(node.kind) or FUNCTIONS[node.kind])(*args))
    except OverflowError:
        value = math.inf
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{quote(str(node))} is undefined") from None
    if not math.isfinite(value):
        raise InputError(f"{quote(str(node))} is too large: the limit is 1e308")
    return value
