"""Wins, means and paired comparisons. A value of None is a run that is not solved. See docs/reports.md."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

Grid = Sequence[Sequence[float | None]]
PENALTY = 10  # a run that is not solved counts as this many times the worst solved value of its row
CONFIDENCE = 0.95
FEWEST_PROBLEMS = 6  # with fewer, no sign test reaches that confidence


class Summary(NamedTuple):
    solved: int
    wins: int  # rows in which it has the best value, alone or not
    ties: int  # those of the wins that it shares
    total: float | None  # over the rows that every column solves
    mean: float | None  # shifted geometric, over the rows that any column solves


class Pairing(NamedTuple):
    """Of a first column against a second."""

    better: int
    equal: int
    worse: int
    problems: int
    ratio: float | None
    interval: tuple[float, float] | None
    sign_test: float | None  # the two-sided p-value, with a vote for each problem


def best(row: Sequence[float | None]) -> float | None:
    return min((value for value in row if value is not None), default=None)


def charged(row: Sequence[float | None], least: float = 0.0) -> list[float]:
    """The row with failures at their penalty; empty if nothing in it is solved."""
    solved = [max(value, least) for value in row if value is not None]
    penalty = PENALTY * max(solved, default=0)
    return [penalty if value is None else max(value, least) for value in row] if solved else []


def summarise(grid: Grid, width: int, shift: float) -> list[Summary]:
    bests = [best(row) for row in grid]
    shared = [sum(value == low for value in row) > 1 for row, low in zip(grid, bests, strict=True)]
    complete = [row for row in grid if None not in row]
    penalised = [row for row in (charged(row, resolution(shift) * (None in row)) for row in grid) if row]
    summaries = []
    for j in range(width):
        won = [tie for row, low, tie in zip(grid, bests, shared, strict=True) if low is not None and row[j] == low]
        total = math.fsum(row[j] or 0 for row in complete) if complete else None
        solved = sum(row[j] is not None for row in grid)
        mean = statistics.geometric_mean([row[j] + shift for row in penalised]) - shift if solved else None
        summaries.append(Summary(solved, len(won), sum(won), total, mean))
    return summaries


def resolution(shift: float) -> float:
    """What a value of 0 counts as in a ratio: one iteration, or a microsecond."""
    return 1.0 if shift >= 1 else 1e-6


def pair(grid: Grid, problems: Sequence[str], first: int, second: int, least: float) -> Pairing:
    """The rows of one problem are not independent, so each problem gives one mean of log ratios."""
    from scipy import stats

    by_problem: dict[str, list[float]] = {}
    for problem, row in zip(problems, grid, strict=True):
        if values := charged([row[first], row[second]], least):
            by_problem.setdefault(problem, []).append(math.log(values[0] / values[1]))
    rows = [ratio for ratios in by_problem.values() for ratio in ratios]
    means = [round(statistics.fmean(ratios), 12) for ratios in by_problem.values()]
    counts = sum(r < 0 for r in rows), sum(r == 0 for r in rows), sum(r > 0 for r in rows), len(means)
    if not means:
        return Pairing(*counts, None, None, None)
    centre, interval = statistics.fmean(means), None
    if len(means) > 1:
        half = stats.t.ppf((1 + CONFIDENCE) / 2, len(means) - 1) * statistics.stdev(means) / math.sqrt(len(means))
        interval = math.exp(centre - half), math.exp(min(centre + half, 700))
    decided = sum(mean != 0 for mean in means)
    p = float(stats.binomtest(sum(mean < 0 for mean in means), decided).pvalue) if decided else 1.0
    return Pairing(*counts, math.exp(centre), interval, p)


def performance_ratios(grid: Grid, width: int, least: float) -> list[list[float]]:
    """For each column, the sorted ratios to the best of the row, over its solved runs (Dolan and Moré)."""
    rows = [(row, max(best(row) or 0, least)) for row in grid]
    return [sorted(max(value, least) / low for row, low in rows if (value := row[j]) is not None) for j in range(width)]


def mean_ranks(grid: Grid) -> list[float]:
    """Rank 1 is the best of a row. Ties share their ranks, and failures come last."""
    from scipy.stats import rankdata

    rows = [[math.inf if value is None else value for value in row] for row in grid]
    return rankdata(rows, axis=1).mean(axis=0).tolist() if rows else []
