"""The formula language: parsed against a list of allowed names, and never run as code."""

import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache, partial
from typing import NamedTuple

from ipmbench.common import limits
from ipmbench.common.errors import InputError, quote, unknown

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
_ARITY = {"min": 2, "max": 2, "integral": 4}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 2, "^": 3}
_SYNONYMS = {"ln": "log", "arctan": "atan", "**": "^"}
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
    | {"π": "pi", "λ": "lam", "σ": "sigma", "β": "beta", "√": "sqrt"}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z][A-Za-z0-9_]*|\*\*|\S")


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


def plain_spelling(text: str) -> str:
    """Replace what a word processor or a PDF gives for ordinary operators."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda run: f"^({run[0].translate(_SUPERSCRIPTS)})", text)
    return text.translate(_TYPOGRAPHY).strip()


def parse(text: str, variables: Collection[str]) -> Node:
    """Read a formula whose free names are among `variables`."""
    node = _parse(text)
    for name in sorted(node.names() - set(variables)):
        allowed = f"it may use {', '.join([*variables, *CONSTANTS])}"
        if "t" in variables:
            allowed += f". To make it a parameter, add `{name}: VALUE` beside psi, or --param {name}=VALUE"
        raise InputError(f"unknown name {quote(name)} in {quote(text)}; {allowed}")
    return node


@lru_cache(maxsize=4096)
def _parse(text: str) -> Node:
    try:
        return _Parser(text).formula()
    except InputError as error:
        raise InputError(f"cannot read the formula {quote(text)}: {error}") from None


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


class _Parser:
    """Recursive descent: sum → product → signed → power → atom."""

    def __init__(self, text: str) -> None:
        tokens = _TOKEN.findall(plain_spelling(text[: 100 * limits.FORMULA_TOKENS]))
        if len(tokens) > limits.FORMULA_TOKENS or len(text) > 100 * limits.FORMULA_TOKENS:
            raise InputError(f"it is longer than the limit of {limits.FORMULA_TOKENS} symbols")
        self.rest = [_SYNONYMS.get(token, token) for token in reversed(tokens)]
        self.last = ""
        self.depth = 0

    def formula(self) -> Node:
        node = self.sum()
        self.expect("")
        return node

    def peek(self) -> str:
        return self.rest[-1] if self.rest else ""

    def take(self) -> str:
        self.last = self.rest.pop() if self.rest else ""
        return self.last

    def expect(self, wanted: str) -> None:
        before, found = self.last, self.take()
        if found == wanted:
            return
        if not found:
            raise InputError(f"'{wanted}' is missing at the end")
        if found == "," and before.isdigit() and re.fullmatch(r"\d+(e.*)?", self.peek()):
            raise InputError(f"a decimal comma is ambiguous; write {before}.{self.peek()}, or a list in [ ]")
        if found == "," and not wanted:
            raise InputError("it must be one value; a config takes several as a list, such as [0.5, 0.9]")
        if found[0].isalnum() or found == "(":
            raise InputError(f"an operator is missing before {quote(found)}; a product is written with *")
        raise InputError(f"{quote(found)} is not allowed here")

    def sum(self) -> Node:
        return self.chain(("+", "-"), lambda: self.chain(("*", "/"), self.signed))

    def chain(self, operators: tuple[str, str], operand: Callable[[], Node]) -> Node:
        node = operand()
        while self.peek() in operators:
            node = Node(self.take(), (node, operand()))
        return node

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > limits.FORMULA_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {limits.FORMULA_DEPTH}")
        if self.peek() in ("+", "-"):
            node = Node("neg", (self.signed(),)) if self.take() == "-" else self.signed()
        else:
            node = self.atom()
            if self.peek() == "^":
                node = Node(self.take(), (node, self.signed()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        token = self.take()
        if token == "(":
            node = self.sum()
            self.expect(")")
            return node
        if re.match(r"\.?[0-9]", token):
            if not math.isfinite(float(token)):
                raise InputError(f"{quote(token)} is too large: the limit is 1e308")
            return Node("number", text=number_text(float(token)))
        if not re.match("[A-Za-z]", token):
            raise InputError(f"{quote(token)} is not allowed here" if token else "it ends too soon")
        if token in FUNCTIONS or token == "integral":
            return self.call(token)
        if self.peek() == "(" and "=" in self.rest:
            raise InputError("give only the right-hand side, without '='")
        if self.peek() == "(":
            raise unknown("function", token, [*FUNCTIONS, "integral"], "a product is written with *")
        return Node("name", text=token)

    def call(self, name: str) -> Node:
        if self.take() != "(":
            raise InputError(f"the argument of {name} needs brackets: {name}(...)")
        args = [self.sum()]
        while len(args) < _ARITY.get(name, 1):
            if self.take() != ",":
                raise InputError(f"{name} takes {_ARITY[name]} arguments")
            args.append(self.sum())
        self.expect(")")
        if name == "integral":
            _check_integral(*args)
        return Node(name, tuple(args))


def _check_integral(integrand: Node, variable: Node, lower: Node, upper: Node) -> None:
    if variable.kind != "name" or variable.text in RESERVED or (str(lower), str(upper)) != ("1", "t"):
        raise InputError("an integral is written integral(f(x), x, 1, t)")
    if "t" in integrand.names():
        raise InputError(f"the integrand must be a function of {variable.text} alone, with no t or integral")
