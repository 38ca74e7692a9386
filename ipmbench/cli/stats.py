from pathlib import Path

import click

from ipmbench.cli import options


@click.command("stats")
@options.results
@options.all_runs
@click.option(
    "--pair",
    "pairs",
    nargs=2,
    multiple=True,
    metavar="A B",
    help="Compare two columns.  [default: each with the first]",
)
@options.measure
@options.table_format
@options.standalone
@options.output
def command(
    folder: Path | None,
    all_runs: bool,
    pairs: list[tuple[str, str]],
    value: str,
    file_format: str,
    standalone: bool,
    output: Path | None,
) -> None:
    """Print wins, means and paired comparisons."""
    from ipmbench.reports.comparison import MEASURES, compare
    from ipmbench.reports.tables import formats, of_statistics
    from ipmbench.reports.tables.of_results import cautions

    results, measure = options.results_from(folder, all_runs), MEASURES[value]
    comparison = compare(results.records)
    cautions(comparison, [measure], results.pending)
    chosen = [(comparison.index(a), comparison.index(b)) for a, b in pairs]
    tables = [of_statistics.summary_table(comparison, measure), of_statistics.paired_table(comparison, measure, chosen)]
    options.emit(formats.render([table for table in tables if table.lines], file_format, standalone), output)
