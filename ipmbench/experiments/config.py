"""A config, checked: its problems, its kernels and the values of each setting. See docs/config.md."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ipmbench.common import limits
from ipmbench.common.errors import InputError, Place, located, quote, unknown
from ipmbench.common.files import read_text
from ipmbench.engine.settings import SETTINGS, Value, plain_key, read_setting
from ipmbench.experiments.tree import Items, Node, Pairs, Text, from_yaml
from ipmbench.kernels import calls, formula
from ipmbench.kernels.catalogue import CATALOGUE
from ipmbench.kernels.spec import KernelSpec, own_kernel, parse_kernel
from ipmbench.problems.generators import Recipe
from ipmbench.problems.libraries import MissingLibraryError
from ipmbench.problems.lookup import ProblemFile, find_problems
from ipmbench.problems.model import Problem

Source = Recipe | ProblemFile | Problem
Subject = TypeVar("Subject")
_KEYS = ("name", "problems", "kernels", *SETTINGS)


class Axis(NamedTuple):
    values: tuple[Value, ...]
    place: Place | None


Axes = dict[str, Axis]


class Entry(NamedTuple, Generic[Subject]):
    """A problem or a kernel, with the settings that hold for it alone."""

    subject: Subject
    axes: Axes
    place: Place | None


@dataclass(frozen=True)
class Config:
    name: str
    problems: list[Entry[Source]]
    kernels: list[Entry[KernelSpec]]
    axes: Axes
    place: Place | None

    def resolved(self) -> dict[str, object]:
        """With every list and pattern expanded, for the results folder."""

        def settings(axes: Axes) -> dict[str, list[Value]]:
            return {key: list(axis.values) for key, axis in axes.items()}

        return {
            "name": self.name,
            "problems": [{"name": entry.subject.name, **settings(entry.axes)} for entry in self.problems],
            "kernels": [{"name": e.subject.label, "psi": e.subject.psi, **settings(e.axes)} for e in self.kernels],
            **settings(self.axes),
        }


def read_config(path: Path, absent: list[MissingLibraryError] | None = None) -> Config:
    return build_config(from_yaml(read_text(path, limits.CONFIG_BYTES), str(path)), path.stem, path.parent, absent)


def build_config(root: Node, name: str, folder: Path, absent: list[MissingLibraryError] | None = None) -> Config:
    """`name` is the default name, and paths are relative to `folder`.

    With a list `absent`, a library's problem that is not on this machine is noted there and left out.
    """
    if not isinstance(root, Pairs):
        raise InputError("a config is a list of `key: value` lines; `ipmbench init` writes one", root.place)
    given = _keyed(root, plain_key)
    for key, (key_text, _) in given.items():
        if key not in _KEYS:
            with located(key_text.place):
                raise unknown("key", key_text.text, _KEYS)
    if "problems" not in given:
        raise InputError("the key 'problems' is missing", root.place)
    if "name" in given:
        name = _text(given["name"][1], "name").text
    axes = {key: _axis(key, node) for key, (_, node) in given.items() if key in SETTINGS}
    kernels = _entries(given["kernels"][1] if "kernels" in given else Text("log", root.place), "kernels", _kernels)

    def problems_here(node: Node) -> Iterator[Entry[Source]]:
        try:
            yield from _problems(node, folder)
        except MissingLibraryError as error:
            if absent is None:
                raise
            absent.append(error)

    problems = _entries(given["problems"][1], "problems", problems_here)
    if absent and not problems:
        raise absent[-1]
    return Config(name, problems, kernels, axes, root.place)


def require_grid_size(runs: int, place: Place | None) -> None:
    if runs > limits.GRID_RUNS:
        raise InputError(f"the grid has {runs:,} runs or more, past the limit of {limits.GRID_RUNS:,}", place)


def _keyed(node: Pairs, spelling: Callable[[str], str]) -> dict[str, tuple[Text, Node]]:
    found: dict[str, tuple[Text, Node]] = {}
    for key, value in node.pairs:
        if spelling(key.text) in found:
            raise InputError(f"the key {quote(key.text)} is given twice; for several values, write a list", key.place)
        if isinstance(value, Text) and not value.text:
            value = Text("", key.place)  # YAML places an empty value on the next line
        found[spelling(key.text)] = key, value
    return found


def _text(node: Node, what: str) -> Text:
    if not isinstance(node, Text):
        raise InputError(f"{what} takes a single value here, not a list or a mapping", node.place)
    if not node.text:
        raise InputError(f"{what} has no value", node.place)
    return node


def _listed(node: Node, what: str) -> list[Node]:
    if isinstance(node, Items) and not node.items:
        raise InputError(f"the list of {what} is empty", node.place)
    return node.items if isinstance(node, Items) else [node]


def _entries(node: Node, what: str, read: Callable[[Node], Iterator[Entry[Subject]]]) -> list[Entry[Subject]]:
    entries: list[Entry[Subject]] = []
    for item in _listed(node, what):
        with located(item.place):
            entries += read(item)
        require_grid_size(len(entries), item.place)
    return entries


def _axis(key: str, node: Node) -> Axis:
    values = []
    for item in _listed(node, key):
        with located(item.place):
            if key == "step" and isinstance(item, Pairs):
                name, options = _named(item, key)
                values += [read_setting(key, calls.join_call(name, choice)) for choice in _choices(options)]
            else:
                values.append(read_setting(key, _text(item, key).text))
    return Axis(tuple(dict.fromkeys(values)), node.place)


def _named(node: Node, what: str) -> tuple[str, dict[str, Node]]:
    """`name`, or `name: {key: values, ...}`."""
    if not isinstance(node, Pairs):
        return _text(node, what).text, {}
    if len(node.pairs) != 1 or not isinstance(options := node.pairs[0][1], Pairs):
        raise InputError(
            f"an entry of {what} is a name, or `name: {{key: value, ...}}` with its keys indented below it"
        )
    return node.pairs[0][0].text, _options(options)


def _options(node: Pairs) -> dict[str, Node]:
    return {key: value for key, (_, value) in _keyed(node, formula.plain_spelling).items()}


def _split_off_settings(options: dict[str, Node], parameters: Collection[str] = ()) -> Axes:
    keys = [key for key in options if plain_key(key) in SETTINGS and key not in parameters]
    return {plain_key(key): _axis(plain_key(key), options.pop(key)) for key in keys}


def _choices(options: dict[str, Node]) -> Iterator[dict[str, str]]:
    """Every combination of the listed values."""
    lists = []
    for key, node in options.items():
        lists.append([_text(item, key) for item in _listed(node, key)])
        for value in lists[-1]:
            with located(value.place):
                calls.expression_in_n(value.text)
    require_grid_size(math.prod(map(len, lists)), None)
    for choice in itertools.product(*lists):
        yield {key: value.text for key, value in zip(options, choice, strict=True)}


def _with_arguments(name: str, arguments: dict[str, str]) -> str:
    bare, given = (calls.split_call(name) if arguments else None) or (name, [])
    return f"{bare}({','.join([*given, *map('='.join, arguments.items())])})" if arguments else name


def _problems(node: Node, folder: Path) -> Iterator[Entry[Source]]:
    if isinstance(node, Text) and node.problem:
        yield Entry(node.problem, {}, node.place)
        return
    name, options = _named(node, "problems")
    axes = _split_off_settings(options)
    if options and not calls.split_call(name):
        raise unknown("setting", next(iter(options)), SETTINGS)
    for choice in _choices(options):
        yield from (
            Entry[Source](source, axes, node.place) for source in find_problems(_with_arguments(name, choice), folder)
        )


def _kernels(node: Node) -> Iterator[Entry[KernelSpec]]:
    options = _options(node) if isinstance(node, Pairs) else {}
    special = {plain_key(key): options.pop(key) for key in list(options) if plain_key(key) in ("name", "psi")}
    if "psi" in special:
        psi = _text(special["psi"], "psi")
        name = _text(special["name"], "name").text if "name" in special else None
        with located(psi.place):
            used = formula.parse(psi.text, ["t", "n", *options]).names()
        axes = _split_off_settings(options, used)
        yield from (Entry(own_kernel(psi.text, name, choice), axes, node.place) for choice in _choices(options))
        return
    if (special and _text(special["name"], "name").text.lower() not in CATALOGUE) or (
        not special and len(options) == 1 and isinstance(next(iter(options.values())), Text)
    ):
        raise InputError("your own kernel is written {name: NAME, psi: FORMULA}, and a built-in one `power: {q: 2}`")
    name, options = (_text(special["name"], "name").text, options) if special else _named(node, "kernels")
    axes = _split_off_settings(options)
    yield from (Entry(parse_kernel(_with_arguments(name, choice)), axes, node.place) for choice in _choices(options))
