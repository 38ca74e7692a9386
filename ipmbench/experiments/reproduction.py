"""Rerun printed tables as one sweep, and set each printed cell beside its run."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ipmbench.common.errors import InputWarning, warn
from ipmbench.experiments.config import read_config
from ipmbench.experiments.grid import Planner
from ipmbench.experiments.published import Experiment, PrintedCell
from ipmbench.experiments.records import Record
from ipmbench.experiments.sweep import Sweep
from ipmbench.problems.libraries import MissingLibraryError


class Pair(NamedTuple):
    printed: PrintedCell
    record: Record | None  # None if the problem is not to be had


@dataclass(frozen=True)
class Rerun:
    experiment: Experiment
    records: list[Record]

    @cached_property
    def pairs(self) -> list[Pair]:
        runs = {(r["problem"], r["kernel"], theta): r for r in self.records for theta in (r["theta"], None)}
        cells, kernel = self.experiment.cells, self.experiment.kernel
        return [Pair(cell, runs.get((cell.problem, kernel(cell.column), cell.theta))) for cell in cells]


def reproduce(experiments: Sequence[Experiment], sweep: Sweep) -> list[Rerun]:
    """Tables whose library is absent are skipped, with one warning for each library."""
    planner, plans, configs = Planner(on_this_machine=not sweep.scheduler, needs_peers=False), {}, {}
    skipped: dict[str, list[str]] = {}
    for experiment in experiments:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)  # the sources leave their own parameters' ranges
                config = read_config(experiment.config)
                plans[experiment] = planner.runs(config)
            configs[config.name] = config.resolved()
        except MissingLibraryError as error:
            skipped.setdefault(error.cause.rpartition("; ")[2], []).append(f"{experiment.source} {experiment.table}")
    for cure, tables in skipped.items():
        warn(f"skipped {', '.join(tables)}: the library is not here; {cure}")
    if not plans:
        return []
    shared_once = {run.key: run for runs in plans.values() for run in runs}
    stored = sweep.run("reproduce", configs, list(shared_once.values()), adding=True).stored
    return [Rerun(experiment, [stored[run.key] for run in runs]) for experiment, runs in plans.items()]
