"""A source's table in its own layout, with our count beside each printed one."""

from ipmbench.experiments.records import kernel_of
from ipmbench.experiments.reproduction import Pair, Rerun
from ipmbench.reports import statistics, wording
from ipmbench.reports.comparison import compare
from ipmbench.reports.reproduction import timings, verdicts
from ipmbench.reports.reproduction.sheet import Sheet, sheet_of
from ipmbench.reports.table import EMPTY, FAILED, Cell, Header, Line, Phrase, Sentence, Table, plain, words
from ipmbench.reports.thesis import thesis_table


def rerun_table(rerun: Rerun) -> Table:
    experiment, layout, comparison = rerun.experiment, rerun.experiment.layout, compare(rerun.records)
    if not rerun.pairs:
        return thesis_table(comparison, "iterations", experiment.title)
    if layout.get("times_only"):
        return timings.timing_table(rerun)
    sheet = sheet_of(rerun)
    headers = [_header(sheet, j) for j in range(len(sheet.columns))]
    stub, names = _stub(sheet, layout.get("theta_first", False))
    cells = [_cells(sheet, row) for row in sheet.pairs]
    if layout.get("kernels_down"):
        rows = [[words(header.label)] for header in headers]
        headers = [_row_as_header(stub, name) for name in names]
        stub, names, cells = [Phrase("kernel")], rows, [list(column) for column in zip(*cells, strict=True)]

    unstated = [key for key in comparison.row_settings if key != "theta" or sheet.rows[0][1] is None]
    legend = wording.status_legend(rerun.records)
    if any(pair.record is None for pair in rerun.pairs):
        legend.append(words("n/a: the problem is not available."))
    return Table(
        caption=(
            Phrase(f"{experiment.title}: {sheet.measure.title}, ours and printed."),
            *wording.all_settings(comparison),
            *_stated_by_row(rerun, unstated, len(sheet.rows) > 1),
        ),
        stub=stub,
        headers=headers,
        lines=[Line(name, [cell for both in row for cell in both]) for name, row in zip(names, cells, strict=True)],
        legend=[*legend, words(verdicts.sentence(sheet))],
        parts=("ours", "printed"),
    )


def _stated_by_row(rerun: Rerun, keys: list[str], by_problem: bool) -> Sentence:
    """The settings that the source's layout has no place for."""
    sentence: list[Phrase] = []
    for key in (key for key in keys if key != "theta" or not by_problem):
        values = {record["problem"]: wording.setting_value(key, record[key]).text for record in rerun.records}
        listed = ", ".join(f"{value} for {problem}" if by_problem else value for problem, value in values.items())
        sentence += [Phrase(" "), wording.setting_name(key), Phrase(f" = {listed}.")]
    return sentence


def _header(sheet: Sheet, j: int) -> Header:
    record = next(pair.record for row in sheet.pairs if (pair := row[j]) and pair.record)
    name, spec = sheet.columns[j], kernel_of(record)
    if spec and spec.label == name:
        return Header(name, wording.kernel_name(spec), wording.kernel_parameters(spec))
    detail = (*wording.stated({"theta": record["theta"]}), Phrase(f", {record['kernel']}"))
    return Header(f"{name} ({plain(detail)})", words(name), detail)


def _stub(sheet: Sheet, theta_first: bool) -> tuple[list[Phrase], list[list[Sentence]]]:
    if sheet.rows[0][1] is None:
        return [Phrase("problem")], [[words(problem)] for problem, _ in sheet.rows]
    order = -1 if theta_first else 1
    names: list[list[Sentence]] = [
        [words(problem), (wording.setting_value("theta", theta),)] for problem, theta in sheet.rows
    ]
    return [Phrase("problem"), wording.setting_name("theta")][::order], [name[::order] for name in names]


def _row_as_header(stub: list[Phrase], name: list[Sentence]) -> Header:
    parts = [(title, Phrase(" = "), *text) if title.math else text for title, text in zip(stub, name, strict=True)]
    return Header(", ".join(map(plain, parts)), *parts)


def _cells(sheet: Sheet, row: list[Pair | None]) -> list[tuple[Cell, Cell]]:
    our_best = statistics.best([sheet.measure.of(pair.record) for pair in row if pair])
    printed_best = statistics.best([pair.printed.iterations for pair in row if pair])
    cells = []
    for pair in row:
        if pair is None:
            cells.append((EMPTY, EMPTY))
            continue
        ours, count = wording.run_cell(pair.record, sheet.measure, our_best), pair.printed.iterations
        cells.append(
            (
                ours if pair.record else Cell("n/a"),
                FAILED if count is None else Cell(str(count), count == printed_best),
            )
        )
    return cells
