"""The tables that the sources print, with the config that reruns each."""

import csv
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ipmbench.common.errors import unknown
from ipmbench.common.files import shipped
from ipmbench.engine.settings import Value, read_setting


class PrintedCell(NamedTuple):
    problem: str
    theta: Value  # None where the source states none
    column: str  # the kernel, or the source's name for an algorithm
    iterations: int | None  # None for a dash, and in a table of times
    seconds: float | None


class Claim(NamedTuple):
    """That one of `kernels` is best in the most rows of `tables`, or that it is level with `level_with`."""

    text: str
    tables: list[str]
    kernels: list[str]
    level_with: str | None = None


@dataclass(frozen=True)
class Experiment:
    source: str
    table: str
    config: Path

    @property
    def title(self) -> str:
        return f"{sources()[self.source]['title']}, " + (f"Table {self.table}" if self.cells else self.table)

    @cached_property
    def cells(self) -> list[PrintedCell]:
        return _printed(self.source).get(self.table, [])

    @property
    def layout(self) -> dict[str, Any]:
        """How the source arranges the table; the keys are explained in sources.toml."""
        return dict(sources()[self.source].get("layout", {}).get(self.table, {}))

    def kernel(self, column: str) -> str:
        """The kernel that is run for a printed column."""
        return str(sources()[self.source].get("run_as", {}).get(column, column))


@cache
def sources() -> dict[str, dict[str, Any]]:
    return tomllib.loads(shipped("results/published/sources.toml").read_text(encoding="utf-8"))


def claims(source: str) -> list[Claim]:
    return [Claim(**claim) for claim in sources()[source].get("claims", [])]


@cache
def _printed(source: str) -> dict[str, list[PrintedCell]]:
    path, tables = shipped(f"results/published/{source}.csv"), dict[str, list[PrintedCell]]()
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines() if path.exists() else []):
        theta = read_setting("theta", row["theta"]) if row["theta"] else None
        count = int(row["iterations"]) if row["iterations"].isdigit() else None
        seconds = float(row["cpu_seconds"]) if row["cpu_seconds"] else None
        tables.setdefault(row["table"], []).append(PrintedCell(row["problem"], theta, row["kernel"], count, seconds))
    return tables


def experiments(wanted_sources: Sequence[str] = (), wanted_tables: Sequence[str] = ()) -> list[Experiment]:
    found = []
    for source in dict.fromkeys(name.lower() for name in wanted_sources or sources()):
        if source not in sources():
            raise unknown("source", source, sources())
        mine = [
            Experiment(source, p.stem.removeprefix("table-"), p) for p in shipped(f"configs/{source}").glob("*.yaml")
        ]
        found += sorted(mine, key=lambda experiment: [part.zfill(9) for part in experiment.table.split(".")])
    for table in wanted_tables:
        if table not in (tables := [experiment.table for experiment in found]):
            raise unknown("table", table, [], f"choose from {', '.join(tables)}")
    return [experiment for experiment in found if experiment.table in wanted_tables or not wanted_tables]
