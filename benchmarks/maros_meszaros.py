"""Our time on the convex QPs of Maros and Mészáros, as a ratio to Clarabel in the same run."""

import argparse
from statistics import geometric_mean

from measuring import run, show

from ipmbench.problems.libraries import manifest

METHODS = ["generic", "predictor-corrector", "clarabel"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    runs = run(problems="maros-meszaros/*", method=METHODS, repeats=parser.parse_args().repeats, time_limit=120)
    listed = runs.problem.map(lambda name: float(manifest("maros-meszaros")[name.partition("/")[2]]["optimal"]))
    runs["off"] = ((runs.objective - listed).abs() / listed.abs().clip(lower=1)).where(runs.status == "optimal")
    seconds, steps, off = (
        runs.pivot(index="problem", columns="method", values=key) for key in ("cpu_seconds", "iterations", "off")
    )
    rows = []
    for method in METHODS:
        furthest = f"{off[method].max():.0e} ({off[method].idxmax().partition('/')[2]})"
        ratio = geometric_mean(seconds[method] / seconds["clarabel"])
        rows.append([method, f"{off[method].count()} of {len(off)}", furthest, steps[method].sum(), ratio])
    show(["method", "optimal", "furthest from the listed optimum", "iterations", "time / Clarabel"], *rows)


if __name__ == "__main__":
    main()
