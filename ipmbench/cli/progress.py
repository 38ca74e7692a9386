"""Progress on standard error: a bar on a terminal, and a line now and then in a log file."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ipmbench.common.errors import counted

_LOG_SECONDS = 30


@contextmanager
def bar(what: str, total: int, done: int = 0) -> Iterator[Callable[[], None]]:
    """Gives the function to call after each item."""
    if not sys.stderr.isatty():
        logged = time.monotonic()

        def log() -> None:
            nonlocal done, logged
            done += 1
            if time.monotonic() > logged + _LOG_SECONDS:
                logged = time.monotonic()
                print(f"{done:,} of {total:,} {what}", file=sys.stderr)

        yield log
        return
    from rich import console, progress

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        what,
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, refresh_per_second=4
    ) as shown:
        task = shown.add_task(what, total=total, completed=done)
        yield lambda: shown.advance(task)


@contextmanager
def watch_sweep(total: int, left: int) -> Iterator[Callable[[dict[str, Any]], None]]:
    print(counted(total, "run") + f", {total - left:,} already stored" * (left < total), file=sys.stderr)
    if left:
        announce_compilation()
    with bar("runs", total, total - left) as advance:

        def notify(record: dict[str, Any]) -> None:
            if record["status"] == "crashed":
                print(
                    f"crashed: {record['problem']}, {record['kernel'] or record['method']}: {record['message']}",
                    file=sys.stderr,
                )
            advance()

        yield notify


def announce_compilation() -> None:
    package = Path(__file__).parent.parent
    cached_elsewhere = os.environ.get("NUMBA_CACHE_DIR") or not os.access(package, os.W_OK)
    if not cached_elsewhere and not any(package.glob("engine/linalg/__pycache__/*.nbi")):
        print("compiling the engine, which takes about a minute and happens once", file=sys.stderr)
