"""A pipe table, as GitHub and Pandoc read it."""

import html
import re
from collections.abc import Iterable

from ipmbench.reports.table import Cell, Table, plain


def escape(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$~]|^[#+=]|^-(?=.)", r"\\\g<0>", html.escape(" ".join(text.split()), quote=False))


def _row(texts: Iterable[str]) -> str:
    return f"| {' | '.join(texts)} |"


def _cell(cell: Cell) -> str:
    return (f"**{escape(cell.text)}**" if cell.best else escape(cell.text)) + cell.mark


def render(table: Table) -> str:
    lines = [*(line for _, line in table.grouped()), *table.footer]
    rows = [
        _row(map(escape, [*(phrase.text for phrase in table.stub), *table.flat_headers])),
        _row([":--"] * len(table.stub) + ["--:"] * len(table.flat_headers)),
        *(_row([*(escape(plain(text)) for text in line.stub), *map(_cell, line.cells)]) for line in lines),
    ]
    legend = "\n".join(escape(plain(sentence)) for sentence in table.legend)
    return "\n\n".join(filter(None, [escape(plain(table.caption)), "\n".join(rows), legend])) + "\n"
