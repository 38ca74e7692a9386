from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ipmbench.cli import options
from ipmbench.common.errors import InputError

if TYPE_CHECKING:
    from ipmbench.engine.result import Step
    from ipmbench.reports.figures.chart import Chart

_SUFFIXES = (".pdf", ".svg", ".png", ".csv")
_OF_RESULTS = {
    "profile": "The Dolan-Moré performance profile.",
    "wins": "The share of rows in which each kernel is best.",
    "theta": "The mean against θ.",
    "n": "The mean against the size n.",
}
_OF_A_RUN = {
    "trace": "Ψ, μ and α of one run, step by step.",
    "path": "The iterates of one run in the plane of x₁s₁ and x₂s₂.",
}


def _checked(context: click.Context, _: click.Parameter, paths: Sequence[Path]) -> Sequence[Path]:
    for path in paths:
        if path.suffix.lower() not in _SUFFIXES:
            raise InputError(f"{path} has no suffix that names a format; choose from {', '.join(_SUFFIXES)}")
    return list(map(options.replaceable, paths or [Path(f"{context.command.name}.pdf")]))


_outputs = click.option(
    *("-o", "--output", "outputs"),
    type=options.PATH,
    multiple=True,
    callback=_checked,
    help="A .pdf, .svg or .png file, or .csv for the coordinates; may be repeated.  [default: KIND.pdf]",
)


def _save(chart: "Chart", outputs: Sequence[Path]) -> None:
    from ipmbench.common.files import write_atomically
    from ipmbench.reports.figures.drawing import draw

    for path in outputs:
        suffix = path.suffix.lower()[1:]
        write_atomically(path, chart.csv() if suffix == "csv" else draw(chart, suffix))
        click.echo(path)


@click.group("plot", subcommand_metavar="KIND [ARGS]...")
def command() -> None:
    """Draw a figure, or write its coordinates."""


def _add_kind_of_results(kind: str, about: str) -> None:
    @command.command(kind, help=about)
    @options.results
    @options.all_runs
    @options.measure
    @click.option(
        "--problem", "patterns", multiple=True, metavar="PATTERN", help="Only these problems, such as 'ev1*'."
    )
    @_outputs
    def plot(folder: Path | None, all_runs: bool, value: str, patterns: Sequence[str], outputs: Sequence[Path]) -> None:
        from fnmatch import fnmatchcase

        from ipmbench.reports.comparison import MEASURES, compare
        from ipmbench.reports.figures.of_results import KINDS
        from ipmbench.reports.tables.of_results import cautions

        results = options.results_from(folder, all_runs)
        records = [r for r in results.records if any(fnmatchcase(r["problem"], p) for p in patterns or "*")]
        if patterns and not records:
            raise InputError(f"no problem in {results.folder} matches {' or '.join(patterns)}")
        comparison = compare(records)
        cautions(comparison, [MEASURES[value]], results.pending)
        _save(KINDS[kind](comparison, MEASURES[value]), outputs)


def _add_kind_of_run(kind: str, about: str) -> None:
    @command.command(kind, help=about)
    @options.one_run
    @_outputs
    def plot(
        problem: str, kernel: str, assignments: Sequence[str], outputs: Sequence[Path], **settings: str | None
    ) -> None:
        from ipmbench.experiments.runners.local import run_one
        from ipmbench.reports.figures import of_a_run
        from ipmbench.reports.tables import phrases
        from ipmbench.reports.tables.table import plain

        run, steps = options.run_from(problem, kernel, assignments, settings), list["Step"]()
        record = run_one(run, steps.append).record
        shown = plain(phrases.stated({key: record[key] for key in ("method", "theta", "tau", "step")}))
        _save(
            getattr(of_a_run, kind)(steps, f"{record['problem']}, {record['kernel']}, {shown}: {record['status']}."),
            outputs,
        )


for _kind, _about in _OF_RESULTS.items():
    _add_kind_of_results(_kind, _about)
for _kind, _about in _OF_A_RUN.items():
    _add_kind_of_run(_kind, _about)


@command.command("kernel")
@click.argument("kernels", metavar="KERNEL...", nargs=-1, required=True)
@options.size
@_outputs
def kernel(kernels: Sequence[str], n: int, outputs: Sequence[Path]) -> None:
    """ψ and its first three derivatives."""
    from ipmbench.reports.figures import of_kernels

    _save(of_kernels.kernels([options.kernel_from(text) for text in kernels], n), outputs)
