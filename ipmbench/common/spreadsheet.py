"""CSV in which text stays text: a spreadsheet would run a cell that starts with =, +, - or @."""

import csv
import io
import re
from collections.abc import Iterable

_RUNS_AS_FORMULA = re.compile(r"'*\s*[=+\-@].|'*[\t\r]", re.DOTALL)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_guarded, row) for row in rows)
    return buffer.getvalue()


def _guarded(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _RUNS_AS_FORMULA.match(value) else value


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RUNS_AS_FORMULA.match(text[1:]) else text
