import csv
import math
import warnings

import pytest
from support import cli, logged, needs

from ipmbench import solve
from ipmbench.experiments.config import read_config
from ipmbench.experiments.grid import Planner
from ipmbench.experiments.published import claims, experiments, sources
from ipmbench.experiments.records import describe
from ipmbench.experiments.reproduction import Rerun


def verdict(*arguments):
    rows = list(csv.reader(cli("reproduce", *arguments, "--summary", "--format", "csv").stdout.splitlines()))
    return dict(zip(rows[0], rows[1], strict=True))


@needs("netlib", "sdplib")
def test_every_printed_cell_has_a_run_or_is_not_available():
    planner, cells, without = Planner(), 0, set()
    for experiment in experiments():
        with warnings.catch_warnings(action="ignore"):
            pairs = Rerun(experiment, [describe(run) for run in planner.runs(read_config(experiment.config))]).pairs
        cells += len(pairs)
        without |= {
            pair.printed.problem if "nug" in pair.printed.problem else pair.printed.column
            for pair in pairs
            if not pair.record
        }
    assert (cells, without) == (7590, {"netlib/nug07", "netlib/nug08", "sedumi"})


def test_claims_name_printed_columns():
    for source in sources():
        for claim in claims(source):
            columns = {cell.column for experiment in experiments([source], claim.tables) for cell in experiment.cells}
            assert set(claim.kernels) < columns


def test_guerdouh_table_1_3_and_resuming():
    found = verdict("guerdouh2024", "--table", "1.3")
    assert (found["cells"], int(found["exact"]) >= 80) == ("84", True)
    page = cli("reproduce", "--table", "1.3", "--format", "latex").stdout
    assert ("ours & printed" in page, "Verdict: of 84 cells" in page, logged("results/reproduce")) == (True, True, 84)


def test_guerdouh_ev2():
    found = verdict("--table", "1.7")
    assert int(found["exact"]) >= 0.9 * int(found["cells"])


@needs("netlib")
def test_guerdouh_table_3_2():
    result = solve("netlib/afiro", "sinh-integral", method="full-newton", xi=500, epsilon=1e-4, tolerance=1e-5)
    assert (result.status, result.outer) == ("optimal", pytest.approx(9209, rel=0.002))


@needs("netlib")
def test_el_ghami_table_4_2():
    cells = [cell for cell in experiments(["elghami2005"], ["4.2"])[0].cells if cell.column == "log"]
    close = [math.isclose(solve(cell.problem, stop="mu").iterations, cell.iterations, rel_tol=0.2) for cell in cells]
    assert sum(close) >= 8


@needs("netlib")
def test_a_table_of_times_with_and_without_its_peer(monkeypatch):
    assert "times HiGHS's" in " ".join(cli("reproduce", "--table", "3.3").stdout.split())
    monkeypatch.setattr("ipmbench.experiments.grid._is_installed", lambda package: False)
    assert "'peers'" in cli("reproduce", "--table", "3.3").stdout


def test_an_absent_library_skips_its_tables_with_one_line(no_libraries):
    message = cli("reproduce", "elghami2005").stderr
    assert (message.count("\n"), "ipmbench fetch netlib" in message) == (1, True)
