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
    pythons = {"this": sys.executable, "other": parser.parse_args().python}
    seconds = {name: [] for name in pythons}
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = os.environ["XDG_CACHE_HOME"] = folder  # so that nothing is compiled yet
        for _ in range(8):
            for name, python in pythons.items():
                usage = measured(python, "-m", "ipmbench", "solve", "ef1", folder=folder)
                assert "optimal" in usage.output
                seconds[name].append(usage.wall_seconds)
    rows = {
        "first": [times[0] for times in seconds.values()],
        "later": [median(times[1:]) for times in seconds.values()],
    }
    show(["`solve ef1`", "seconds", "the other", "ratio"], *([when, a, b, a / b] for when, (a, b) in rows.items()))


if __name__ == "__main__":
    main()
