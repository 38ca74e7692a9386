"""A built-in problem's data, for a config or for a paper."""

from typing import Any

import numpy as np

from ipmbench.common.errors import InputError
from ipmbench.formulas.formula import number_text
from ipmbench.problems.families.catalogue import Recipe
from ipmbench.problems.named_arrays import arrays_of

_MOST_ENTRIES = 50_000  # what a config can take back


def _arrays(recipe: Recipe) -> dict[str, Any]:
    sizes = [value for key, value in recipe.arguments if key in ("m", "n")]
    arrays = arrays_of(recipe.build()) if max(sizes, default=0) <= 200 else None
    if arrays is None or sum(np.size(value) for value in arrays.values()) > _MOST_ENTRIES:
        raise InputError(f"{recipe.name} is too large to print; choose a smaller size")
    return arrays


def as_json(recipe: Recipe) -> dict[str, Any]:
    arrays = {key: np.array(value).tolist() for key, value in _arrays(recipe).items()}
    return {"name": recipe.name, "optimum": recipe.optimum(), **arrays}


def as_yaml(recipe: Recipe) -> str:
    """Every digit is kept, so that the text gives the same counts."""

    def text(value: Any) -> str:
        if isinstance(value, list):
            return "".join(f"\n  - {text(one)}" for one in value)
        rows = (" ".join(map(number_text, row)) for row in np.atleast_2d(value))
        return f'"[{"; ".join(rows)}]"'

    optimum = "" if (value := recipe.optimum()) is None else f"# The optimum is {number_text(value)}.\n"
    lines = (f"{key}:{' ' * (not isinstance(value, list))}{text(value)}\n" for key, value in _arrays(recipe).items())
    return f'{optimum}name: "{recipe.name}"\n' + "".join(lines)


def as_latex(recipe: Recipe) -> str:
    """To six digits. It needs no package."""

    def display(name: str, value: np.ndarray) -> str:
        rows = [[f"{entry + 0.0:.6g}" for entry in row] for row in np.atleast_2d(value)]
        if value.ndim == 1:
            return rf"\[ {name} = ({', '.join(rows[0])})^T \]"
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"\[ {name} = \left(\begin{{array}}{{{'r' * len(rows[0])}}} {body} \end{{array}}\right) \]"

    lines = [f"% {recipe.name}"]
    for key, value in _arrays(recipe).items():
        if isinstance(value, list):
            lines += [display(f"{key}_{{{i}}}", one) for i, one in enumerate(value, 1)]
        else:
            lines.append(display(key.replace("0", "^0"), value))
    return "\n".join(lines) + "\n"
