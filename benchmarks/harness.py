"""What the harness costs: a second worker's gain, the time added to a run, and a table of 100,000 runs."""

import json
import tempfile
import time
from pathlib import Path

from measuring import IPMBENCH, measured, show

from ipmbench.experiments import store
from ipmbench.experiments.config.reading import read_config
from ipmbench.experiments.grid import Planner
from ipmbench.experiments.runners.in_process import execute


def config(folder: str, name: str, problems: list[str], thetas: int) -> Path:
    grid = {
        "problems": problems,
        "kernels": ["log", "power", "exp", "tan"],
        "theta": [0.9 + i / 2e4 for i in range(thetas)],
    }
    path = Path(folder, f"{name}.yaml")
    path.write_text(json.dumps(grid))
    return path


def swept(path: Path, jobs: int) -> float:
    return measured(*IPMBENCH, "run", path, "--jobs", jobs, "--force", "--out", path.with_suffix("")).wall_seconds


def added_to_a_run(folder: str) -> tuple[float, float]:
    """The seconds for each further run: through the command, and in a bare loop over the engine."""
    few, many = config(folder, "few", ["ef1"], 1), config(folder, "many", ["ef1"], 1251)
    runs = Planner().runs(read_config(many))
    problem = runs[0].problem.build()
    for timed in (runs[::1251], runs):  # the first pass translates the kernels
        began = time.perf_counter()
        for run in timed:
            execute(problem, run.problem.rank, run.kernel, run.settings)
    bare = (time.perf_counter() - began) / len(runs)
    return (swept(many, 1) - swept(few, 1)) / (len(runs) - 4), bare


def large_folder(folder: str) -> Path:
    """Copies of real records, under 20 names of problems."""
    records = store.read_results(Path(folder, "many")).records
    copies = [r | {"problem": f"copy{i}", "key": f"{i}{r['key']}"} for i in range(20) for r in records][:100_000]
    with store.writing(Path(folder, "large")) as writer:
        writer.declare("large", {}, [record["key"] for record in copies], None)
        for record in copies:
            writer.append(record)
    return writer.folder


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        through, bare = added_to_a_run(folder)
        table = measured(*IPMBENCH, "table", large_folder(folder), "--format", "latex").wall_seconds
        sweep = config(folder, "sweep", ["ev4(m=20000)", "cube(m=20)"], 110)
        one, two = swept(sweep, 1), swept(sweep, 2)
    show(
        ["measure", "value"],
        ["a run of ef1 through `run`, against the bare engine", f"{1e3 * through:.2f} ms against {1e3 * bare:.2f} ms"],
        ["`--jobs 1` against `--jobs 2`", f"{one:.0f} s against {two:.0f} s: {one / two:.2f} times"],
        ["`table --format latex` on 100,000 runs", f"{table:.1f} s"],
    )


if __name__ == "__main__":
    main()
