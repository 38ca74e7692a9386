"""`paper`: the closed form that the kernel's source derives. The catalogue holds the formulas."""

from typing import TYPE_CHECKING

from ipmbench.common.errors import InputError
from ipmbench.engine.endings import Breakdown
from ipmbench.formulas import formula, parsing
from ipmbench.kernels.catalogue import CATALOGUE

if TYPE_CHECKING:
    from ipmbench.engine.search_line import SearchLine
    from ipmbench.kernels.kernel import Kernel


def _formula(kernel: "Kernel") -> str:
    return (kernel.spec.family and kernel.spec.family.paper_step) or ""


def require(kernel: "Kernel") -> None:
    if not _formula(kernel):
        known = ", ".join(name for name, family in CATALOGUE.items() if family.paper_step)
        raise InputError(f"the step 'paper' exists only for {known}, not for {kernel.spec.label}; try 'default'")


def length(line: "SearchLine") -> float:
    values = line.kernel.parameters | {"delta": line.delta, "Psi": line.psi}
    try:
        return formula.evaluate(parsing.parse(_formula(line.kernel), values), values)
    except InputError as error:
        raise Breakdown(f"the step of the paper has no value: {error}") from None
