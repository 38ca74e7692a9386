"""A user's own problem: its arrays as YAML lists or matrix expressions, with parameters that make it a family."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ipmbench.common import limits
from ipmbench.common.errors import InputError, Place, located, quote, unknown, warnings_at
from ipmbench.engine.settings import SETTINGS
from ipmbench.experiments.config.entries import (
    Entry,
    by_key,
    combinations,
    single_text,
    split_off_label,
    split_off_settings,
)
from ipmbench.experiments.config.nodes import Items, Node, Pairs, Text
from ipmbench.formulas import call_syntax, formula, matrices, parsing
from ipmbench.formulas.matrix_functions import Matrix, Workspace, scalar
from ipmbench.problems import named_arrays
from ipmbench.problems.checked_arrays import ArrayError
from ipmbench.problems.model import Problem

ARRAYS = {name for shape in named_arrays.SHAPES for name in shape.names}
_VECTORS = {name for name in ARRAYS if name.islower()}
_MOST_CONSTRAINTS = 5000  # that one expression in k may give


@dataclass(frozen=True, eq=False)
class OwnProblem:
    name: str
    shape: named_arrays.Shape
    definitions: dict[str, Node]  # the arrays, and any matrices that they are made of
    parameters: dict[str, float]
    place: Place | None

    def build(self) -> Problem:
        values = _Values(self.definitions, self.parameters)
        is_sdp = "C" in self.shape.marks
        given = {
            key: values.named(key)
            for key in self.definitions
            if key in self.shape.names and not (is_sdp and key == "A")
        }
        if is_sdp:
            given["A"] = values.constraints(max(given["b"].shape))
        try:
            with warnings_at(self.place):
                return self.shape.build(self.name, given)
        except ArrayError as error:
            raise InputError(f"{self.name}: {error.cause}", self._place_of(error.array)) from None

    def _place_of(self, array: str) -> Place | None:
        key, _, index = array.partition("_")
        node = self.definitions.get(key)
        if index.isdigit() and isinstance(node, Items) and int(index) <= len(node.items):
            node = node.items[int(index) - 1]
        return node.place if node else self.place


def is_own_problem(node: Node) -> bool:
    if not isinstance(node, Pairs):
        return False
    return any(key.text in ("name", *ARRAYS) and not isinstance(value, Pairs) for key, value in node.pairs)


def own_entries(node: Pairs, default_name: str | None) -> Iterator[Entry[OwnProblem]]:
    given = {key: value for key, (_, value) in by_key(node, str.strip).items()}
    name = single_text(given.pop("name"), "name").text if "name" in given else default_name
    if not name or not name.isprintable():
        raise InputError("your own problem needs a name on one line: {name: NAME, A: ..., b: ..., c: ...}")
    label = split_off_label(given)
    used = set().union(*(matrices.names_in(text) for value in given.values() for text in _texts(value)))
    axes = split_off_settings(given, used | ARRAYS)
    shape = named_arrays.shape_of(given)
    parameters = {key: value for key, value in given.items() if key in used - {*shape.names} and _is_numbers(value)}
    for key, value in given.items():
        if key not in (*shape.names, *used):
            with located(value.place):
                raise unknown("key", key, [*shape.names, *SETTINGS], "no array uses it")
    definitions = {key: value for key, value in given.items() if key not in parameters}
    for choice in combinations(parameters):
        values = {key: call_syntax.constant(text) for key, text in choice.items()}
        full_name = call_syntax.join_call(name, {key: formula.number_text(value) for key, value in values.items()})
        yield Entry(OwnProblem(full_name, shape, definitions, values, node.place), axes, node.place, label)


def _texts(node: Node) -> Iterator[str]:
    if isinstance(node, Text):
        yield node.text
    for item in node.items if isinstance(node, Items) else ():
        yield from _texts(item)


def _is_numbers(node: Node) -> bool:
    """One number, or a list of them."""
    items = node.items if isinstance(node, Items) else [node]
    try:
        return all(isinstance(item, Text) and not parsing.free_names(item.text) for item in items)
    except InputError:
        return False


def _as_expression(node: Node) -> str:
    """A YAML list is a row, and a list of rows a matrix. YAML reads an unquoted `[1 2; 3 4]` as a list too."""
    if isinstance(node, Pairs) or (isinstance(node, Text) and not node.text):
        raise InputError("a list of numbers or a matrix expression is needed here", node.place)
    if isinstance(node, Text):
        return node.text
    texts = list(map(_as_expression, node.items))
    are_rows = all(re.fullmatch(r"[-+.\d/eE]+( +[-+.\d/eE]+)+", text) for text in texts) or any(
        isinstance(item, Items) for item in node.items
    )
    return "[" + ("; " if are_rows else ", ").join(texts) + "]"


class _Values:
    """Evaluates each definition when it is first needed, so that they may use each other in any order."""

    def __init__(self, definitions: dict[str, Node], parameters: dict[str, float]) -> None:
        self.definitions, self.workspace, self.open = definitions, Workspace(), list[str]()
        self.known: dict[str, Matrix] = {key: scalar(value) for key, value in parameters.items()}

    def named(self, name: str) -> Matrix:
        if name not in self.known and name in self.definitions:
            if name in self.open or len(self.open) > limits.FORMULA_DEPTH // 6:
                raise InputError(
                    f"the definitions form a circle or too long a chain: {' uses '.join([*self.open, name])}"
                )
            self.open.append(name)
            value = self.of(self.definitions[name], name)
            is_listed_vector = name in _VECTORS and isinstance(self.definitions[name], Items) and value.shape[0] == 1
            self.known[name] = value.T if is_listed_vector else value  # a column, as `A*x0` expects
            self.open.pop()
        return self.known.get(name)

    def of(self, node: Node, name: str) -> Matrix:
        text = _as_expression(node)
        try:
            return matrices.evaluate(text, self.named, self.workspace)
        except InputError as error:
            if error.place or (error.cause.startswith("cannot read") and " = " in error.cause):
                raise
            raise InputError(f"cannot read {name} = {quote(text)}: {error.cause}", node.place) from None

    def constraints(self, count: int) -> list[Any]:
        """The matrices of an SDP: a list, or one expression in k = 1, 2, …"""
        node = self.definitions["A"]
        if isinstance(node, Items):
            return [self.of(item, f"A_{i}") for i, item in enumerate(node.items, 1)]
        if "k" not in matrices.names_in(_as_expression(node)) or "k" in (*self.known, *self.definitions):
            return [self.of(node, "A")]
        if count > _MOST_CONSTRAINTS:
            raise InputError(
                f"an expression in k gives at most the limit of {_MOST_CONSTRAINTS:,} matrices", node.place
            )
        found = []
        for k in np.arange(1.0, count + 1):
            self.known["k"] = scalar(k)
            found.append(self.of(node, "A"))
        return found
