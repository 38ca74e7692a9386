"""What keeps a factorisation without exchanges stable: regularisation beforehand, and the repair of each pivot."""

import math

import numpy as np

from ipmbench.common.compiler import Floats, leaf
from ipmbench.engine.linalg.reduction import Nodes
from ipmbench.engine.linalg.sparse import entry_rows

# Added to each pivot, relative to the terms that sum to it: their rounding. The later ones serve after a blow-up.
SHIFTS = (1e-15, 3e-14, 1e-12, 1e-10)
_SMALL = 1e-13  # likewise relative; such pivots are counted
# A pivot this far on the wrong side of 0 is no rounding of its own: an earlier pivot of pure noise has blown it up.
_BLOWN = 1e-5
BLOWN_UP = 2**32  # stands in the count of small pivots


def regularisation(nodes: Nodes, share: float) -> Floats:
    """For the diagonal. A node that comes before its links of the other sign may have no pivot of its own yet."""
    links, count = nodes.links, len(nodes.sign)
    if not len(links.value):
        return np.zeros(count)
    node = entry_rows(links)
    is_later = (links.column > node) & (nodes.sign[links.column] != nodes.sign[node])
    return share * nodes.sign * np.bincount(node, is_later * links.value**2, count)


@leaf
def inverse_root(pivot: float, terms: float, shift: float) -> tuple[float, int]:
    """1/√pivot, and 1 if the node is numerically dependent on the earlier ones."""
    if terms == 0:  # an empty row
        return 1 / math.sqrt(shift), 1
    pivot += shift * terms
    if pivot < 0.1 * shift * terms:  # nothing but rounding is left: leave the node out of this step
        return 0.0, BLOWN_UP if pivot < -_BLOWN * terms else 1
    return 1 / math.sqrt(pivot), 1 if pivot < _SMALL * terms else 0
