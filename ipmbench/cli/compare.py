from collections.abc import Sequence
from pathlib import Path

import click

from ipmbench.cli import options


@click.command("compare", context_settings=options.TAKES_FORMULA)
@click.argument("kernel")
@click.argument("rivals", metavar="[RIVAL]...", nargs=-1)
@options.parameters
@options.names
@click.option("--out", type=options.PATH, help="The results folder.  [default: results/compare-<kernel>]")
@options.as_json
@options.table_format
@options.standalone
@options.output
@options.jobs
def command(
    *,
    kernel: str,
    rivals: Sequence[str],
    assignments: Sequence[str],
    names: Sequence[str],
    out: Path | None,
    as_json: bool,
    file_format: str,
    standalone: bool,
    output: Path | None,
    jobs: int | None,
) -> None:
    """Is KERNEL really better than its rivals?

    Runs a fixed protocol of problems and settings, and prints the ratios, the bounds and a verdict. The default
    rivals are log and the strongest built-in kernels.
    """
    from ipmbench.cli.progress import watch_sweep
    from ipmbench.experiments.store import default_folder
    from ipmbench.experiments.sweep import Sweep
    from ipmbench.kernels.spec import parse_kernel
    from ipmbench.reports.duel import protocol
    from ipmbench.reports.duel.page import Page
    from ipmbench.reports.tables import formats

    spec, *others = options.kernels_from([kernel, *rivals], assignments, names)
    others = list(dict.fromkeys(others)) or [rival for rival in map(parse_kernel, protocol.RIVALS) if rival != spec]
    folder = out or default_folder(f"compare-{spec.label}")
    page = Page(spec, others, protocol.run([spec, *others], Sweep(folder, jobs, watcher=watch_sweep)).records)
    click.echo(f"results are in {folder}, with the config.yaml that reruns them", err=True)
    if as_json:
        options.emit_json(page.as_json() | {"folder": str(folder)}, output)
    else:
        options.emit(formats.render(page.tables(), file_format, standalone), output)
