"""The table that papers print: problems and θ down, kernels across."""

from collections.abc import Iterator, Sequence

from ipmbench.common.errors import InputError, warn
from ipmbench.engine.settings import value_at
from ipmbench.experiments.records import Record
from ipmbench.reports import statistics
from ipmbench.reports.comparison import MEASURES, Column, Comparison, Measure
from ipmbench.reports.tables import phrases
from ipmbench.reports.tables.of_statistics import complete_rows
from ipmbench.reports.tables.table import EMPTY, FAILED, Cell, Line, Phrase, Sentence, Table, words

_BOUND_LEGEND = (
    "The bound is from El Ghami's scheme. It holds for the default step and stop = mu, from a start with Ψ ≤ τ; "
    "n/a marks a kernel that is not eligible, or another method."
)


def results_table(comparison: Comparison, value: str, name: str, pending: int = 0) -> Table:
    measures = [MEASURES[key] for key in {"both": ("iterations", "cpu"), "bound": ("iterations",)}.get(value, (value,))]
    grids = [comparison.values(measure) for measure in measures]
    body = [_cells(comparison, measure, grid) for measure, grid in zip(measures, grids, strict=True)]
    footers = [_footer(comparison, measure, grid) for measure, grid in zip(measures, grids, strict=True)]
    if value == "bound":
        body.append(
            [[_bound(c, r) for c, r in zip(comparison.columns, row.records, strict=True)] for row in comparison.rows]
        )
        footers.append({title: [EMPTY] * len(cells) for title, cells in footers[0].items()})

    lines = []
    for row, *parts in zip(comparison.rows, *body, strict=True):
        stub = [(phrases.setting_value(*pair),) for pair in zip(comparison.row_settings, row.settings, strict=True)]
        lines.append(Line([words(row.problem), *stub], side_by_side(parts)))
    blank = [()] * len(comparison.row_settings)
    title = " and ".join(measure.title for measure in measures) + " and their bounds" * (value == "bound")
    return Table(
        caption=(Phrase(f"{name}: {title}."), *phrases.all_settings(comparison)),
        stub=[Phrase("problem"), *map(phrases.setting_name, comparison.row_settings)],
        headers=[phrases.header(column) for column in comparison.columns],
        lines=lines,
        footer=[Line([words(key), *blank], side_by_side([footer[key] for footer in footers])) for key in footers[0]],
        legend=[
            *_legend(comparison, measures, grids[0], pending),
            *[words(_BOUND_LEGEND)] * (value == "bound"),
        ],
        parts={"both": ("it.", "s"), "bound": ("it.", "bound")}.get(value, ("",)),
    )


def side_by_side(parts: Sequence[Sequence[Cell]]) -> list[Cell]:
    return [cell for cells in zip(*parts, strict=True) for cell in cells]


def _cells(comparison: Comparison, measure: Measure, grid: statistics.Grid) -> list[list[Cell]]:
    # A run whose rivals are all missing is not the best of anything.
    rivals = min(2, len(comparison.columns))
    contested = (len(row.records) - row.records.count(None) >= rivals for row in comparison.rows)
    bests = [statistics.best(values) if has_rival else None for values, has_rival in zip(grid, contested, strict=True)]
    return [
        [phrases.run_cell(r, measure, best) for r in row.records]
        for row, best in zip(comparison.rows, bests, strict=True)
    ]


def _footer(comparison: Comparison, measure: Measure, grid: statistics.Grid) -> dict[str, list[Cell]]:
    solved = [sum(value is not None for value in column) for column in zip(*grid, strict=True)]
    grid = [values for row, values in zip(comparison.rows, grid, strict=True) if None not in row.records]
    summaries = statistics.summarise(grid, len(comparison.columns), measure.shift)
    lowest, most = statistics.best([s.total for s in summaries]), max(s.wins for s in summaries)
    return {
        "total": [FAILED if s.total is None else Cell(measure.text(s.total), s.total == lowest) for s in summaries],
        "solved": [Cell(str(count)) for count in solved],
        "wins (%)": [
            Cell(f"{100 * s.wins / len(grid):.0f}", s.wins == most > 0) if grid else FAILED for s in summaries
        ],
    }


def _legend(comparison: Comparison, measures: list[Measure], grid: statistics.Grid, pending: int) -> Iterator[Sentence]:
    full = sum(None not in row.records for row in comparison.rows)
    totalled, common = statistics.common_ground(complete_rows(comparison, measures[0]), len(comparison.columns))
    every = "every column" if len(totalled) == len(comparison.columns) else "every column with a total"
    yield words(
        f"The total is over the rows that {every} solves ({len(common)} of {len(grid)}). "
        "Wins are the share of rows in which a column is best; a tie counts for all who share it."
    )
    yield from phrases.status_legend([record for row in comparison.rows for record in row.records])
    if full < len(grid):
        yield words(f"A blank cell has no run; wins are counted over the rows without one ({full}).")
    if comparison.repeats_runs:
        yield words(phrases.REPEATED)
    for caution in cautions(comparison, measures, pending):
        yield words(f"Caution: {caution}.")
    yield from phrases.definitions(comparison.columns)


def cautions(comparison: Comparison, measures: Sequence[Measure], pending: int) -> list[str]:
    """Each is also a warning, as CSV and figures have no legend."""
    found = [f"{pending:,} runs of the grid have not finished"] if pending else []
    if MEASURES["cpu"] in measures and len(comparison.machines) > 1:
        found.append(f"the CPU times are from different machines: {', '.join(comparison.machines)}")
    if len(comparison.engines) > 1:
        found.append(f"the runs are from different versions of the engine: {', '.join(comparison.engines)}")
    for caution in found:
        warn(caution)
    return found


def _bound(column: Column, record: Record | None) -> Cell:
    from ipmbench.kernels.analysis import bounds

    if record is None:
        return EMPTY
    try:
        if column.kernel and column.method == "generic" and record["pairs"]:
            n = max(record["n"], 1)
            bounds.require_eligible(column.kernel, n)
            epsilon = float(value_at("epsilon", record["epsilon"], n) or 0)
            steps = bounds.bound(
                column.kernel, n, record["theta_value"], record["tau_value"], epsilon, record["pairs"]
            ).iterations
            return Cell(str(steps) if steps < 1e9 else f"{steps:.2e}")
    except InputError:
        pass
    return Cell("n/a")
