"""How well a table reproduces."""

from collections.abc import Iterable, Sequence
from statistics import StatisticsError, correlation
from typing import NamedTuple

from ipmbench.experiments.published import sources
from ipmbench.experiments.reproduction import Rerun
from ipmbench.reports import statistics
from ipmbench.reports.reproduction import timings
from ipmbench.reports.reproduction.sheet import Sheet, sheet_of
from ipmbench.reports.table import Table, simple_table

_AGREEMENT = 0.5  # the least correlation of mean ranks that counts as the same order
_COLUMNS = [
    "cells",
    "exact",
    "within 10%",
    "within 20%",
    "only ours fails",
    "only printed fails",
    "both fail",
    "inaccurate",
    "not available",
]
_LEGEND = [
    "A printed dash is matched by a run that does not finish. Inaccurate runs are compared like the others.",
    "The ranking is by mean rank over the rows. It survives if the printed best kernel is also ours and the two "
    f"rankings correlate by {_AGREEMENT} or more, and partly if one of these holds.",
]


class Tally(NamedTuple):
    cells: int = 0
    exact: int = 0
    within_10: int = 0
    within_20: int = 0
    ours_fails: int = 0
    printed_fails: int = 0
    both_fail: int = 0
    inaccurate: int = 0
    not_available: int = 0


def total(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def cell_tallies(sheet: Sheet) -> dict[tuple[object, ...], Tally]:
    """By run, or by cell if there is no run."""
    tallies: dict[tuple[object, ...], Tally] = {}
    for pair in (pair for row in sheet.pairs for pair in row if pair):
        ours, printed = sheet.ours(pair), pair.printed.iterations
        if pair.record is None:
            tallies[pair.printed[:3]] = Tally(1, not_available=1)
            continue
        error = abs(ours - printed) / printed if ours is not None and printed else 0 if ours == printed else 1e9
        closeness = error == 0, error <= 0.1, error <= 0.2
        failures = (
            ours is None and bool(printed),
            ours is not None and not printed,
            ours is None and not printed,
        )
        tallies[pair.record["problem"], pair.record["key"]] = Tally(
            1, *closeness, *failures, pair.record["status"] == "inaccurate"
        )
    return tallies


def ranking(sheet: Sheet) -> str:
    printed, ours = statistics.mean_ranks(sheet.printed_grid()), statistics.mean_ranks(sheet.our_grid())
    if not printed or len(set(ours)) == 1:
        return "ours all tie" if printed else "no full row"
    same_best = any(p == min(printed) and o == min(ours) for p, o in zip(printed, ours, strict=True))
    try:
        agreement = correlation(printed, ours)
    except StatisticsError:
        return "printed all tie"
    return f"{('no', 'partly', 'survives')[same_best + (agreement >= _AGREEMENT)]} ({agreement:.2f})"


def sentence(sheet: Sheet) -> str:
    t = total(cell_tallies(sheet).values())
    return (
        f"Verdict: of {t.cells} cells, {t.exact} are exact, {t.within_10} within 10% and {t.within_20} within 20%. "
        f"Failures: {t.ours_fails} only ours, {t.printed_fails} only printed, {t.both_fail} on both sides. "
        + f"Not available: {t.not_available}. " * bool(t.not_available)
        + f"Ranking of the kernels: {ranking(sheet)}."
    )


def verdict_tables(reruns: Sequence[Rerun]) -> list[Table]:
    """Table by table, and then source by source."""
    rows, notes = [], []
    distinct: dict[str, dict[tuple[object, ...], Tally]] = {}
    for rerun in (rerun for rerun in reruns if rerun.pairs):
        source, title = rerun.experiment.source, sources()[rerun.experiment.source]["title"]
        if rerun.experiment.layout.get("times_only"):
            rows.append(
                [
                    title,
                    rerun.experiment.table,
                    str(len(rerun.pairs)),
                    *[""] * (len(_COLUMNS) - 1),
                    "times only",
                ]
            )
            notes.append(f"{rerun.experiment.title}. {timings.sentence(rerun)}")
            continue
        sheet = sheet_of(rerun)
        tallies = cell_tallies(sheet)
        rows.append([title, rerun.experiment.table, *map(str, total(tallies.values())), ranking(sheet)])
        for cell, tally in tallies.items():
            subsets = [
                name
                for name, starts in sources()[source].get("subsets", {}).items()
                if str(cell[0]).startswith(tuple(starts))
            ]
            for group in (title, *(f"{title}, {name}" for name in subsets)):
                known = distinct.setdefault(group, {})
                known[cell] = max(tally, known.get(cell, tally))
    overall = [[group, *map(str, total(distinct[group].values()))] for group in sorted(distinct)]
    twice = "A cell that is printed twice counts once, by the nearer of its values."
    tables = [
        simple_table(
            "Verdict on each table.", ["source", "table", *_COLUMNS, "ranking"], rows, _LEGEND + notes, stubs=2
        ),
        simple_table("Verdict on each source.", ["source", *_COLUMNS], overall, [twice]),
    ]
    return [table for table in tables if table.lines]
