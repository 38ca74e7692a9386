from pathlib import Path

import click

from ipmbench.cli import options


@click.command("report")
@options.results
@click.option("-o", "--output", type=options.PATH, help="The file to write.  [default: report.html in RESULTS]")
def command(folder: Path | None, output: Path | None) -> None:
    """Write one self-contained HTML page on a results folder."""
    from ipmbench.experiments.store import read_results
    from ipmbench.reports.page import report

    results = read_results(folder)
    output = output or results.folder / "report.html"
    options.emit(report(results), output)
    click.echo(output)
