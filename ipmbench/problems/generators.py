"""The built-in problems: the fixed examples and the families of any size."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import sparse

from ipmbench.common import limits
from ipmbench.common.errors import InputError
from ipmbench.common.files import shipped
from ipmbench.kernels import calls, formula
from ipmbench.problems.model import LinearProblem, Problem, SemidefiniteProblem, Start, Vector

Pair = tuple[float, float]  # the value of the first m entries, and of the last m


@dataclass(frozen=True)
class Generator:
    build: Callable[..., Problem]
    kind: str
    about: str
    optimum: str
    defaults: dict[str, float] = field(default_factory=dict)


def _standard(name: str, matrix: sparse.csr_array, b: Vector, c: Vector, start: Start) -> LinearProblem:
    return LinearProblem(name, c, matrix, b, b, np.zeros(len(c)), np.full(len(c), np.inf), start=start)


def _fixed(name: str, example: dict[str, Any]) -> Problem:
    a, b, c, x, y = (np.array(example[key], dtype=float) for key in "Abcxy")
    if c.ndim == 1:
        # A feasible method would keep a printed start's residual, and so solve another problem.
        if np.abs(b - a @ x).max() > 1e-12:
            x = x + x**2 * (a.T @ np.linalg.solve(a * x**2 @ a.T, b - a @ x))
        return _standard(name, sparse.csr_array(a), b, c, Start(x, y))
    upper = np.triu(np.concatenate([[c], a]))
    positions = np.insert(np.argwhere(upper), 1, 0, axis=1)
    return SemidefiniteProblem(name, b, (len(c),), positions, upper[upper != 0], start=Start(x, y))


def _ev(name: str, m: int, c: Pair, x: Pair, y: float) -> Problem:
    columns = np.arange(2 * m).reshape(2, m).T.ravel()
    matrix = sparse.csr_array((np.ones(2 * m), columns, np.arange(0, 2 * m + 1, 2)), shape=(m, 2 * m))
    return _standard(name, matrix, np.full(m, 2.0), np.repeat(c, m), Start(np.repeat(x, m), np.full(m, y)))


def _one_block(name: str, m: int, parts: list[tuple[Any, Any, Any, float]], start: Start | None) -> Problem:
    """Each part is arrays of matrix, i and j, and the value that those entries share."""
    positions = np.vstack([np.column_stack([matrix, 0 * i, i, j]) for matrix, i, j, _ in parts])
    values = np.concatenate([np.full(len(i), value) for _, i, _, value in parts])
    return SemidefiniteProblem(name, np.full(m, 2.0), (2 * m,), positions, values, start=start)


def _sdp(name: str, m: int, x: Pair) -> Problem:
    i = np.arange(2 * m)
    start = Start(np.repeat(x, m), np.full(m, -2.0))
    return _one_block(name, m, [(0 * i, i, i, -1.0), (1 + i % m, i, i, 1.0)], start)


def _cube(name: str, m: int, a: float) -> Problem:
    """A_k = u_k u_kᵀ + u_(m+k) u_(m+k)ᵀ with u_k = e_k − a·e_(k+1), and C = 2I."""
    i, k = np.arange(2 * m), np.arange(2 * m - 1)
    parts = [
        (0 * i, i, i, 2.0),
        (1 + i % m, i, i, 1.0),
        (1 + k % m, k, k + 1, -a),
        (1 + k % m, k + 1, k + 1, a * a),
    ]
    return _one_block(name, m, parts, None)


@cache
def generators() -> dict[str, Generator]:
    examples = tomllib.loads(shipped("problems/examples.toml").read_text(encoding="utf-8"))
    for name, data in examples.items():
        if "like" in data:
            examples[name] = data = examples[data["like"]] | data
            data["b"] = np.array(data["A"], dtype=float) @ data["x"]
    fixed = {
        name: Generator(
            partial(_fixed, example=data),
            "LP" if np.ndim(data["c"]) == 1 else "SDP",
            data["about"],
            data["optimum"],
        )
        for name, data in examples.items()
    }
    size, table = {"m": 5.0}, "Guerdouh 2024, Table B"
    return fixed | {
        "ev1": Generator(partial(_ev, c=(-1.0, 0.0), x=(1.0, 1.0), y=-2.0), "LP", f"{table}.3", "-2*m", size),
        "ev2": Generator(partial(_ev, c=(-1.0, -1.0), x=(1.0, 1.0), y=-2.0), "LP", f"{table}.3", "-2*m", size),
        "ev3": Generator(partial(_ev, c=(-1.0, -1.0), x=(1.5, 0.5), y=-2.0), "LP", f"{table}.3", "-2*m", size),
        "ev4": Generator(partial(_ev, c=(0.25, 0.75), x=(1.25, 0.75), y=-7 / 12), "LP", f"{table}.3", "m/2", size),
        "sdp1": Generator(partial(_sdp, x=(1.0, 1.0)), "SDP", f"{table}.4", "-2*m", size),
        "sdp2": Generator(partial(_sdp, x=(1.5, 0.5)), "SDP", f"{table}.4", "-2*m", size),
        "cube": Generator(_cube, "SDP", "Zerari et al. 2022, Example 6.5", "", {"m": 5.0, "a": 5.0}),
    }


@dataclass(frozen=True)
class Recipe:
    """A built-in problem by name and arguments, so that a worker can make it for itself."""

    generator: str
    arguments: tuple[tuple[str, float], ...]

    @property
    def name(self) -> str:
        defaults = generators()[self.generator].defaults
        shown = {k: formula.number_text(v) for k, v in self.arguments if k == "m" or v != defaults[k]}
        return calls.join_call(self.generator, shown)

    @property
    def sdp_size(self) -> tuple[tuple[int], int] | None:
        """The blocks and the number of constraints of an SDP family, known before anything is built."""
        m = int(dict(self.arguments).get("m", 0))
        return ((2 * m,), m) if m and generators()[self.generator].kind == "SDP" else None

    def build(self) -> Problem:
        return generators()[self.generator].build(self.name, **dict(self.arguments))


def recipe(generator: str, arguments: Sequence[str]) -> Recipe:
    defaults = generators()[generator].defaults
    values = defaults | {k: calls.constant(v) for k, v in calls.bind(generator, arguments, list(defaults)).items()}
    if "m" in values:
        if not (values["m"].is_integer() and 1 <= values["m"] <= limits.DIMENSION):
            raise InputError(f"m must be a whole number from 1 to the limit of {limits.DIMENSION:,}")
        values["m"] = int(values["m"])
    if abs(values.get("a", 0)) > 1e15:
        raise InputError("a must be at most 1e15 in size")
    return Recipe(generator, tuple(values.items()))
