"""Exact proofs that an expression in t is positive below 1, above 1, or for all t > 0."""

import math

import sympy

from ipmbench.kernels.symbolic import T, size_exceeds

_LARGEST = 150  # nodes; SymPy can take minutes on more
_HIGHEST_DEGREE = 150
_U = sympy.Symbol("u", positive=True)


def proves_positive(expression: sympy.Expr, below: bool, above: bool) -> bool:
    """False means only that no proof was found."""
    if size_exceeds(expression, _LARGEST) or expression.has(sympy.Integral):
        return False
    if _has_no_root(expression, below, above) or expression.is_positive:
        return True
    return below != above and bool(expression.xreplace({T: 1 / (1 + _U) if below else 1 + _U}).is_positive)


def _has_no_root(expression: sympy.Expr, below: bool, above: bool) -> bool:
    """Sturm's theorem, for a rational function of some root of t."""
    powers = [power for power in expression.atoms(sympy.Pow) if power.base == T and power.exp.is_Rational]
    rational = expression.xreplace({T: _U ** math.lcm(1, *(power.exp.q for power in powers))})
    if _degree(rational) > _HIGHEST_DEGREE:
        return False
    low, high = (0 if below else 1), (None if above else 1)
    for part in sympy.fraction(sympy.together(rational)):
        polynomial = sympy.Poly(part, _U).sqf_part()
        at_ends = sum(polynomial.eval(end) == 0 for end in (low, high) if end is not None)
        if polynomial.is_zero or polynomial.count_roots(low, high) > at_ends:
            return False
    return bool(rational.xreplace({_U: sympy.Rational(1, 2) if below else sympy.Integer(2)}) > 0)


def _degree(node: sympy.Expr) -> float:
    """A bound on the degree; infinite unless the function is rational, with rational coefficients."""
    if node == _U or node.is_Rational:
        return int(node == _U)
    if node.is_Pow and node.exp.is_Integer:
        return abs(int(node.exp)) * _degree(node.base)
    return sum(map(_degree, node.args)) if node.is_Add or node.is_Mul else math.inf
