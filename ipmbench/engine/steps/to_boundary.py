"""`to-boundary(beta)`: a fixed share of the way to the boundary, however far that is; β where there is none."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ipmbench.engine.search_line import SearchLine

PARAMETERS = {"beta": (0.75, 0, 1)}
_NO_BOUNDARY = 1e9  # a point that falls toward the boundary this slowly falls by the direction's rounding alone


def length(line: "SearchLine", beta: float) -> float:
    boundary = line.boundary()
    return beta * boundary if boundary < _NO_BOUNDARY else beta
