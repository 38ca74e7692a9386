"""Our time on Zerari's 28 SDPLIB problems, beside SDPA and CSDP (Debian: sdpa, coinor-csdp, libopenblas0)."""

import argparse
import shutil
import sys
from statistics import median

from measuring import printed_problems, sdp_peer, show

import ipmbench
from ipmbench.problems.libraries import present

OURS, PEERS = ["generic", "predictor-corrector"], ["sdpa", "csdp"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    if not all(map(shutil.which, PEERS)):
        sys.exit("sdpa and csdp must be on the PATH")
    problems = printed_problems("zerari2022", "6.6")
    rows, totals = [], dict.fromkeys(OURS + PEERS, 0.0)
    for problem in problems:
        text = present("sdplib")[problem.partition("/")[2]].read_bytes()
        runs = {method: ipmbench.solve(problem, method=method, repeats=repeats) for method in OURS}
        seconds = {method: run.cpu_seconds for method, run in runs.items()}
        seconds |= {peer: median(sdp_peer(peer, text).cpu_seconds for _ in range(repeats)) for peer in PEERS}
        outcomes = [f"{run.status} in {run.iterations}" for run in runs.values()]
        rows.append([problem, *seconds.values(), *outcomes])
        totals = {name: total + seconds[name] for name, total in totals.items()}
    show(["CPU seconds", *OURS, *PEERS, *OURS], *rows)
    show(
        ["method", "CPU seconds", "/ SDPA", "/ CSDP"],
        *([name, t, t / totals["sdpa"], t / totals["csdp"]] for name, t in totals.items()),
    )


if __name__ == "__main__":
    main()
