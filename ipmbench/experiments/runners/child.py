"""The program of a worker process: it reads tasks from standard input, and answers on standard output."""

import ctypes
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

_SET_PARENT_DEATH_SIGNAL = 1


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the answers
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        with suppress(OSError):  # when memory runs out, the system is to choose a worker
            Path("/proc/self/oom_score_adj").write_text("1000")
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, tasks), daemon=True).start()
    try:
        _serve(tasks, answers)
    except BaseException:
        traceback.print_exc()
    os._exit(1)  # an orderly exit would wait for the listening thread


def _listen(pipe: BinaryIO, tasks: "queue.SimpleQueue[bytes]") -> None:
    """The pipe ends when the parent does, on every system."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            tasks.put(pickle.load(pipe))
    os._exit(0)


def _serve(tasks: "queue.SimpleQueue[bytes]", answers: BinaryIO) -> None:
    gc.disable()  # the libraries make a million lasting objects, which no timed run should have to scan
    from ipmbench.common import clock, machine_code, notices  # noqa: F401 (Numba is to be frozen too)
    from ipmbench.common.errors import InputError
    from ipmbench.experiments.runners.in_process import execute

    gc.freeze()
    gc.enable()

    def send(*message: Any) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    notices.listeners.append(lambda function: send("compiling", function))
    clock.on_exclusion = lambda is_paused: send("paused", is_paused)
    send("ready")
    problem: Any = None
    while True:
        try:
            subject, n, spec, settings, with_steps, with_solution = pickle.loads(tasks.get())
            if subject:
                problem = None  # free the last one first
                problem = subject.build()
            observer = (lambda step: send("step", step)) if with_steps else None
            result = execute(problem, n, spec, settings, observer, lambda: send("started", time.process_time()))
            send("done", result.columns(), (result.x, result.y) if with_solution else (None, None))
        except InputError as error:
            send("failed", str(error))
        except MemoryError as error:
            send("failed", f"out of memory. {error}".strip())
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            send(
                "failed",
                f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})",
            )


if __name__ == "__main__":
    main()
