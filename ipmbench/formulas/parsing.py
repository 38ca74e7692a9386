"""From text to a formula. It is read against a list of allowed names, and never run as code."""

import math
import re
from collections.abc import Callable, Collection
from functools import lru_cache

from ipmbench.common import limits
from ipmbench.common.errors import InputError, quote, unknown
from ipmbench.formulas.formula import CONSTANTS, FUNCTIONS, RESERVED, Node, number_text

_ARITY = {"min": 2, "max": 2, "integral": 4}
_SYNONYMS = {"ln": "log", "arctan": "atan", "**": "^"}
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
    | {"π": "pi", "λ": "lam", "σ": "sigma", "β": "beta", "√": "sqrt"}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z][A-Za-z0-9_]*|\*\*|\S")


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
