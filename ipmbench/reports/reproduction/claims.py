"""Each source's headline claims, tested on its printed counts, on ours, and on true Newton steps."""

from collections.abc import Sequence

from ipmbench.experiments.published import Claim, claims, sources
from ipmbench.experiments.reproduction import Rerun
from ipmbench.reports import statistics
from ipmbench.reports.comparison import MEASURES
from ipmbench.reports.reproduction.sheet import sheet_of
from ipmbench.reports.table import Table, simple_table

_LEVEL = 0.05


def claim_tables(reruns: Sequence[Rerun]) -> list[Table]:
    """Only the claims whose tables were all rerun."""
    rows: list[list[str]] = []
    texts = []
    for source in sources():
        mine = {rerun.experiment.table: rerun for rerun in reruns if rerun.experiment.source == source}
        for claim in (claim for claim in claims(source) if mine.keys() >= set(claim.tables)):
            sheets = [sheet_of(mine[table]) for table in claim.tables]
            grids = [
                [s.printed_grid() for s in sheets],
                [s.our_grid() for s in sheets],
                [s.our_grid(MEASURES["newton-steps"]) for s in sheets],
            ]
            named = [
                [dict(zip(s.columns, row, strict=True)) for s, part in zip(sheets, grid, strict=True) for row in part]
                for grid in grids
            ]
            rows.append([str(len(rows) + 1), sources()[source]["title"], *(_judge(claim, grid) for grid in named)])
            texts.append(f"Claim {len(rows)}: {claim.text}")
    rule = (
        "A figure is the share of rows in which the kernel is best, ties included, against that of its best rival. "
        f"For a claim to be level, it is the ratio of the totals, which holds within {_LEVEL:.0%}."
    )
    names = ["claim", "source", "printed counts", "ours, as the source counts", "ours, in Newton steps"]
    return [simple_table("The sources' claims.", names, rows, [rule, *texts], stubs=2)] if rows else []


def _judge(claim: Claim, rows: list[dict[str, float | None]]) -> str:
    if claim.level_with:
        both = [(a, b) for row in rows if (a := row[claim.kernels[0]]) and (b := row[claim.level_with])]
        ratio = sum(a for a, _ in both) / sum(b for _, b in both)
        return f"{'holds' if abs(ratio - 1) <= _LEVEL else 'fails'}: {ratio:.2f}"
    shares = {}
    for column in dict.fromkeys(column for row in rows for column in row):
        entered = [row for row in rows if column in row]
        wins = sum(row[column] is not None and row[column] == statistics.best(list(row.values())) for row in entered)
        shares[column] = wins / len(entered)
    own, rival = (max(s for column, s in shares.items() if (column in claim.kernels) == side) for side in (True, False))
    return f"{'holds' if own > rival else 'a tie' if own == rival else 'fails'}: {own:.0%} to {rival:.0%}"
