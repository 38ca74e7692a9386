"""A table, apart from any format. Users' words are in `text` fields, which every format escapes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple


class Phrase(NamedTuple):
    """Plain text, with the same in LaTeX's math mode where that reads better."""

    text: str
    math: str | None = None
    is_kernel: bool = False  # set as ψ with the text as its subscript


Sentence = Sequence[Phrase]


class Header(NamedTuple):
    label: str  # in one piece, for plain formats
    name: Sentence  # neighbours with the same name share it
    detail: Sentence = ()


class Cell(NamedTuple):
    text: str
    best: bool = False
    mark: str = ""


DASH = "-"
FAILED, EMPTY = Cell(DASH), Cell("")


class Line(NamedTuple):
    stub: Sequence[Sentence]
    cells: Sequence[Cell]  # for each header, one for each part


@dataclass(frozen=True)
class Table:
    caption: Sentence
    stub: Sequence[Phrase]
    headers: Sequence[Header]
    lines: Sequence[Line]
    footer: Sequence[Line] = ()
    legend: Sequence[Sentence] = ()
    parts: Sequence[str] = field(default=("",))  # what stands side by side under each header
    in_csv: "Table | None" = None  # stands in for this table in CSV, whose columns keep the names that scripts know

    def pieces(self, widths: Sequence[float], room: float) -> Iterator["Table"]:
        """Split by columns, as evenly as can be, so that the `widths` of each piece fit into `room`."""
        fewest = len(_breaks(widths, room))
        while room > 1 and len(_breaks(widths, room - 1)) == fewest and room - 1 >= max(widths):
            room -= 1
        starts, size = _breaks(widths, room), len(self.parts)
        for start, end in zip(starts, [*starts[1:], len(widths)], strict=True):
            lines, footer = (
                [Line(line.stub, line.cells[start * size : end * size]) for line in block]
                for block in (self.lines, self.footer)
            )
            yield replace(self, headers=self.headers[start:end], lines=lines, footer=footer)

    def grouped(self) -> Iterator[tuple[bool, Line]]:
        """Each line with a repeated first stub left blank, and whether a group of several lines starts there."""
        has_groups = len(self.stub) > 1 and len({plain(line.stub[0]) for line in self.lines}) < len(self.lines)
        last = None
        for line in self.lines:
            repeated = has_groups and line.stub[0] == last
            yield (
                has_groups and not repeated and last is not None,
                Line([(), *line.stub[1:]], line.cells) if repeated else line,
            )
            last = line.stub[0]

    @property
    def flat_headers(self) -> list[str]:
        return [f"{header.label} {part}".strip() for header in self.headers for part in self.parts]


def _breaks(widths: Sequence[float], room: float) -> list[int]:
    starts, used = [0], 0.0
    for index, width in enumerate(widths):
        if used and used + width > room:
            starts, used = [*starts, index], 0.0
        used += width
    return starts


def words(text: str) -> Sentence:
    return (Phrase(text),)


def plain(sentence: Sentence) -> str:
    return "".join(phrase.text for phrase in sentence)


def simple_table(
    caption: str,
    names: Sequence[str],
    rows: Sequence[Sequence[str]],
    legend: Sequence[str] = (),
    stubs: int = 1,
) -> Table:
    """A table of plain texts, whose first `stubs` columns name the rows."""
    headers = [Header(name, words(name)) for name in names[stubs:]]
    lines = [Line([words(text) for text in row[:stubs]], [Cell(text) for text in row[stubs:]]) for row in rows]
    return Table(
        words(caption),
        [Phrase(name) for name in names[:stubs]],
        headers,
        lines,
        legend=[words(t) for t in legend],
    )
