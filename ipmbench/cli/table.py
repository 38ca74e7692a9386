from pathlib import Path

import click

from ipmbench.cli import options


@click.command("table")
@options.results
@options.all_runs
@options.table_format
@click.option(
    "--value",
    type=click.Choice([*options.MEASURES, "both", "bound"], False),
    default="iterations",
    show_default=True,
)
@options.standalone
@options.output
def command(
    folder: Path | None, all_runs: bool, file_format: str, value: str, standalone: bool, output: Path | None
) -> None:
    """Print the table of a results folder.

    Without RESULTS, the newest under results/. The value `both` sets the CPU time beside the
    iterations, and `bound` sets the theoretical bound beside them.
    """
    from ipmbench.reports.comparison import compare
    from ipmbench.reports.tables import formats
    from ipmbench.reports.tables.of_results import results_table

    results = options.results_from(folder, all_runs)
    table = results_table(compare(results.records), value, results.name, results.pending)
    options.emit(formats.render([table], file_format, standalone), output)
