"""The built-in problems by name. To add a family, write its builder and add an entry to `generators`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from ipmbench.common import limits
from ipmbench.common.errors import InputError
from ipmbench.formulas import call_syntax, formula
from ipmbench.problems.families import examples, linear, semidefinite
from ipmbench.problems.model import Problem


@dataclass(frozen=True)
class Generator:
    build: Callable[..., Problem]  # takes the name and the arguments
    kind: str
    about: str
    optimum: str
    defaults: dict[str, float] = field(default_factory=dict)
    bytes_to_solve: Callable[..., float] = lambda **_: 0.0  # so that a size can be refused before it is built


@cache
def generators() -> dict[str, Generator]:
    fixed = {
        name: Generator(partial(examples.build, example=data), examples.kind(data), data["about"], data["optimum"])
        for name, data in examples.examples().items()
    }

    def ev(optimum: str, **data: object) -> Generator:
        return Generator(partial(linear.ev, **data), "LP", "Guerdouh 2024, Table B.3", optimum, {"m": 5.0})  # type: ignore[arg-type]

    def sdp(build: Callable[..., Problem], about: str, optimum: str, **defaults: float) -> Generator:
        return Generator(build, "SDP", about, optimum, {"m": 5.0, **defaults}, semidefinite.bytes_to_solve)

    return fixed | {
        "ev1": ev("-2*m", c=(-1.0, 0.0), x=(1.0, 1.0), y=-2.0),
        "ev2": ev("-2*m", c=(-1.0, -1.0), x=(1.0, 1.0), y=-2.0),
        "ev3": ev("-2*m", c=(-1.0, -1.0), x=(1.5, 0.5), y=-2.0),
        "ev4": ev("m/2", c=(0.25, 0.75), x=(1.25, 0.75), y=-7 / 12),
        "sdp1": sdp(partial(semidefinite.diagonal, x=(1.0, 1.0)), "Guerdouh 2024, Table B.4", "-2*m"),
        "sdp2": sdp(partial(semidefinite.diagonal, x=(1.5, 0.5)), "Guerdouh 2024, Table B.4", "-2*m"),
        "cube": sdp(semidefinite.cube, "Zerari et al. 2022, Example 6.5", "", a=5.0),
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
        return call_syntax.join_call(self.generator, shown)

    @property
    def bytes_to_solve(self) -> float:
        return generators()[self.generator].bytes_to_solve(**dict(self.arguments))

    def build(self) -> Problem:
        return generators()[self.generator].build(self.name, **dict(self.arguments))


def recipe(generator: str, arguments: Sequence[str]) -> Recipe:
    defaults = generators()[generator].defaults
    values = defaults | {
        k: call_syntax.constant(v) for k, v in call_syntax.bind(generator, arguments, list(defaults)).items()
    }
    if "m" in values:
        if not (values["m"].is_integer() and 1 <= values["m"] <= limits.DIMENSION):
            raise InputError(f"m must be a whole number from 1 to the limit of {limits.DIMENSION:,}")
        values["m"] = int(values["m"])
    if abs(values.get("a", 0)) > 1e15:
        raise InputError("a must be at most 1e15 in size")
    return Recipe(generator, tuple(values.items()))
