"""The time of `solve ef1`, the first time and later, beside that of another installation such as an earlier release."""

import argparse
import os
import sys
import tempfile
from statistics import median

from measuring import measured, show


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter of the other installation")
    parser.add_argument("--repeats", type=int, default=3, help="how often to begin with an empty cache")
    arguments = parser.parse_args()
    pythons = sys.executable, arguments.python
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # stale bytecode would be charged to one side, at every start
    seconds = {when: ([], []) for when in ("first", "later")}
    for _ in range(arguments.repeats):
        with tempfile.TemporaryDirectory() as folder:
            os.environ["NUMBA_CACHE_DIR"] = os.environ["XDG_CACHE_HOME"] = folder  # so that nothing is compiled yet
            for when in ("first", *["later"] * 5):
                for python, times in zip(pythons, seconds[when], strict=True):
                    usage = measured(python, "-m", "ipmbench", "solve", "ef1", folder=folder)
                    assert "optimal" in usage.output
                    times.append(usage.wall_seconds)
    medians = {when: list(map(median, times)) for when, times in seconds.items()}
    show(["`solve ef1`", "seconds", "the other", "ratio"], *([when, a, b, a / b] for when, (a, b) in medians.items()))


if __name__ == "__main__":
    main()
