import _thread
import json
import random
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support import COMMAND, FIXTURES, cli, copy_folder, counts, exported, logged, start, wait_until, write

import ipmbench
from ipmbench.experiments import store

SMALL = "problems: [ef1, ef2]\nkernels: [log, {name: mine, psi: t-1-log(t)}]\ntheta: [0.5, 0.9]\n"
LONG = """\
problems: [ev4: {m: [2, 3, 4, 5, 6, 7, 8, 9]}]
kernels: [log, power]
step: default
epsilon: 1e-6
theta: [0.2, 0.3, 0.4]
"""
ENDLESS = "ef1: {theta: 1e-9}"


def workers_of(process):
    return wait_until(
        lambda: [child for child in psutil.Process(process.pid).children(recursive=True) if is_worker(child)]
    )


def is_worker(process):
    """And not its launcher. By its command line, since Wine gives no name."""
    with suppress(psutil.Error):
        runs_child = ["runners.child" in " ".join(one.cmdline()) for one in (process, *process.children())]
        return runs_child[0] and not any(runs_child[1:])


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_only_new_and_edited_cells_are_run():
    model = (FIXTURES / "format-cases" / "fixed-plain.mps").read_text(encoding="utf-8")
    config = SMALL.replace("ef2", "model.mps")

    def added(text, mps, *flags):
        before = logged("results/c")
        write("model.mps", mps)
        cli("run", write("c.yaml", text), "--jobs", 1, *flags)
        return logged("results/c") - before

    assert added(config, model) == 8
    assert added(config, "* a comment\n" + model) == 0
    assert added(config.replace("0.9]", "0.9, 0.99]"), model) == 4
    edited = (
        config.replace("t-1-log(t)", "t+1/t-2"),
        (FIXTURES / "format-cases" / "crlf.mps").read_text(encoding="utf-8"),
    )
    assert added(*edited) == 6
    assert [r["objective"] for r in exported("results/c")[4:]] == [pytest.approx(2.5)] * 4
    assert len(exported("results/c", "--all")) == 18
    assert added(*edited, "--force") == 8


@pytest.mark.parametrize("cut", [1, 40])
def test_a_torn_last_record(cut):
    cli("run", write("c.yaml", SMALL), "--jobs", 1)
    log, whole = Path("results/c/runs.jsonl"), counts(exported("results/c"))
    log.write_bytes(log.read_bytes()[:-cut])
    assert len(exported("results/c")) == (8 if cut == 1 else 7)
    cli("run", "c.yaml")
    assert counts(exported("results/c")) == whole
    assert len([json.loads(line) for line in log.read_text(encoding="utf-8").splitlines()]) == 8


def test_a_full_disk_costs_nothing_that_was_finished():
    resource = pytest.importorskip("resource", reason="Windows has no limit on a file's size to stand for a full disk")
    write("c.yaml", SMALL)
    cli("run", "c.yaml", "--out", "whole")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    full = subprocess.run([*COMMAND, "run", "c.yaml"], preexec_fn=limit, capture_output=True, text=True)
    assert (full.returncode, "finished runs are kept" in full.stderr, "Traceback" in full.stderr) == (2, True, False)
    assert 0 < len(exported("results/c")) < 8
    cli("run", "c.yaml")
    assert (counts(exported("results/c")), logged("results/c")) == (counts(exported("whole")), 8)


def test_a_killed_sweep_ends_as_one_left_alone():
    rng = random.Random(1)
    cli("run", write("c.yaml", LONG), "--out", "whole", "--jobs", 1)
    for by_ctrl_c in (False, sys.platform != "win32", False):  # there, Ctrl-C would reach the tests too
        before, process = logged("results/c"), start("run", "c.yaml", "--jobs", 2)
        wait_until(lambda before=before: logged("results/c") > before)
        workers = workers_of(process)
        time.sleep(rng.uniform(0, 0.1))
        process.send_signal(signal.SIGINT) if by_ctrl_c else process.kill()
        assert "Traceback" not in process.communicate()[1]
        wait_until(lambda workers=workers: all(map(is_gone, workers)))
    assert logged("results/c") < 48
    cli("run", "c.yaml")
    assert (counts(exported("results/c")), logged("results/c")) == (counts(exported("whole")), 48)


def test_during_a_sweep_and_after_its_worker_dies():
    process = start("run", write("c.yaml", f"problems: [ef2, {ENDLESS}, ef3]"), "--jobs", 1)
    try:
        wait_until(lambda: logged("results/c"))
        assert "2 runs of the grid have not finished" in cli("table").stdout
        assert "another run" in cli("run", "c.yaml", status=2).stderr
        workers_of(process)[0].kill()
        assert process.wait() == 0
    finally:
        process.kill()
        process.communicate()
    runs = exported("results/c")
    assert [run["status"] for run in runs] == ["optimal", "crashed", "optimal"]
    assert ("exit status" if sys.platform == "win32" else "SIGKILL") in runs[1]["message"]
    assert "3 runs, with 1 left" in cli("run", "c.yaml", "--dry-run").stdout


def test_the_time_limit_holds_between_steps_and_inside_one():
    config = {"problems": [{"ef1": {"theta": 1e-9}}, "sdp1(m=1000)", {"ef2": {"time_limit": 100}}], "time_limit": 0.05}
    runs = ipmbench.run(config, jobs=1)
    assert list(runs.status) == ["time_limit", "time_limit", "optimal"]
    assert list(runs.outer.isna()) == [False, True, False]  # the second was killed, so it has no counts
    assert (runs.cpu_seconds > 0).all()


def test_format_version_1_opens_whole():
    copy_folder(FIXTURES / "results-v1", "old")
    stored = [json.loads(line) for line in Path("old/runs.jsonl").read_text(encoding="utf-8").splitlines()]
    by_key = {run["key"]: run for run in exported("old", "--all")}
    assert len(by_key) == len(stored) > len(ipmbench.load_results("old"))
    assert all(by_key[run["key"]].items() >= run.items() for run in stored)
    assert cli("table", "old", "--format", "csv").stdout == Path("old/table.csv").read_text(encoding="utf-8")


def test_a_later_format_and_a_foreign_folder_are_left_alone():
    for manifest, cause in (
        ({"format": store.FORMAT, "version": 2}, "upgrade ipmbench"),
        ({"other": 1}, "not a manifest"),
    ):
        path = write("out/manifest.json", json.dumps(manifest))
        assert cause in cli("run", write("c.yaml", SMALL), "--out", "out", status=2).stderr
        assert json.loads(path.read_text(encoding="utf-8")) == manifest


def test_a_damaged_record_is_reported():
    copy_folder(FIXTURES / "results-v1", "old")
    log, total = Path("old/runs.jsonl"), len(exported("old", "--all"))
    log.write_bytes(b"\0\0" + log.read_bytes()[2:])
    assert "runs.jsonl, line 1" in cli("export", "old").stderr
    assert len(exported("old", "--all")) == total - 1


def test_ctrl_c_ends_a_wait_for_a_worker():
    timer = threading.Timer(1.0, _thread.interrupt_main)  # as on Windows, it wakes no wait
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            ipmbench.solve("ef1", theta=1e-9, time_limit=1000)
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_sweep_starts_while_its_manifest_is_open():
    cli("run", write("c.yaml", "problems: ef1"))
    with Path("results/c/manifest.json").open("rb") as reader:
        threading.Timer(0.5, reader.close).start()
        with store.writing(Path("results/c")) as writer:
            writer.declare("renamed", {}, [], None)
    assert store.read_results(Path("results/c")).name == "renamed"
