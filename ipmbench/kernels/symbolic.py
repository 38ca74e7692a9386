"""From a parsed formula to SymPy, which gives the derivatives and the LaTeX."""

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from itertools import islice

import sympy

from ipmbench.common import limits
from ipmbench.common.errors import InputError, quote
from ipmbench.kernels import formula
from ipmbench.kernels.spec import KernelSpec

# Not declared positive: SymPy would then look for the roots of polynomials, which can take minutes.
T = sympy.Symbol("t")
X = sympy.Symbol("x")  # the variable of every integral
_NOT_REAL = (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I)
_DIGITS = 80
_LARGEST_EXACT = 10_000

_BUILDERS: dict[str, Callable[..., sympy.Expr]] = {
    **{name: getattr(sympy, name, None) for name in formula.SMOOTH_FUNCTIONS},  # type: ignore[misc]
    **{name: partial(lambda f, x: 1 / f(x), getattr(sympy, of)) for name, of in formula.RECIPROCALS.items()},
    **formula.OPERATORS,
    "^": operator.pow,
    "log2": lambda x: sympy.log(x, 2),
    "log10": lambda x: sympy.log(x, 10),
    "floor": sympy.floor,
    "ceil": sympy.ceiling,
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
}


@lru_cache(maxsize=2048)
def derivative(spec: KernelSpec, n: int, order: int) -> sympy.Expr:
    """ψ (order 0) or a derivative, with the parameters at their values for this n."""
    if order > 0:
        previous = derivative(spec, n, order - 1)
        if size_exceeds(previous, limits.DERIVATIVE_NODES):
            raise InputError(f"the derivatives of {quote(spec.label)} pass the limit on a formula's size")
        if (slope := previous.diff(T)).has(*_NOT_REAL):  # as for (−2)^t
            raise InputError(f"the kernel {quote(spec.label)} has no real derivative")
        return slope
    values = spec.values_at(n)
    names = {"t": T, "n": _tamed(sympy.Integer(n))}
    try:
        names |= {key: _convert(formula.parse(text, ["n"]), names, values) for key, text in spec.parameters}
        return _convert(spec.tree_at(n), names, values)
    except InputError as error:
        where = f" at n = {n}" if spec.depends_on_n else ""
        raise InputError(f"the kernel {quote(spec.label)} is undefined{where}: {error}") from None


def general_derivatives(spec: KernelSpec) -> list[sympy.Expr]:
    """ψ to ψ‴ with n and the parameters left as symbols, for a paper."""
    names = {key: sympy.Symbol("lambda" if key == "lam" else key) for key in ("n", *dict(spec.parameters))}
    found = [_convert(spec.tree, names | {"t": T}, {})]
    for _ in range(3):
        slope = found[-1].diff(T)
        found.append(slope if size_exceeds(slope, 300) else sympy.Add(*map(_tidied, sympy.Add.make_args(slope))))
    return found


def _tidied(term: sympy.Expr) -> sympy.Expr:
    """Join the powers of t, and cancel (1 − q)/(q − 1)."""
    constant, varying = term.as_independent(T, as_Add=False)
    return sympy.signsimp(constant) * sympy.powsimp(varying, combine="exp")


def size_exceeds(expression: sympy.Expr, nodes: int) -> bool:
    return next(islice(sympy.preorder_traversal(expression), nodes, None), None) is not None


def latex(expression: sympy.Expr) -> str:
    return str(sympy.latex(_short(expression)))


def text(expression: sympy.Expr) -> str:
    return str(_short(expression)).replace("**", "^")


def _short(expression: sympy.Expr) -> sympy.Expr:
    return expression.xreplace({number: sympy.Float(number, 12) for number in expression.atoms(sympy.Float)})


def _convert(node: formula.Node, names: Mapping[str, sympy.Expr], values: Mapping[str, float]) -> sympy.Expr:
    if node.kind == "number":
        return _tamed(sympy.Rational(node.text))
    if node.kind == "name":
        return {"pi": sympy.pi, "e": sympy.E, **names}[node.text]
    if node.kind == "integral":
        variable = node.args[1].text
        constants = {name: value for name, value in values.items() if name != variable}
        return sympy.Integral(_convert(node.args[0], {**names, variable: X}, constants), (X, 1, T))
    if node.names() <= values.keys():
        formula.evaluate(node, values)  # refuses 9^9^9 before SymPy sets out to write its digits
    args = [_convert(arg, names, values) for arg in node.args]
    if node.kind in formula.ROUGH_FUNCTIONS and any(arg.has(T, X) for arg in args):
        raise InputError(f"{node.kind} is not smooth, so it cannot be applied to t")
    if node.kind == "^" and args[1].is_Rational and max(abs(args[1].p), args[1].q) > 64:
        args[1] = sympy.Float(args[1], _DIGITS)
    result = _tamed(_BUILDERS[node.kind](*args))
    if result.has(*_NOT_REAL):
        raise InputError(f"{quote(str(node))} has no real value")
    return result


def _tamed(expression: sympy.Expr) -> sympy.Expr:
    """Keep small fractions exact, for proofs. Round the others, whose exact powers can fill the memory."""
    if any(abs(number) > 1e308 for number in expression.atoms(sympy.Float)):
        raise InputError("a number in it passes the limit of 1e308")
    large = [r for r in expression.atoms(sympy.Rational) if max(abs(r.p), r.q) > _LARGEST_EXACT]
    return expression.xreplace({r: sympy.Float(r, _DIGITS) for r in large}) if large else expression
