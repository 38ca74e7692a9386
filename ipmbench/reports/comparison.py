"""Records as a grid, with a column for each kernel or method. Every table, statistic and figure starts here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ipmbench.common.errors import InputError, unknown
from ipmbench.engine.endings import SOLVED
from ipmbench.engine.settings import METHODS, SETTINGS, Value
from ipmbench.experiments.records import Record, kernel_of
from ipmbench.kernels.spec import KernelSpec

_SETTINGS = [key for key in SETTINGS if key != "method"]
_ANY = "any"  # the value of a setting that a method ignores; None may mean "no limit"


class Measure(NamedTuple):
    column: str
    title: str
    shift: float  # of the geometric mean
    text: Callable[[float], str]

    def of(self, record: Record | None) -> float | None:
        """The value as it is printed, if the run is solved."""
        solved = record is not None and record["status"] in SOLVED
        return float(self.text(record[self.column])) if record and solved else None


def seconds_text(seconds: float) -> str:
    """Three digits, and no exponent."""
    exponent = int(f"{seconds:.2e}".partition("e")[2])
    return f"{seconds:.{min(max(2 - exponent, 0), 6)}f}"


MEASURES = {
    "iterations": Measure("iterations", "iterations", 10, "{:.0f}".format),
    "cpu": Measure("cpu_seconds", "CPU seconds", 0.01, seconds_text),
    "newton-steps": Measure("newton_steps", "Newton steps", 10, "{:.0f}".format),
    "outer": Measure("outer", "outer iterations", 10, "{:.0f}".format),
}


@dataclass(frozen=True)
class Column:
    label: str
    method: str
    kernel: KernelSpec | None
    settings: dict[str, Value]  # those that are the same in all its runs


@dataclass(frozen=True)
class Row:
    problem: str
    settings: tuple[Value, ...]  # the values of `Comparison.row_settings`
    records: list[Record | None]  # one for each column


@dataclass(frozen=True)
class Comparison:
    columns: list[Column]
    row_settings: list[str]
    rows: list[Row]
    machines: list[str]
    engines: list[str]

    def values(self, measure: Measure) -> list[list[float | None]]:
        return [[measure.of(record) for record in row.records] for row in self.rows]

    def index(self, label: str) -> int:
        labels = [column.label for column in self.columns]
        for spelling in (label, label.replace(" ", "")):
            if spelling in labels:
                return labels.index(spelling)
        raise unknown("column", label, labels)

    @property
    def repeats_runs(self) -> bool:
        runs = [id(record) for row in self.rows for record in row.records if record]
        return len(set(runs)) < len(runs)

    @property
    def has_several_methods(self) -> bool:
        return len({column.method for column in self.columns if column.kernel}) > 1


def compare(records: Sequence[Record]) -> Comparison:
    if not records:
        raise InputError("no run has finished yet")
    groups: dict[tuple[str, str | None], list[Record]] = {}
    for record in records:
        groups.setdefault((record["method"], record["kernel"]), []).append(record)
    methods = list(dict.fromkeys(method for method, _ in groups))
    groups = dict(sorted(groups.items(), key=lambda item: methods.index(item[0][0])))
    seen = [{key: {record[key] for record in group} for key in _SETTINGS} for group in groups.values()]

    # A setting belongs to the rows if it varies within a column. So does θ, if the columns agree on it.
    row_settings = [key for key in _SETTINGS if any(len(values[key]) > 1 for values in seen)]
    if "theta" not in row_settings and len(set().union(*(values["theta"] for values in seen)) - {None}) == 1:
        row_settings.insert(0, "theta")

    several = len({method for method, kernel in groups if kernel}) > 1
    columns = []
    for ((method, kernel), group), values in zip(groups.items(), seen, strict=True):
        label = method if not kernel else f"{kernel} [{method}]" if several else kernel
        fixed = {key: group[0][key] for key in _SETTINGS if key not in row_settings and values[key] != {None}}
        columns.append(Column(label, method, kernel_of(group[0]), fixed))
    machines, engines = (sorted({str(record[key]) for record in records}) for key in ("machine", "engine"))
    return Comparison(columns, row_settings, _rows(records, list(groups), row_settings), machines, engines)


def _rows(records: Sequence[Record], columns: list[tuple[str, str | None]], keys: list[str]) -> list[Row]:
    """A run whose method ignores a setting stands in the rows of all its values."""
    ignored = {method: [key not in heeded for key in keys] for method, heeded in METHODS.items()}

    def masked(method: str, values: Iterable[Value]) -> tuple[Value, ...]:
        return tuple(_ANY if skip else value for value, skip in zip(values, ignored[method], strict=True))

    cells: dict[tuple[object, ...], Record] = {}
    by_problem: dict[str, dict[tuple[Value, ...], None]] = {}
    for record in records:
        values = masked(record["method"], [record[key] for key in keys])
        cells[record["method"], record["kernel"], record["problem"], values] = record
        by_problem.setdefault(record["problem"], {})[values] = None

    rows = []
    for problem, combinations in by_problem.items():
        for values in combinations:
            if _ANY not in values or not any(other != values and _covers(other, values) for other in combinations):
                runs = [cells.get((method, kernel, problem, masked(method, values))) for method, kernel in columns]
                rows.append(Row(problem, tuple(None if value == _ANY else value for value in values), runs))
    return rows


def _covers(full: tuple[Value, ...], partial: tuple[Value, ...]) -> bool:
    return all(value in (_ANY, other) for value, other in zip(partial, full, strict=True))
