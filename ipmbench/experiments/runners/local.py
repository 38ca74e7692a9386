"""Runs on this machine: a thread for each worker process."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing
from typing import Any

import psutil

from ipmbench.experiments.grid import Run
from ipmbench.experiments.records import Record, record_of
from ipmbench.experiments.runners.worker import Outcome, Worker

_MOST_BY_DEFAULT = 8


def default_jobs() -> int:
    """Two runs on the two threads of one core would slow each other, so cores are counted."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, max(psutil.cpu_count(logical=False) or allowed, 2), _MOST_BY_DEFAULT)


def run_locally(runs: Sequence[Run], keep: Callable[[Record], None], jobs: int | None = None) -> None:
    waiting, lock, stopped = deque(runs), threading.Lock(), threading.Event()
    workers = [Worker() for _ in range(min(jobs or default_jobs(), len(runs)))]

    def serve(worker: Worker) -> None:
        with closing(worker):
            while True:
                with lock:
                    if stopped.is_set() or not waiting:
                        return
                    run = waiting.popleft()
                record = worker.execute(run).record
                with lock:
                    if not (stopped.is_set() and record["status"] == "crashed"):  # that was the kill below
                        keep(record)

    with ThreadPoolExecutor(max(len(workers), 1)) as threads:
        serving = []
        try:
            serving += [threads.submit(serve, worker) for worker in workers]
            for ended in wait(serving, return_when=FIRST_EXCEPTION).done:
                ended.result()
        finally:
            stopped.set()
            while True:
                for worker in workers:
                    worker.kill()
                if not wait(serving, timeout=0.05).not_done:
                    break


def run_one(run: Run, observer: Callable[[Any], None] | None = None) -> Outcome:
    """With the solution. Only a time limit needs a process of its own."""
    if run.settings["time_limit"]:
        with closing(Worker()) as worker:
            return worker.execute(run, observer, with_solution=True)
    from ipmbench.experiments.runners.in_process import execute  # slow to import

    result = execute(run.problem.build(), run.problem.rank, run.kernel, run.settings, observer)
    return Outcome(record_of(run, result.columns()), result.x, result.y)
