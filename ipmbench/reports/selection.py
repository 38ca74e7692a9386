"""The runs that a report shows: those of one or more folders, narrowed by problem, kernel and setting."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from ipmbench.common.errors import InputError, Place, located, quote, unknown
from ipmbench.engine.settings import METHODS, SETTINGS, plain_key, read_setting
from ipmbench.experiments.records import COLUMNS, Record
from ipmbench.experiments.store import Results
from ipmbench.formulas.formula import number_text
from ipmbench.reports.tables.labels import Labels


@dataclass(frozen=True)
class Selection:
    records: list[Record]
    labels: Labels
    pending: int  # runs that have not finished

    def narrowed(self, problems: Sequence[str], kernels: Sequence[str], conditions: Sequence[str]) -> "Selection":
        """Rows and columns come in the order of the patterns."""
        records = _matching(
            self.records, "problem", problems, lambda r: [r["problem"], r["problem"].rpartition("/")[2]]
        )
        records = _matching(records, "kernel", kernels, lambda r: [r["kernel"] or r["method"]])
        wanted: dict[str, list[object]] = {}
        for key, value in map(_condition, conditions):
            wanted.setdefault(key, []).append(value)
        for key, values in wanted.items():
            if (
                not any(_meets(record, key, values) and record[key] is not None for record in records)
                and None not in values
            ):
                found = ", ".join(dict.fromkeys(_text(record[key]) for record in records if record[key] is not None))
                raise InputError(f"no run has such a {key}; the runs have {found[:300] or 'none'}", Place("--where"))
            records = [record for record in records if _meets(record, key, values)]
        return replace(self, records=records)


def joined(folders: Sequence[Results]) -> Selection:
    """A run that two folders hold is taken from the later one."""
    records = {record["key"]: record for folder in folders for record in folder.records}
    kernels, problems = (_labels(folders, part) for part in ("kernels", "problems"))
    shared = {label for label, count in Counter(problems.values()).items() if count > 1}
    for name, label in problems.items():
        if label in shared:  # by the sizes of a family, or the files of a pattern
            problems[name] = f"{label} ({name.partition('(')[2].removesuffix(')') or name})"
    return Selection(list(records.values()), Labels(kernels, problems), sum(folder.pending for folder in folders))


def _labels(folders: Sequence[Results], part: str) -> dict[str, str]:
    entries = (entry for folder in folders for entry in folder.manifest["config"].get(part, []))
    return {str(e.get("name")): str(e["label"]) for e in entries if isinstance(e, dict) and e.get("label")}


def _matching(
    records: list[Record], what: str, patterns: Sequence[str], names_of: Callable[[Record], list[str]]
) -> list[Record]:
    """A name without its parameters stands for the whole family."""
    found: dict[int, Record] = {}
    for pattern in patterns:
        spellings = {pattern, pattern.replace(" ", "")}
        matches = [record for record in records if _any_matches(names_of(record), spellings)]
        if not matches:
            known = dict.fromkeys(names_of(record)[0] for record in records)
            raise InputError(
                f"no {what} matches {quote(pattern)}; the runs have {', '.join(known)[:300]}", Place(f"--{what}")
            )
        found |= {id(record): record for record in matches}
    return list(found.values()) if patterns else records


def _any_matches(names: Iterable[str], patterns: set[str]) -> bool:
    return any(
        name in patterns or name.partition("(")[0] in patterns or fnmatchcase(name, p)
        for name in names
        for p in patterns
    )


def _condition(text: str) -> tuple[str, object]:
    key, equals, value = text.partition("=")
    with located(Place("--where")):
        if not equals:
            raise InputError("a condition is written KEY=VALUE, such as theta=0.9")
        key = plain_key(key).replace("-", "_")
        if key not in COLUMNS:
            raise unknown("setting or column", key, COLUMNS)
        return key, read_setting(key, value) if key in SETTINGS else value.strip()


def _text(value: object) -> str:
    return (
        str(value).lower()
        if isinstance(value, bool)
        else number_text(value)
        if isinstance(value, float)
        else str(value)
    )


def _meets(record: Record, key: str, values: list[object]) -> bool:
    """A run whose method ignores the setting stays."""
    if key in SETTINGS:
        return record[key] in values or (key != "method" and key not in METHODS[record["method"]])
    return _text(record[key]) in values
