"""A kernel as the user names it, before n is known."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ipmbench.common.errors import InputError, Place, quote, unknown, warn
from ipmbench.formulas import call_syntax, formula, parsing
from ipmbench.kernels.catalogue import CATALOGUE, POWER_BARRIER_PATTERN, Family


@dataclass(frozen=True)
class KernelSpec:
    name: str
    psi: str
    parameters: tuple[tuple[str, str], ...] = ()  # each a number or an expression in n
    built_in: bool = False

    @property
    def family(self) -> Family | None:
        return CATALOGUE[self.name] if self.built_in else None

    @cached_property
    def label(self) -> str:
        known = self.family.parameters if self.family else {}
        silent = {(key, parameter.default) for key, parameter in known.items() if parameter.silent}
        return call_syntax.join_call(self.name, dict(pair for pair in self.parameters if pair not in silent))

    @cached_property
    def depends_on_n(self) -> bool:
        texts = [self.psi, *(text for _, text in self.parameters)]
        return any("n" in self._parse(text).names() for text in texts)

    def _parse(self, text: str) -> formula.Node:
        return parsing.parse(text, ["t", "n", *dict(self.parameters)])

    @property
    def tree(self) -> formula.Node:
        return self._parse(self.psi)

    def values_at(self, n: int) -> dict[str, float]:
        return {"n": n} | {key: call_syntax.value_at(text, n) for key, text in self.parameters}

    def tree_at(self, n: int) -> formula.Node:
        """The parsed ψ, with a built-in power barrier of exponent 1 replaced by its limit."""
        values = self.values_at(n)

        def limit(barrier: re.Match[str]) -> str:
            return "(-log(t))" if formula.evaluate(self._parse(barrier[1]), values) == 1 else barrier[0]

        return self._parse(re.sub(POWER_BARRIER_PATTERN, limit, self.psi) if self.built_in else self.psi)

    def outside_range(self, n: int) -> list[str]:
        """The ranges of the source's analysis that the parameters leave at this n."""
        values, left = self.values_at(n), []
        for key, allowed in (self.family.parameters if self.family else {}).items():
            value = values[key]
            if (
                (allowed.above and value <= call_syntax.constant(allowed.above))
                or (allowed.least and value < call_syntax.constant(allowed.least))
                or (allowed.most and value > call_syntax.constant(allowed.most))
                or (allowed.whole and not value.is_integer())
            ):
                left.append(allowed.range_text(key))
        return left

    def warn_outside_range(self, n: int, place: Place | None = None) -> None:
        if ranges := self.outside_range(n):
            where = f" at n = {n}" if self.depends_on_n else ""
            warn(
                f"{self.label}{where} is outside the range of its source's analysis ({' and '.join(ranges)})",
                place,
            )


def built_in_kernel(name: str, arguments: Sequence[str] = ()) -> KernelSpec:
    family = CATALOGUE.get(name.lower())
    if family is None:
        raise unknown("kernel", name, CATALOGUE, "see `ipmbench list-kernels`, or give a formula in t")
    given = call_syntax.bind(family.name, arguments, list(family.parameters))
    parameters = tuple(
        (key, call_syntax.expression_in_n(given.get(key, parameter.default)))
        for key, parameter in family.parameters.items()
    )
    return KernelSpec(family.name, family.psi, parameters, built_in=True)


def own_kernel(psi: str, name: str | None = None, parameters: Mapping[str, str] | None = None) -> KernelSpec:
    """A user's formula. Without a name, the formula is its own label."""
    given = {parsing.plain_spelling(key): value for key, value in (parameters or {}).items()}
    tree = parsing.parse(psi, ["t", "n", *given])
    for key in given:
        if key in formula.RESERVED:
            raise InputError(f"{quote(key)} has a meaning in formulas, so it cannot name a parameter")
        if key not in tree.names():
            raise InputError(f"the formula does not use the parameter {quote(key)}")
    if name is not None and (not name.strip() or not name.isprintable()):
        raise InputError("the name of a kernel must be one line of visible text")
    if name in CATALOGUE:
        raise InputError(f"'{name}' is a built-in kernel; give your formula another name")
    values = tuple((key, call_syntax.expression_in_n(value)) for key, value in given.items())
    return KernelSpec(name or str(tree), str(tree), values)


def parse_kernel(text: str, parameters: Mapping[str, str] | None = None) -> KernelSpec:
    """`log`, `power(q=2)`, or a formula in t."""
    call = call_syntax.split_call(text)
    words = re.split(r"\W+", " ".join(call[1]) if call and call[1] else parsing.plain_spelling(text))
    if call and "t" not in words and not call[0].startswith("t-"):
        return built_in_kernel(call[0], [*call[1], *map("=".join, (parameters or {}).items())])
    return own_kernel(text, None, parameters)
