"""MATLAB's matrix expressions, such as `[eye(m) -ones(m,1)]'`. They are parsed here, and never run as code."""

import inspect
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ipmbench.common import limits
from ipmbench.common.errors import InputError, quote, unknown
from ipmbench.formulas import parsing
from ipmbench.formulas.matrix_functions import Matrix, Workspace, scalar

_TOKEN = re.compile(
    r"([ \t]*)((?:[0-9]+(?:\.(?![*/^'])[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z]\w*|\.[*/^']|\n|\S)", re.ASCII
)
CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf}


class _Token(NamedTuple):
    text: str
    after_blank: bool


def names_in(text: str) -> set[str]:
    return {token for _, token in _TOKEN.findall(text) if token[0].isalpha()}


def evaluate(text: str, value_of: Callable[[str], Matrix], workspace: Workspace) -> Matrix:
    """`value_of` gives the matrix that a name stands for, or None if there is none."""
    with np.errstate(all="ignore"):
        return _Reader(text, value_of, workspace).whole()


class _Reader:
    """Recursive descent: range → sum → product → signed → power → atom."""

    def __init__(self, text: str, value_of: Callable[[str], Matrix], workspace: Workspace) -> None:
        text = re.sub(r"\.\.\.[^\n]*\n|%[^\n]*", " ", parsing.plain_spelling(text).replace("′", "'")).replace(
            "...", " "
        )
        self.rest = [_Token(token, bool(blank)) for blank, token in reversed(_TOKEN.findall(text.strip().rstrip(";")))]
        self.value_of, self.workspace = value_of, workspace
        self.brackets = ["("]  # those that are open

    def whole(self) -> Matrix:
        value = self.range()
        self.expect("")
        return value

    def peek(self) -> str:
        while self.brackets[-1] == "(" and self.rest and self.rest[-1].text == "\n":
            self.rest.pop()
        return self.rest[-1].text if self.rest else ""

    def accept(self, *tokens: str) -> str:
        return self.rest.pop().text if self.peek() in tokens else ""

    def expect(self, wanted: str) -> None:
        if (found := self.peek()) != wanted:
            raise InputError(f"{quote(found)} is not allowed here" if found else f"'{wanted}' is missing at the end")
        del self.rest[-1:]

    @property
    def blank_parts_entries(self) -> bool:
        return self.brackets[-1] == "[" and bool(self.rest) and self.rest[-1].after_blank

    def range(self) -> Matrix:
        parts = [self.sum()]
        while len(parts) < 3 and self.accept(":"):
            parts.append(self.sum())
        if len(parts) == 1:
            return parts[0]
        return self.workspace.range(parts[0], parts[1] if len(parts) == 3 else scalar(1), parts[-1])

    def sum(self) -> Matrix:
        value = self.product()
        while self.peek() in ("+", "-"):
            if self.blank_parts_entries and len(self.rest) > 1 and not self.rest[-2].after_blank:
                break  # [1 -2] has two entries, and [1 - 2] has one
            value = self.workspace.binary(self.rest.pop().text, value, self.product())
        return value

    def product(self) -> Matrix:
        value = self.signed(self.power)
        while sign := self.accept("*", "/", ".*", "./"):
            value = self.workspace.binary(sign, value, self.signed(self.power))
        return value

    def signed(self, operand: Callable[[], Matrix]) -> Matrix:
        negative = False
        while sign := self.accept("+", "-"):
            negative ^= sign == "-"
        return self.workspace.elementwise("neg", operand()) if negative else operand()

    def power(self) -> Matrix:
        value = self.atom()
        while sign := self.accept("^", ".^", "'", ".'"):
            value = value.T if "'" in sign else self.workspace.binary(sign, value, self.signed(self.atom))
        return value

    def atom(self) -> Matrix:
        token = self.peek()
        if not re.match(r"[(\[A-Za-z0-9]|\.[0-9]", token):
            raise InputError(f"{quote(token)} is not allowed here" if token else "it ends too soon")
        self.rest.pop()
        if token in "([":
            return self.inside(token, self.range if token == "(" else self.rows)
        if not token[0].isalpha():
            return scalar(float(token))
        is_called = self.peek() == "(" and not self.blank_parts_entries
        if (value := self.value_of(token)) is not None or token in CONSTANTS:
            if is_called:
                raise InputError(f"{token} is no function, and entries cannot be picked; a product is written with *")
            return scalar(CONSTANTS[token]) if value is None else value
        functions = self.workspace.functions()
        if token not in functions and not is_called:
            raise InputError(
                f"unknown name {quote(token)}; to make it a parameter, add `{token}: VALUE` to the problem"
            )
        if token not in functions:
            raise unknown("function", token, functions)
        self.expect("(")
        arguments = self.inside("(", self.arguments)
        try:
            inspect.signature(functions[token]).bind(*arguments)
        except TypeError:
            raise InputError(f"{token} does not take {len(arguments)} arguments") from None
        return functions[token](*arguments)

    def inside(self, bracket: str, read: Callable[[], Matrix]) -> Matrix:
        self.brackets.append(bracket)
        if len(self.brackets) > limits.FORMULA_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {limits.FORMULA_DEPTH}")
        value = read()
        self.expect(")" if bracket == "(" else "]")
        self.brackets.pop()
        return value

    def arguments(self) -> list[Matrix]:
        found = [self.range()]
        while self.accept(","):
            found.append(self.range())
        return found

    def rows(self) -> Matrix:
        rows: list[list[Matrix]] = [[]]
        while self.peek() not in ("]", ""):
            if self.accept(";", "\n"):
                rows.append([])
                continue
            rows[-1].append(self.range())
            if not (self.accept(",") or self.blank_parts_entries or self.peek() in (";", "\n", "]", "")):
                raise InputError(f"{quote(self.peek())} is not allowed here; a product is written with *")
        return self.workspace.concatenate([self.workspace.concatenate(row, axis=1) for row in rows], axis=0)
