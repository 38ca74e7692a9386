from pathlib import Path

import click

from ipmbench.cli import options


@click.command("table")
@options.results
@options.table_format
@click.option(
    "--value",
    type=click.Choice([*options.MEASURES, "both", "bound"], False),
    default="iterations",
    show_default=True,
)
@options.standalone
@options.output
def command(folder: Path | None, file_format: str, value: str, standalone: bool, output: Path | None) -> None:
    """Print the table of a results folder.

    Without RESULTS, the newest under results/. The value `both` sets the CPU time beside the
    iterations, and `bound` sets the theoretical bound beside them.
    """
    from ipmbench.experiments.store import read_results
    from ipmbench.reports.comparison import compare
    from ipmbench.reports.tables import formats
    from ipmbench.reports.tables.of_results import results_table

    results = read_results(folder)
    table = results_table(compare(results.records), value, results.name, results.pending)
    options.emit(formats.render([table], file_format, standalone), output)
