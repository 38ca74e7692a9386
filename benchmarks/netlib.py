"""Our time on El Ghami's 95 Netlib problems, as ratios to HiGHS and Clarabel in the same run."""

import argparse
from statistics import geometric_mean

from measuring import printed_problems, run, show

from ipmbench.problems.libraries import manifest

OURS, PEERS = ["generic", "predictor-corrector", "with correctors: auto"], ["highs", "clarabel"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--each", action="store_true", help="also print every problem")
    arguments = parser.parse_args()
    problems = printed_problems("elghami2005", "4.8", "4.9", "4.10")
    runs = run(problems=problems, method=OURS[:2] + PEERS, correctors=[0, "auto"], repeats=arguments.repeats)
    runs.loc[runs.correctors == "auto", "method"] = OURS[2]
    optimum = runs.problem.map(lambda name: float(manifest("netlib")[name.partition("/")[2]]["optimal"]))
    runs["right"] = (runs.status == "optimal") & ((runs.objective - optimum).abs() <= 1e-6 * optimum.abs())
    seconds, steps, right = (
        runs.pivot(index="problem", columns="method", values=key) for key in ("cpu_seconds", "iterations", "right")
    )
    per_step = seconds / steps.where(steps > 0)  # a peer's presolve may leave no iteration

    show(
        ["method", "optimal, and within 1e-6", "iterations", "CPU seconds"],
        *([method, right[method].sum(), steps[method].sum(), seconds[method].sum()] for method in OURS + PEERS),
    )
    rows = []
    for method in OURS:
        for peer in PEERS:
            solve, step = seconds[method] / seconds[peer], (per_step[method] / per_step[peer]).dropna()
            worst = f"{solve.max():.2f} ({solve.idxmax().partition('/')[2]})"
            rows.append([f"{method} / {peer}", geometric_mean(step), geometric_mean(solve), worst])
    show(["ratio of times", "a step", "a solve", "the worst solve"], *rows)
    if arguments.each:
        print(seconds.assign(ratio=seconds[OURS[1]] / seconds["highs"]).sort_values("ratio").to_string())


if __name__ == "__main__":
    main()
