"""Table formats. To add one, add a file with `render(table)` and, if it has whole documents, `document(body)`."""

import pkgutil
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ipmbench.reports.tables.table import Table


def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]


def render(tables: Sequence["Table"], name: str, standalone: bool = False) -> str:
    module = import_module(f"{__name__}.{name}")
    if standalone and (width := getattr(module, "DOCUMENT_WIDTH", None)):
        tables = [replace(table, width=table.width or width) for table in tables]
    body = "\n".join(map(module.render, tables))
    return str(module.document(body)) if standalone and hasattr(module, "document") else body
