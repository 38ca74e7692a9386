"""Run a grid into a results folder, going on from what is there."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ipmbench.engine.endings import Status
from ipmbench.experiments import provenance, store
from ipmbench.experiments.grid import Run
from ipmbench.experiments.records import Record
from ipmbench.experiments.runners.cluster import connected
from ipmbench.experiments.runners.local import run_locally

Keep = Callable[[Record], None]
# Called with the numbers of runs in all and left to do; gives the function that hears of each record.
Watcher = Callable[[int, int], AbstractContextManager[Keep]]


def unwatched(total: int, left: int) -> AbstractContextManager[Keep]:
    return nullcontext(lambda record: None)


def left_to_do(runs: Sequence[Run], stored: Mapping[str, Record]) -> list[Run]:
    return [run for run in runs if run.key not in stored or stored[run.key]["status"] == Status.CRASHED]


@dataclass(frozen=True)
class Sweep:
    folder: Path
    jobs: int | None = None
    scheduler: str | None = None
    force: bool = False  # repeat the runs that are stored
    watcher: Watcher = unwatched

    def run(self, name: str, config: Mapping[str, Any], runs: Sequence[Run], adding: bool = False) -> store.Results:
        """The runs become the folder's grid or, with `adding`, join it."""
        runner = connected(self.scheduler) if self.scheduler else nullcontext(partial(run_locally, jobs=self.jobs))
        with runner as execute, store.writing(self.folder) as writer:
            left = list(runs) if self.force else left_to_do(runs, writer.stored)
            plan = [run.key for run in runs]
            if adding and writer.manifest:
                engine = provenance.engine_version()
                plan = list(
                    dict.fromkeys([*(r["key"] for r in writer.results.records if r["engine"] == engine), *plan])
                )
                config = writer.manifest["config"] | dict(config)
            writer.declare(name, config, plan, provenance.provenance() if left else None)
            with self.watcher(len(runs), len(left)) as notify:

                def keep(record: Record) -> None:
                    writer.append(record)
                    notify(record)

                execute(left, keep)
            return writer.results


def run_afresh(runs: Sequence[Run], jobs: int | None = None, watcher: Watcher = unwatched) -> list[Record]:
    """With no results folder: nothing is reused and nothing is stored."""
    records: dict[str, Record] = {}
    with watcher(len(runs), len(runs)) as notify:

        def keep(record: Record) -> None:
            records[record["key"]] = record
            notify(record)

        run_locally(runs, keep, jobs)
    return [records[run.key] for run in runs]
