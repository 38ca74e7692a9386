"""A printed table and its rerun, as two grids of the same shape."""

from dataclasses import dataclass

from ipmbench.engine.endings import FINISHED
from ipmbench.engine.settings import Value
from ipmbench.experiments.reproduction import Pair, Rerun
from ipmbench.reports.comparison import MEASURES, Measure
from ipmbench.reports.statistics import Grid


@dataclass(frozen=True)
class Sheet:
    columns: list[str]
    rows: list[tuple[str, Value]]  # the problem and θ
    pairs: list[list[Pair | None]]  # None where nothing is printed
    measure: Measure

    def ours(self, pair: Pair, measure: Measure | None = None) -> float | None:
        """The sources check no answer, so a run that ends inaccurate has a count to compare too."""
        finished = pair.record is not None and pair.record["status"] in FINISHED
        return pair.record[(measure or self.measure).column] if pair.record and finished else None

    @property
    def full_rows(self) -> list[list[Pair]]:
        """Those in which every cell is printed and was run."""
        rows = ([pair for pair in row if pair and pair.record] for row in self.pairs)
        return [row for row in rows if len(row) == len(self.columns)]

    def printed_grid(self) -> Grid:
        return [[pair.printed.iterations for pair in row] for row in self.full_rows]

    def our_grid(self, measure: Measure | None = None) -> Grid:
        return [[self.ours(pair, measure) for pair in row] for row in self.full_rows]


def sheet_of(rerun: Rerun) -> Sheet:
    """In the order of the config, which is the source's; the scans of rotated tables run backwards."""
    experiment, layout = rerun.experiment, rerun.experiment.layout
    order = {
        key: {value: i for i, value in enumerate(dict.fromkeys(record[key] for record in rerun.records))}
        for key in ("problem", "theta", "kernel")
    }
    by_algorithm = layout.get("columns_are_algorithms", False)
    cells = {(p.printed.problem, None if by_algorithm else p.printed.theta, p.printed.column): p for p in rerun.pairs}
    columns = list(dict.fromkeys(column for _, _, column in cells))
    if not by_algorithm:
        columns.sort(key=lambda column: order["kernel"].get(experiment.kernel(column), 0))
    rows = list(dict.fromkeys((problem, theta) for problem, theta, _ in cells))
    if all(problem in order["problem"] for problem, _ in rows):
        rows.sort(key=lambda row: (order["problem"][row[0]], order["theta"].get(row[1], 0)))
    if layout.get("theta_first"):
        rows.sort(key=lambda row: order["theta"].get(row[1], 0))
    pairs = [[cells.get((*row, column)) for column in columns] for row in rows]
    return Sheet(columns, rows, pairs, MEASURES["outer" if by_algorithm else "iterations"])
