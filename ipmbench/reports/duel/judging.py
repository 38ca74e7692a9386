"""From the runs of a comparison to its ratios and its verdict."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from ipmbench.engine.settings import Value
from ipmbench.experiments.records import Record
from ipmbench.reports import statistics
from ipmbench.reports.comparison import MEASURES

BETTER, WORSE, MIXED, NO_DIFFERENCE = "better", "worse", "mixed", "no-difference"
MARGIN = 0.01  # a ratio this near to 1 is no difference, however sure
_ITERATIONS = MEASURES["iterations"]


class Setting(NamedTuple):
    step: Value
    tau: Value
    theta: Value


class Ratio(NamedTuple):
    """Of the kernel's iterations to its rival's."""

    value: float
    low: float
    high: float

    @property
    def outcome(self) -> str:
        if self.high < 1 and self.value < 1 - MARGIN:
            return BETTER
        return WORSE if self.low > 1 and self.value > 1 + MARGIN else NO_DIFFERENCE


@dataclass(frozen=True)
class Standing:
    """Against one rival, with the kernels either normalised or as written."""

    overall: Ratio
    by_setting: dict[Setting, Ratio]

    def settings_where(self, outcome: str) -> list[Setting]:
        return [setting for setting, ratio in self.by_setting.items() if ratio.outcome == outcome]

    @property
    def verdict(self) -> str:
        """A kernel is better if it is so overall, and worse under no setting."""
        found = {ratio.outcome for ratio in (self.overall, *self.by_setting.values())} - {NO_DIFFERENCE}
        if not found:
            return NO_DIFFERENCE
        return self.overall.outcome if found == {self.overall.outcome} else MIXED


class Duel(NamedTuple):
    rival: str
    normalised: Standing
    as_written: Standing


def family(problem: str) -> str:
    return problem.partition("(")[0]


def ratio(pairs: Iterable[tuple[Record, Record]], comparisons: int) -> Ratio:
    """Each family of problems gives one value. The interval is widened for the number of comparisons (Bonferroni)."""
    logs: dict[str, list[float]] = {}
    for ours, theirs in pairs:
        if counts := statistics.charged([_ITERATIONS.of(ours), _ITERATIONS.of(theirs)], least=1.0):
            logs.setdefault(family(ours["problem"]), []).append(math.log(counts[0] / counts[1]))
    means = list(map(fmean, logs.values()))
    if len(means) < 2:  # nothing can be said
        return Ratio(math.exp(sum(means)), 0.0, math.inf)
    return Ratio(
        math.exp(fmean(means)), *statistics.ratio_interval(means, 1 - (1 - statistics.CONFIDENCE) / comparisons)
    )


def duels(records: Sequence[Record], kernel: str, rivals: Sequence[str]) -> list[Duel]:
    runs: dict[tuple[str, bool], dict[Setting, dict[str, Record]]] = {}
    for record in records:
        setting = Setting(*(record[key] for key in Setting._fields))
        runs.setdefault((record["kernel"], record["normalise"]), {}).setdefault(setting, {})[record["problem"]] = record

    def standing(rival: str, normalised: bool) -> Standing:
        ours, theirs = runs[kernel, normalised], runs[rival, normalised]
        pairs = {setting: [(run, theirs[setting][name]) for name, run in ours[setting].items()] for setting in ours}
        comparisons = len(rivals) * (len(pairs) + 1)
        overall = ratio((pair for of_setting in pairs.values() for pair in of_setting), comparisons)
        return Standing(overall, {setting: ratio(found, comparisons) for setting, found in pairs.items()})

    return [Duel(rival, standing(rival, True), standing(rival, False)) for rival in rivals]


def verdict(found: Sequence[Duel]) -> str:
    """On the normalised kernels. To be level with the best rival, and ahead of the others, is no difference."""
    outcomes = {duel.normalised.verdict for duel in found}
    if outcomes == {BETTER}:
        return BETTER
    if outcomes <= {BETTER, NO_DIFFERENCE}:
        return NO_DIFFERENCE
    return MIXED if WORSE not in outcomes or BETTER in outcomes else WORSE
