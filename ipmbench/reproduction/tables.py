"""A source's table in its own layout, with our counts beside each printed one."""

from collections.abc import Sequence
from dataclasses import replace

from ipmbench.experiments.records import kernel_of
from ipmbench.reports import statistics
from ipmbench.reports.comparison import compare
from ipmbench.reports.tables import phrases
from ipmbench.reports.tables.of_results import results_table
from ipmbench.reports.tables.table import EMPTY, FAILED, Cell, Header, Line, Phrase, Sentence, Table, plain, words
from ipmbench.reproduction import timings, verdicts
from ipmbench.reproduction.rerun import Pair, Rerun
from ipmbench.reproduction.side_by_side import SideBySide, side_by_side

CellGrid = list[list[Cell]]


def rerun_tables(reruns: Sequence[Rerun]) -> list[Table]:
    """One for each experiment, with each set of settings that has a config of its own."""
    tables = []
    for experiment in dict.fromkeys(rerun.experiment for rerun in reruns):
        sets = list({rerun.config: rerun for rerun in reruns if rerun.experiment == experiment}.values())
        if not experiment.cells:
            tables.append(results_table(compare(sets[0].records), "iterations", experiment.title))
        elif experiment.layout.get("times_only"):
            tables += map(timings.timing_table, sorted(sets, key=lambda rerun: rerun.config != experiment.config))
        else:
            tables.append(_counts_table(sets))
    return tables


def _counts_table(sets: list[Rerun]) -> Table:
    experiment, grids = sets[0].experiment, [side_by_side(rerun) for rerun in sets]
    printed, ours = _printed_cells(grids[0]), [_our_cells(grid) for grid in grids]
    legend = [sentence for rerun in sets for sentence in _legend(rerun, several=len(sets) > 1)]
    if len(sets) == 1:
        caption = f"{experiment.title}: {grids[0].measure.title}, ours and printed."
        return _laid_out(sets[0], caption, {"ours": ours[0], "printed": printed}, legend)
    caption = f"{experiment.title}: {grids[0].measure.title} under the stated settings, as printed, and as inferred."
    table = _laid_out(sets[0], caption, {"stated": ours[0], "printed": printed, "inferred": ours[1]}, legend)
    # In CSV, "ours" is the count of the table's own config, as it always was.
    own = [rerun.config for rerun in sets].index(experiment.config)
    parts = {"ours": ours[own], "printed": printed, sets[1 - own].settings: ours[1 - own]}
    return replace(table, in_csv=_laid_out(sets[0], caption, parts, legend))


def _laid_out(rerun: Rerun, caption: str, parts: dict[str, CellGrid], legend: list[Sentence]) -> Table:
    grid, layout = side_by_side(rerun), rerun.experiment.layout
    headers = [_header(grid, j) for j in range(len(grid.columns))]
    stub, names = _stub(grid, layout.get("theta_first", False))
    cells = [list(zip(*rows, strict=True)) for rows in zip(*parts.values(), strict=True)]
    if layout.get("kernels_down"):
        rows = [[words(header.label)] for header in headers]
        headers = [_row_as_header(stub, name) for name in names]
        stub, names, cells = [Phrase("kernel")], rows, [list(column) for column in zip(*cells, strict=True)]
    lines = [Line(name, [cell for group in row for cell in group]) for name, row in zip(names, cells, strict=True)]
    return Table(words(caption), stub, headers, lines, legend=legend, parts=tuple(parts))


def _legend(rerun: Rerun, several: bool) -> list[Sentence]:
    comparison, grid = compare(rerun.records), side_by_side(rerun)
    by_row = [key for key in comparison.row_settings if key != "theta" or grid.rows[0][1] is None]
    settings = [
        Phrase(f"The {rerun.settings} settings." if several else "Settings."),
        *phrases.all_settings(comparison),
        *_stated_by_row(rerun, by_row, len(grid.rows) > 1),
    ]
    notes = [f"Not in the source: {rerun.unstated}."] * (rerun.unstated != "none")
    notes += ["n/a: the problem is not available."] * any(pair.record is None for pair in rerun.pairs)
    notes += [f"A printed count of {rerun.cut_off} or more is taken as a run that did not finish."] * bool(
        rerun.cut_off
    )
    return [settings, *map(words, notes), *phrases.status_legend(rerun.records), words(verdicts.sentence(grid))]


def _stated_by_row(rerun: Rerun, keys: list[str], by_problem: bool) -> Sentence:
    """The settings that the source's layout has no place for."""
    sentence: list[Phrase] = []
    for key in (key for key in keys if key != "theta" or not by_problem):
        values = {record["problem"]: phrases.setting_value(key, record[key]).text for record in rerun.records}
        listed = ", ".join(f"{value} for {problem}" if by_problem else value for problem, value in values.items())
        sentence += [Phrase(" "), phrases.setting_name(key), Phrase(f" = {listed}.")]
    return sentence


def _header(grid: SideBySide, j: int) -> Header:
    record = next(pair.record for row in grid.pairs if (pair := row[j]) and pair.record)
    name, spec = grid.columns[j], kernel_of(record)
    if spec and spec.label == name:
        return Header(name, phrases.kernel_name(spec), phrases.kernel_parameters(spec))
    detail = (*phrases.stated({"theta": record["theta"]}), Phrase(f", {record['kernel']}"))
    return Header(f"{name} ({plain(detail)})", words(name), detail)


def _stub(grid: SideBySide, theta_first: bool) -> tuple[list[Phrase], list[list[Sentence]]]:
    if grid.rows[0][1] is None:
        return [Phrase("problem")], [[words(problem)] for problem, _ in grid.rows]
    order = -1 if theta_first else 1
    names: list[list[Sentence]] = [
        [words(problem), (phrases.setting_value("theta", theta),)] for problem, theta in grid.rows
    ]
    return [Phrase("problem"), phrases.setting_name("theta")][::order], [name[::order] for name in names]


def _row_as_header(stub: list[Phrase], name: list[Sentence]) -> Header:
    parts = [(title, Phrase(" = "), *text) if title.math else text for title, text in zip(stub, name, strict=True)]
    return Header(", ".join(map(plain, parts)), *parts)


def _our_cells(grid: SideBySide) -> CellGrid:
    def cell(pair: Pair | None, best: float | None) -> Cell:
        return EMPTY if not pair else phrases.run_cell(pair.record, grid.measure, best) if pair.record else Cell("n/a")

    bests = [statistics.best([grid.measure.of(pair.record) for pair in row if pair]) for row in grid.pairs]
    return [[cell(pair, best) for pair in row] for row, best in zip(grid.pairs, bests, strict=True)]


def _printed_cells(grid: SideBySide) -> CellGrid:
    def cell(pair: Pair | None, best: float | None) -> Cell:
        count = pair.printed.iterations if pair else None
        return EMPTY if not pair else FAILED if count is None else Cell(str(count), count == best)

    bests = [statistics.best([pair.printed.iterations for pair in row if pair]) for row in grid.pairs]
    return [[cell(pair, best) for pair in row] for row, best in zip(grid.pairs, bests, strict=True)]
