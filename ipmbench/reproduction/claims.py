"""Each source's claims, tested on its printed counts, under the inferred settings, and as stated in Newton steps."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ipmbench.reports.comparison import MEASURES
from ipmbench.reports.tables.table import Table
from ipmbench.reproduction.claim_tests import KINDS, CountRow, Finding
from ipmbench.reproduction.published import INFERRED, SETS, STATED, sources
from ipmbench.reproduction.rerun import Pair, Rerun
from ipmbench.reproduction.side_by_side import SideBySide, side_by_side
from ipmbench.reproduction.verdicts import Footnotes

NOT_TESTABLE = "not testable with what the source states"
_ENOUGH = 2 / 3  # of a claim's cells must reproduce
_RULE = (
    "A claim is testable if two thirds of its cells reproduce: within 1% for a claim on wins, and within 10% for one "
    "on totals or trends. Otherwise the figure in brackets is that of our runs, which need not be the source's."
)
Count = Callable[[SideBySide, Pair], float | None]


class Claim(NamedTuple):
    text: str
    tables: list[str]
    kind: str
    arguments: dict[str, Any]


def claims(source: str) -> list[Claim]:
    return [
        Claim(claim["text"], claim["tables"], claim["kind"], {k: v for k, v in claim.items() if k not in Claim._fields})
        for claim in sources()[source].get("claims", [])
    ]


def claim_tables(reruns: Sequence[Rerun], footnotes: Footnotes) -> list[Table]:
    """Only the claims whose tables were all rerun."""
    rows, csv_rows, rules = [], list[tuple[list[str], list[Rerun]]](), {_RULE: None}
    for source, about in sources().items():
        mine = {(r.settings, r.experiment.table): r for r in reruns if r.experiment.source == source}
        for claim in claims(source):
            whole = [settings for settings in SETS if all((settings, table) in mine for table in claim.tables)]
            if not whole:
                continue
            sets = {settings: [mine[settings, table] for table in claim.tables] for settings in whole}
            printed, inferred, in_steps, as_counted = _verdicts(claim, sets)
            rows.append(([about["title"], claim.text, printed, inferred, in_steps], sets[whole[-1]]))
            texts = [str(len(rows)), about["title"], printed, as_counted, in_steps, inferred, claim.text]
            csv_rows.append((texts, sets[whole[-1]]))
            rules[KINDS[claim.kind].rule] = None
    if not rows:
        return []
    names = ["source", "claim", "printed counts", "inferred settings", "as stated, in Newton steps"]
    table = footnotes.table("The sources' claims.", names, rows, [" ".join(filter(None, rules))], stubs=2)
    names = ["claim", "source", "printed counts", "ours, as the source counts", "ours, in Newton steps"]
    return [
        replace(table, in_csv=footnotes.table("", [*names, "inferred settings", "in words"], csv_rows, [], 2).in_csv)
    ]


def _verdicts(claim: Claim, sets: dict[str, list[Rerun]]) -> list[str]:
    """On the printed counts; as inferred; as stated, in Newton steps; and as stated, as the source counts."""
    grids = {settings: list(map(side_by_side, reruns)) for settings, reruns in sets.items()}
    closest = grids.get(INFERRED) or grids[STATED]
    errors = [grid.error(pair) for grid in closest for pair in grid.cells if pair.record]
    testable = sum(error <= KINDS[claim.kind].closeness for error in errors) >= _ENOUGH * len(errors)

    def ours(settings: str, count: Count) -> str:
        if settings not in grids:
            return "not run"
        verdict, figure = judge(claim, grids[settings], count)
        return f"{verdict}: {figure}" if testable else f"{NOT_TESTABLE} ({figure})"

    return [
        ": ".join(judge(claim, closest, lambda _, pair: pair.printed.iterations)),
        ours(INFERRED, SideBySide.ours),
        ours(STATED, lambda grid, pair: grid.ours(pair, MEASURES["newton-steps"])),
        ours(STATED, SideBySide.ours),
    ]


def judge(claim: Claim, grids: Sequence[SideBySide], count: Count) -> Finding:
    """Tables that have the same row with other kernels are joined."""
    rows: dict[tuple[object, ...], CountRow] = {}
    for grid in grids:
        for pairs in grid.full_rows:
            (problem, theta, *_), record = pairs[0].printed, pairs[0].record or {}
            row = rows.setdefault((problem, theta), CountRow(problem, theta, record["n"], {}))
            row.counts.update({pair.printed.column: count(grid, pair) for pair in pairs})
    return KINDS[claim.kind].test(list(rows.values()), **claim.arguments)
