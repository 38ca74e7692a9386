"""How the compiler, which prints nothing, lets a command or a worker know that it is at work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Each is called with the name of a function before it is compiled, and with None afterwards.
listeners: list[Callable[[str | None], None]] = []


def tell(function: str | None) -> None:
    for listener in listeners:
        listener(function)


@contextmanager
def compiling(function: str) -> Iterator[None]:
    tell(function)
    try:
        yield
    finally:
        tell(None)
