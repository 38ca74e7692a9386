"""The one exception for bad input, and the one warning for doubtful input."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Place(NamedTuple):
    """Where a piece of input stands: a file or a flag, and perhaps a line."""

    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class InputError(ValueError):
    """Input that ipmbench refuses. The message has the place, the cause and the cure."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InputWarning(UserWarning):
    """Input that ipmbench accepts, in a reading that the user should know of."""


_place_of_warnings: ContextVar[Place | None] = ContextVar("place", default=None)


@contextmanager
def warnings_at(place: Place | None) -> Iterator[None]:
    """Give `place` to any warning that has none."""
    before = _place_of_warnings.set(place)
    try:
        yield
    finally:
        _place_of_warnings.reset(before)


def warn(cause: str, place: Place | None = None) -> None:
    place = place or _place_of_warnings.get()
    warnings.warn(f"{place}: {cause}" if place else cause, InputWarning, stacklevel=2)


@contextmanager
def located(place: Place | None) -> Iterator[None]:
    """Give `place` to any refusal that does not yet have one."""
    try:
        yield
    except InputError as error:
        error.place = error.place or place
        raise


def quote(text: str) -> str:
    """The user's text for a message: on one line, and short."""
    return repr(text if len(text) <= 120 else text[:117] + "...")


def visible(text: str) -> str:
    """With the characters that would steer a terminal spelled out."""
    return _STEERING.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def unknown(what: str, name: str, known: Iterable[str], otherwise: str = "") -> InputError:
    """The refusal of a name, with the nearest known one if any is near."""
    choices = {choice.lower(): choice for choice in known}
    near = [choice for choice in choices if len(name) > 2 and choice.startswith(name.lower())]
    near = difflib.get_close_matches(name[:120].lower(), near or choices, n=1, cutoff=0 if near else 0.6)
    if near:
        return InputError(f"unknown {what} {quote(name)}; did you mean '{choices[near[0]]}'?")
    cure = otherwise or (f"choose from {', '.join(choices.values())}" if choices else "there are none")
    return InputError(f"unknown {what} {quote(name)}; {cure}")


def missing_extra(feature: str, extra: str) -> InputError:
    return InputError(f"{feature} needs the '{extra}' extra; in a clone, run: pip install '.[{extra}]'")
