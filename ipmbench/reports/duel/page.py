"""The one page of a comparison, and the same as JSON."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ipmbench.common.errors import InputError
from ipmbench.engine.endings import SOLVED
from ipmbench.experiments.records import Record
from ipmbench.kernels.analysis import bounds
from ipmbench.kernels.analysis.lookalikes import factor_between
from ipmbench.kernels.analysis.size import size_of
from ipmbench.kernels.spec import KernelSpec
from ipmbench.reports import statistics
from ipmbench.reports.duel import judging, protocol
from ipmbench.reports.duel.judging import BETTER, MIXED, NO_DIFFERENCE, WORSE, Duel, Ratio, Setting, Standing
from ipmbench.reports.tables import phrases
from ipmbench.reports.tables.table import FAILED, Cell, Header, Line, Table, plain, words

_N = 100  # for a kernel that depends on n
_MARKS = {BETTER: "+", WORSE: "−", NO_DIFFERENCE: ""}
_IN_WORDS = {
    BETTER: "needs fewer iterations than",
    WORSE: "needs more iterations than",
    NO_DIFFERENCE: "cannot be told from",
    MIXED: "wins or loses, depending on the settings, against",
}


@dataclass(frozen=True)
class Page:
    kernel: KernelSpec
    rivals: Sequence[KernelSpec]
    records: Sequence[Record]

    @cached_property
    def duels(self) -> list[Duel]:
        return judging.duels(self.records, self.kernel.label, [rival.label for rival in self.rivals])

    @property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(record["problem"] for record in self.records))

    @cached_property
    def twin(self) -> KernelSpec | None:
        """A rival of which the kernel is a multiple. Then nothing is new, however that rival fares against others."""
        return next((r for r in self.rivals if all(factor_between(self.kernel, r, n) for n in (_N, 10 * _N))), None)

    @property
    def verdict(self) -> str:
        return NO_DIFFERENCE if self.twin else judging.verdict(self.duels)

    @property
    def sentence(self) -> str:
        if self.twin:
            return f"Verdict: {self.verdict}; once normalised, {self.kernel.label} is the kernel {self.twin.label}."
        clauses = []
        for outcome, wording in _IN_WORDS.items():
            named = [
                f"{d.rival} (ratio {d.normalised.overall.value:.2f})"
                for d in self.duels
                if d.normalised.verdict == outcome
            ]
            clauses += [f"{wording} {' and '.join(named)}"] if named else []
        reason = f"with the kernels normalised, {self.kernel.label} {', and '.join(clauses)}"
        return f"Verdict: {self.verdict}; {reason}."

    def flips(self) -> list[str]:
        found = []
        for rival, normalised, as_written in self.duels:
            ahead, behind = normalised.settings_where(BETTER), normalised.settings_where(WORSE)
            if ahead and behind:
                found.append(
                    f"Against {rival} it is ahead with {_described(ahead)}, and behind with {_described(behind)}."
                )
            if as_written.verdict != normalised.verdict:
                found.append(f"Without normalising, the verdict against {rival} would be: {as_written.verdict}.")
        return found

    def facts(self, spec: KernelSpec) -> dict[str, Any]:
        size, powers = size_of(spec, _N), dict.fromkeys(bounds.UPDATES)
        try:
            bounds.require_eligible(spec, _N)
            powers = {update: bounds.growth_exponent(spec, *at) for update, at in bounds.UPDATES.items()}
        except InputError:
            pass
        runs = [record for record in self.records if record["kernel"] == spec.label]
        failed = sum(record["status"] not in SOLVED for record in runs)
        about = {"kernel": spec.label, "psi": spec.psi, "curvature": size.curvature, "growth": size.growth}
        return (
            about
            | {f"{update}_update_power": power for update, power in powers.items()}
            | {"runs": len(runs), "failed": failed}
        )

    def tables(self) -> list[Table]:
        return [self._ratios(), self._theory()]

    def _ratios(self) -> Table:
        standings = [standing for duel in self.duels for standing in (duel.normalised, duel.as_written)]
        lines = [
            Line(
                [(phrases.setting_value(*pair),) for pair in setting._asdict().items()],
                [_cell(s.by_setting[setting]) for s in standings],
            )
            for setting in standings[0].by_setting
        ]
        families = len(set(map(judging.family, self.problems)))
        absent = [
            name
            for name in ("netlib", "sdplib", "maros-meszaros")
            if not any(p.startswith(name) for p in self.problems)
        ]
        legend = [
            "Below 1 is better. + marks a gain and − a loss that the interval shows. Each ratio is a geometric mean "
            f"over {families} problems, with the sizes of a family as one, and a failure counts as "
            f"{statistics.PENALTY} times its partner. Together, the intervals of either kind hold with "
            f"{statistics.CONFIDENCE:.0%} confidence.",
            *[f"The command ipmbench fetch {' '.join(absent)} would add problems."] * bool(absent),
            *(self.flips() or ["The ranking does not flip."]),
        ]
        return Table(
            words(f"Iterations of {self.kernel.label} over those of each rival, under protocol {protocol.VERSION}."),
            list(map(phrases.setting_name, Setting._fields)),
            [
                Header(rival.label, phrases.kernel_name(rival), phrases.kernel_parameters(rival))
                for rival in self.rivals
            ],
            lines,
            footer=[Line([words("overall"), (), ()], [_cell(standing.overall) for standing in standings])],
            legend=list(map(words, legend)),
            parts=("normalised", "as written"),
        )

    def _theory(self) -> Table:
        lines = []
        for spec in dict.fromkeys([self.kernel, *self.rivals]):
            facts = self.facts(spec)
            powers = (facts[f"{update}_update_power"] for update in bounds.UPDATES)
            cells = [
                Cell(f"{facts['curvature']:.4g}"),
                _power(facts["growth"]),
                *(FAILED if power is None else _power(f"n^{power:.2f}") for power in powers),
                Cell(f"{facts['failed']} of {facts['runs']}"),
            ]
            lines.append(Line([words(spec.label)], cells))
        names = ["ψ″(1)", "growth", "large update", "small update", "failed runs"]
        note = "A bound is that of El Ghami's scheme, less its factor log(n/ε). A kernel that is not eligible has none."
        return Table(
            words("The kernels and their bounds."),
            words("kernel"),
            [Header(name, words(name)) for name in names],
            lines,
            legend=[words(note)],
            afterword=[words(self.sentence)],
        )

    def as_json(self) -> dict[str, Any]:
        def of_ratio(ratio: Ratio) -> dict[str, Any]:
            return {
                "ratio": ratio.value,
                "interval": [ratio.low, ratio.high if ratio.high < math.inf else None],
                "outcome": ratio.outcome,
            }

        def of_standing(standing: Standing) -> dict[str, Any]:
            settings = [setting._asdict() | of_ratio(ratio) for setting, ratio in standing.by_setting.items()]
            return {"verdict": standing.verdict, **of_ratio(standing.overall), "settings": settings}

        rivals = [
            {
                "kernel": d.rival,
                "verdict": d.normalised.verdict,
                "normalised": of_standing(d.normalised),
                "as_written": of_standing(d.as_written),
            }
            for d in self.duels
        ]
        return {
            "verdict": self.verdict,
            "sentence": self.sentence,
            "kernel": self.kernel.label,
            "protocol": protocol.VERSION,
            "problems": self.problems,
            "rivals": rivals,
            "flips": self.flips(),
            "kernels": list(map(self.facts, dict.fromkeys([self.kernel, *self.rivals]))),
        }


def _power(text: str) -> Cell:
    base, _, exponent = text.partition("^")
    return Cell(text, math=f"{base}^{{{exponent}}}" if exponent else None)


def _cell(ratio: Ratio) -> Cell:
    return Cell(f"{ratio.value:.2f} ({ratio.low:.2f}–{min(ratio.high, 99):.2f})", mark=_MARKS[ratio.outcome])


def _described(settings: list[Setting]) -> str:
    """By what they have in common."""
    shared = {
        key: values[0]
        for key, values in zip(Setting._fields, zip(*settings, strict=True), strict=True)
        if len(set(values)) == 1
    }
    count = f"{len(settings)} setting{'s' * (len(settings) > 1)}"
    return f"{plain(phrases.stated(shared))} ({count})" if shared else count
