"""How large a kernel is: its curvature at 1, and its growth at infinity. A factor changes both, and the counts."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import mpmath

from ipmbench.formulas import formula
from ipmbench.kernels.spec import KernelSpec

_DIGITS, _SPACING, _FAR = 100, 1e-25, 1e30  # of the differences that stand for derivatives, and where growth is read


class Size(NamedTuple):
    curvature: float  # ψ″(1)
    factor: float | None  # ψ(t) is about factor·t^power for large t; None if it outgrows every power
    power: float | None

    @property
    def growth(self) -> str:
        if self.factor is None or self.power is None:
            return "faster than any power"
        return f"{self.factor:.4g} t^{self.power:.4g}".removeprefix("1 ").removesuffix("^1")


def size_of(spec: KernelSpec, n: int) -> Size:
    """By differences in high precision, which spares a listing the wait for SymPy."""
    tree, values = spec.tree_at(n), spec.values_at(n)

    def derivatives(t: float) -> tuple[Any, Any]:
        h = mpmath.mpf(t) * _SPACING
        below, at, above = (_value(tree, {**values, "t": t + k * h}, t) for k in (-1, 0, 1))
        return (above - below) / (2 * h), (above - 2 * at + below) / h**2

    with mpmath.workdps(_DIGITS):
        slope, bend = derivatives(_FAR)
        power = 1 + _FAR * bend / slope if slope else mpmath.inf
        curvature = float(mpmath.re(derivatives(1.0)[1]))
        if not abs(power) < 1e3:
            return Size(curvature, None, None)
        return Size(curvature, float(mpmath.re(slope / power / _FAR ** (power - 1))), float(mpmath.re(power)))


def _value(node: formula.Node, values: Mapping[str, Any], origin: float) -> Any:
    """An integral is taken from `origin`, nearby: its constant has no part in a derivative of a sum."""
    if not node.args:
        constants = {"pi": mpmath.pi, "e": mpmath.e}
        return mpmath.mpf(node.text if node.kind == "number" else {**constants, **values}[node.text])
    if node.kind == "integral":
        middle = {**values, node.args[1].text: (values["t"] + origin) / 2}
        return (values["t"] - origin) * _value(node.args[0], middle, origin)
    if node.kind == "piecewise":
        holding = (
            piece for test, piece in zip(node.args[::2], node.args[1::2], strict=False) if _value(test, values, origin)
        )
        return _value(next(holding, node.args[-1]), values, origin)
    args = [_value(arg, values, origin) for arg in node.args]
    if node.kind == "exp" and abs(args[0]) > _FAR**2:  # whose digits would fill the memory
        return mpmath.inf if mpmath.re(args[0]) > 0 else mpmath.mpf(0)
    own = {"^": mpmath.power, "log2": lambda x: mpmath.log(x, 2)}
    operation = own.get(node.kind) or getattr(mpmath, node.kind, None) or formula.OPERATIONS[node.kind]
    return mpmath.mpmathify(operation(*args))
