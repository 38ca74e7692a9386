"""An entry of `kernels`."""

from collections.abc import Iterator

from ipmbench.common.errors import InputError, Place, located
from ipmbench.engine.settings import plain_key
from ipmbench.experiments.config.entries import (
    Entry,
    combinations,
    name_and_options,
    options_of,
    single_text,
    split_off_settings,
    with_arguments,
)
from ipmbench.experiments.config.nodes import Node, Pairs, Text
from ipmbench.formulas import parsing
from ipmbench.kernels.catalogue import CATALOGUE
from ipmbench.kernels.spec import KernelSpec, own_kernel, parse_kernel

_HOW = "your own kernel is written {name: NAME, psi: FORMULA}, and a built-in one `power: {q: 2}`"


def kernel_entries(node: Node) -> Iterator[Entry[KernelSpec]]:
    """`power(q=2)`, `power: {q: 2}`, `{name: power, q: 2}` or `{name: mine, psi: FORMULA, q: 2}`."""
    options = options_of(node) if isinstance(node, Pairs) else {}
    special = {plain_key(key): options.pop(key) for key in list(options) if plain_key(key) in ("name", "psi")}
    name = single_text(special["name"], "name").text if "name" in special else None
    if "psi" in special:
        return _own(name, single_text(special["psi"], "psi"), options, node.place)
    if name is None:
        is_name_and_formula = len(options) == 1 and isinstance(next(iter(options.values())), Text)
        if is_name_and_formula:
            raise InputError(_HOW)
        name, options = name_and_options(node, "kernels")
    elif name.lower() not in CATALOGUE:
        raise InputError(_HOW)
    axes = split_off_settings(options)
    return (Entry(parse_kernel(with_arguments(name, choice)), axes, node.place) for choice in combinations(options))


def _own(name: str | None, psi: Text, options: dict[str, Node], place: Place | None) -> Iterator[Entry[KernelSpec]]:
    with located(psi.place):
        parameters = parsing.parse(psi.text, ["t", "n", *options]).names()
    axes = split_off_settings(options, parameters)
    return (Entry(own_kernel(psi.text, name, choice), axes, place) for choice in combinations(options))
