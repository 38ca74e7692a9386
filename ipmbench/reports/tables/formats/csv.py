"""CSV: the header, the lines and the footer, with no caption and no legend."""

from ipmbench.common.spreadsheet import csv_text
from ipmbench.reports.tables.table import Table, plain

_NAMES = {"θ": "theta", "τ": "tau", "ε": "epsilon", "ξ": "xi"}


def render(table: Table) -> str:
    table = table.in_csv or table
    header = [
        *(_NAMES.get(phrase.text, phrase.text) for phrase in table.stub),
        *(f"{h.label} {part}".strip() for h in table.headers for part in table.parts),
    ]
    lines = (*table.lines, *table.footer)
    return csv_text([header, *([*map(plain, line.stub), *(c.text + c.mark for c in line.cells)] for line in lines)])
