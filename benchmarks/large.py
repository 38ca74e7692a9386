"""Time and peak memory on large generated problems, beside Clarabel (LP) and SDPA (SDP)."""

import json
from pathlib import Path

from measuring import IPMBENCH, measured, sdp_peer, sdpa_text, show

from ipmbench.problems.lookup import find_problems


def solved(problem: str, method: str) -> tuple[dict, float]:
    usage = measured(*IPMBENCH, "solve", problem, "--method", method, "--json")
    return json.loads(usage.output), usage.megabytes


def main() -> None:
    rows = []
    cases = [(name, "generic") for name in ("ev1(m=100000)", "ev1(m=1000000)", "sdp2(m=100)", "cube(m=250)")]
    for problem, method in (*cases, ("cube(m=250)", "predictor-corrector")):
        ours, megabytes = solved(problem, method)
        if problem.startswith("ev"):
            theirs, peer_megabytes = solved(problem, "clarabel")
            peer, peer_seconds = "Clarabel", theirs["cpu_seconds"]
        else:
            usage = sdp_peer("sdpa", sdpa_text(find_problems(problem, Path())[0].build()))
            peer, peer_seconds, peer_megabytes = "SDPA", usage.cpu_seconds, usage.megabytes
        seconds, steps = ours["cpu_seconds"], ours["iterations"]
        ratios = seconds / peer_seconds, megabytes / peer_megabytes
        rows.append([problem, method, ours["status"], steps, seconds, seconds / steps, round(megabytes), peer, *ratios])
    show(
        [
            "problem",
            "method",
            "status",
            "steps",
            "CPU seconds",
            "a step",
            "peak MB",
            "peer",
            "time / peer",
            "memory / peer",
        ],
        *rows,
    )


if __name__ == "__main__":
    main()
