"""The league table of docs/compare.md: the protocol of `ipmbench compare` on every built-in family."""

from pathlib import Path

from measuring import show

from ipmbench.cli.progress import watch_sweep
from ipmbench.engine.endings import SOLVED
from ipmbench.experiments.sweep import Sweep
from ipmbench.kernels.analysis.size import size_of
from ipmbench.kernels.catalogue import CATALOGUE
from ipmbench.kernels.spec import built_in_kernel
from ipmbench.reports.duel import judging, protocol


def main() -> None:
    specs = [built_in_kernel(name) for name in CATALOGUE]
    records = protocol.run(specs, Sweep(Path("results/league"), watcher=watch_sweep)).records
    rows = []
    for spec in specs:
        mine = [record for record in records if record["kernel"] in (spec.label, "log")]
        _, normalised, as_written = judging.duels(mine, spec.label, ["log"])[0]
        failed = sum(r["status"] not in SOLVED for r in mine if r["kernel"] == spec.label and r["normalise"])
        ratio, low, high = normalised.overall
        figures = [
            f"{ratio:.3f}",
            f"{low:.2f} to {high:.2f}",
            normalised.verdict,
            failed,
            f"{as_written.overall.value:.3f}",
        ]
        rows.append([f"`{spec.label}`", size_of(spec, 100).curvature, *figures])
    names = ["kernel", "ψ″(1)", "ratio to `log`", "interval", "verdict", "failed", "ratio as written"]
    show(names, *sorted(rows, key=lambda row: float(row[2])))


if __name__ == "__main__":
    main()
