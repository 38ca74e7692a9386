import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import cli, counts, exported, record, write

import ipmbench
from ipmbench.kernels.analysis.size import size_of
from ipmbench.kernels.catalogue import CATALOGUE
from ipmbench.kernels.kernel import at, kernel_at
from ipmbench.kernels.spec import built_in_kernel, parse_kernel
from ipmbench.reports.duel import judging


def runs(kernel, by_problem, theta=0.9):
    return [
        record(problem, kernel, count or 0, "optimal" if count else "time_limit", theta=theta, normalise=normalise)
        for problem, count in by_problem.items()
        for normalise in (True, False)
    ]


def standing(records, rivals=("b",)):
    return judging.duels(records, "a", rivals)[0].normalised


def spread(base, count=12):
    return {f"p{i}": base + i % 3 for i in range(count)}


def test_the_interval_is_students_and_allows_for_the_number_of_comparisons():
    ours, theirs = spread(20), dict.fromkeys(spread(0), 30)
    logs = [math.log(ours[name] / 30) for name in ours]
    for rivals in ("b", "bcd"):
        records = runs("a", ours) + [run for rival in rivals for run in runs(rival, theirs)]
        level = 1 - 0.05 / (2 * len(rivals))  # one setting, and the overall ratio
        expected = np.exp(stats.ttest_1samp(logs, 0).confidence_interval(level))
        assert standing(records, rivals).overall[1:] == pytest.approx(expected)


def test_the_sizes_of_a_family_are_one_problem():
    sizes = [f"ev1(m={m})" for m in range(40)]
    ours, theirs = dict.fromkeys(sizes, 10) | {"p": 20, "q": 20}, dict.fromkeys(sizes, 20) | {"p": 10, "q": 20}
    found = standing(runs("a", ours) + runs("b", theirs))
    assert (found.overall.value, found.verdict) == (pytest.approx(1), "no-difference")


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [(10, 10, "better"), (40, 40, "worse"), (10, 25, "mixed"), (20, 20, "no-difference"), (10, 20, "better")],
)
def test_a_kernel_that_loses_under_one_setting_is_not_better(first, second, verdict):
    records = runs("a", spread(first)) + runs("a", spread(second), 0.5)
    assert standing(records + runs("b", spread(20)) + runs("b", spread(20), 0.5)).verdict == verdict


def test_failures_count_against_a_kernel():
    assert standing(runs("a", dict.fromkeys(spread(0))) + runs("b", spread(20))).verdict == "worse"


def test_a_multiple_of_log_is_no_different_and_the_config_reruns_it(no_libraries):
    page = json.loads(cli("compare", "(t^2-1)/6-log(t)/3", "log", "--out", "out", "--json").stdout)
    (against,) = page["rivals"]
    assert (page["verdict"], against["verdict"]) == ("no-difference", "no-difference")
    assert (against["normalised"]["ratio"], against["as_written"]["verdict"]) == (pytest.approx(1), "worse")
    assert page["kernels"][0]["curvature"] == pytest.approx(2 / 3)

    before = counts(exported("out"))
    cli("run", "out/config.yaml", "--out", "out")
    assert counts(exported("out")) == before
    assert Path("out/runs.jsonl").read_bytes().count(b"\n") == len(before)
    assert "Verdict: no-difference" in cli("compare", "(t^2-1)/6-log(t)/3", "log", "--out", "out").stdout


def test_compare_leaves_a_config_of_the_user_alone():
    write("out/config.yaml", "problems: ef1\n")
    assert "of your own" in cli("compare", "exp", "--out", "out", status=2).stderr


@pytest.mark.parametrize("method", ["generic", "predictor-corrector"])
@pytest.mark.parametrize("factor", ["1/4", "7"])
def test_normalising_undoes_a_factor(method, factor):
    def steps(kernel, **settings):
        return ipmbench.solve("ev4(m=20)", kernel, method=method, step="damped", tau=0.5, **settings).iterations

    multiple = f"({factor})*((t^2-1)/2-log(t))"
    assert steps(multiple, normalise=True) == steps("log") == steps("log", normalise=True)


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_size_agrees_with_the_compiled_kernel(name):
    size, kernel = size_of(built_in_kernel(name), 100), kernel_at(built_in_kernel(name), 100)
    assert size.curvature == pytest.approx(at(kernel.d2, 1.0))
    assert size.factor * size.power * 1e12 ** (size.power - 1) == pytest.approx(at(kernel.d1, 1e12), rel=1e-3)


def test_growth_in_words():
    found = [size_of(parse_kernel(text), 1).growth for text in ("log", "t-1-log(t)", "exp(t-1)-1-log(t)")]
    assert found == ["0.5 t^2", "t", "faster than any power"]
