"""How settings, kernels and runs are put in a table."""

from collections.abc import Iterable, Mapping, Sequence

from ipmbench.engine.endings import FINISHED, Status
from ipmbench.engine.settings import SETTINGS, Value
from ipmbench.experiments.records import Record
from ipmbench.formulas import formula, parsing, typeset
from ipmbench.kernels.spec import KernelSpec
from ipmbench.reports.comparison import Column, Comparison, Measure, RowValue
from ipmbench.reports.tables.table import EMPTY, FAILED, Cell, Header, Phrase, Sentence, words

REPEATED = "A run whose method ignores a row's setting stands, and counts, in the row of each of its values."
_LONG_FORMULA = 30  # characters; a header may cut such a formula short
_SYMBOLS = {
    "theta": ("θ", r"\theta"),
    "tau": ("τ", r"\tau"),
    "epsilon": ("ε", r"\varepsilon"),
    "xi": ("ξ", r"\xi"),
}
_MARKS = {
    Status.INACCURATE: ("†", "inaccurate: the run ended, but the check finds an error above the tolerance"),
    Status.INFEASIBLE: ("i", "infeasible, with a checked certificate"),
    Status.UNBOUNDED: ("u", "unbounded, with a checked certificate"),
}


def setting_name(key: str) -> Phrase:
    return Phrase(*_SYMBOLS.get(key, (key,)))


def setting_value(key: str, value: RowValue) -> Phrase:
    if isinstance(value, tuple):
        return Phrase("; ".join(setting_value(key, one).text or "none" for one in value))
    if value is None or isinstance(value, bool):
        return Phrase("" if value is None else str(value).lower())
    text = value if isinstance(value, str) else formula.number_text(value)
    is_formula = key in (*_SYMBOLS, "tolerance") and text != "auto"
    return Phrase(text, typeset.latex(parsing.parse(text, ["n"]), inline=True) if is_formula else None)


def stated(settings: Mapping[str, Value]) -> Sentence:
    phrases = (
        (Phrase(", "), setting_name(key), Phrase(" = "), setting_value(key, settings[key]))
        for key in SETTINGS
        if settings.get(key) is not None
    )
    return [phrase for group in phrases for phrase in group][1:]


def all_settings(comparison: Comparison) -> Sentence:
    """Every setting that is not in the rows, method by method."""
    sentence: list[Phrase] = []
    for method in dict.fromkeys(column.method for column in comparison.columns):
        columns = [column for column in comparison.columns if column.method == method]
        shared = {k: v for k, v in columns[0].settings.items() if all(c.settings.get(k) == v for c in columns)}
        sentence += [Phrase(f" Method {method}: "), *stated(shared)]
        for column in columns:
            if own := {key: value for key, value in column.settings.items() if key not in shared}:
                sentence += [Phrase(f"; for {column.label}, "), *stated(own)]
        sentence.append(Phrase("."))
    return sentence


def kernel_name(spec: KernelSpec) -> Sentence:
    return (Phrase(spec.name, is_kernel=True),)


def kernel_parameters(spec: KernelSpec) -> Sentence:
    shown = [(key, value) for key, value in spec.parameters if f"{key}={value}" in spec.label]
    math = (
        f"{typeset.name_latex(key)}={typeset.latex(spec.parameter_trees[key], inline=True)}" for key, value in shown
    )
    return (Phrase(", ".join(map("=".join, shown)), r",\,".join(math)),) if shown else ()


def header(column: Column) -> Header:
    note = words(column.note) if column.note else ()
    if not column.kernel:
        return Header(column.label, (Phrase({"highs": "HiGHS"}.get(column.method, column.method.title())), *note))
    return Header(column.label, (*kernel_name(column.kernel), *note), kernel_parameters(column.kernel))


def definitions(columns: Iterable[Column]) -> list[Sentence]:
    """The formula of each of the user's own kernels."""
    specs = {(c.kernel.name, c.kernel.psi): c.kernel for c in columns if c.kernel and not c.kernel.built_in}
    return [
        (*kernel_name(spec), Phrase(": ψ(t) = " + spec.psi, "(t) = " + typeset.latex(spec.tree)), Phrase("."))
        for spec in specs.values()
        if spec.name != spec.psi or len(spec.psi) > _LONG_FORMULA
    ]


def run_cell(record: Record | None, measure: Measure, best: float | None) -> Cell:
    if record is None:
        return EMPTY
    if record["status"] not in FINISHED:
        return FAILED
    is_best = best is not None and measure.of(record) == best
    return Cell(measure.text(record[measure.column]), is_best, _MARKS.get(record["status"], ("",))[0])


def status_legend(records: Sequence[Record | None]) -> list[Sentence]:
    counts = dict.fromkeys(Status, 0)
    for record in {id(record): record for record in records if record}.values():
        counts[record["status"]] += 1
    legend = [words(f"{mark}: {meaning}.") for status, (mark, meaning) in _MARKS.items() if counts[status]]
    if failures := [f"{count} {status}" for status, count in counts.items() if count and status not in FINISHED]:
        legend.append(words(f"A dash is a failed run ({', '.join(failures)})."))
    return legend
