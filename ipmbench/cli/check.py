import sys
from pathlib import Path

import click

from ipmbench.cli import options
from ipmbench.common.errors import counted, warn


@click.command("check")
@options.config
@click.option(
    "--baseline",
    "baseline_path",
    type=options.PATH,
    required=True,
    help="The CSV file of statuses and counts.",
)
@click.option("--update", is_flag=True, help="Write the baseline from this run, and list what changed.")
@click.option("--slack", type=click.IntRange(0), default=0, show_default=True, help="How far a count may move.")
@options.jobs
def command(path: Path, baseline_path: Path, update: bool, slack: int, jobs: int | None) -> None:
    """Run a config afresh and compare it with a baseline.

    Lists the cells that moved, and exits with 1 if there are any.
    """
    from ipmbench.cli.progress import watch_sweep
    from ipmbench.experiments import baseline
    from ipmbench.experiments.config.reading import read_config
    from ipmbench.experiments.grid import Planner
    from ipmbench.experiments.sweep import run_afresh

    runs = Planner().runs(read_config(path))
    before = baseline.to_be_replaced(baseline_path) if update else baseline.read_baseline(baseline_path)
    records = run_afresh(runs, jobs, watch_sweep)
    changes = baseline.differences(before, records, 0 if update else slack) if before else []
    options.emit("".join(f"{change}\n" for change in changes))
    if not update:
        if changes:
            click.echo(f"{len(changes):,} cells differ from {baseline_path}; if that is meant, use --update")
            sys.exit(1)
        click.echo(f"all {len(records):,} cells match {baseline_path}")
        return
    if crashed := sum(record["status"] == "crashed" for record in records):
        click.echo(f"{crashed} runs crashed, so {baseline_path} is left as it was")
        sys.exit(1)
    baseline.write_baseline(baseline_path, records)
    click.echo(f"wrote {len(records):,} cells to {baseline_path}" + f"; {len(changes):,} changed" * bool(before))
    if lost := sum(change.is_lost for change in changes):
        warn(f"the baseline now expects a failure in {counted(lost, 'cell')} that used to be solved")
