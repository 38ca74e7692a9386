"""The counts against a parameter of the kernels."""

import math
from dataclasses import replace

from ipmbench.common.errors import InputError
from ipmbench.reports import statistics
from ipmbench.reports.comparison import Comparison, Measure
from ipmbench.reports.figures.chart import Chart, Panel
from ipmbench.reports.figures.of_results import compared_rows, note_on_means
from ipmbench.reports.tables import labels
from ipmbench.reports.tables.table import Phrase, Sentence


def _curves(comparison: Comparison, name: str) -> dict[str, dict[float, int]]:
    """For each family, with its other parameters fixed: the column at each numerical value of this one."""
    found: dict[str, dict[float, int]] = {}
    for j, column in enumerate(comparison.columns):
        spec = column.kernel
        if spec and name in spec.parameter_trees and not spec.parameter_trees[name].names():
            others = replace(spec, parameters=tuple(pair for pair in spec.parameters if pair[0] != name))
            found.setdefault(others.label + column.note, {})[spec.values_at(10)[name]] = j
    return {label: columns for label, columns in found.items() if len(columns) > 1}


def against_parameter(comparison: Comparison, measure: Measure, name: str | None, own: labels.Labels) -> Chart:
    names = dict.fromkeys(key for column in comparison.columns if column.kernel for key, _ in column.kernel.parameters)
    varying = [key for key in names if _curves(comparison, key)]
    if not varying:
        raise InputError("this figure needs a kernel that was run at two or more numerical values of a parameter")
    if name not in varying and (name or len(varying) > 1):
        raise InputError(f"choose the parameter with --param: {' or '.join(varying)}")
    name = name or varying[0]
    curves, grid = _curves(comparison, name), compared_rows(comparison, measure)
    means = [summary.mean for summary in statistics.summarise(grid, len(comparison.columns), measure.shift)]
    x = sorted({value for columns in curves.values() for value in columns})
    series, shown = {}, dict[str, Sentence]()
    for label, columns in curves.items():
        series[label] = [(means[columns[value]] or math.nan) if value in columns else math.nan for value in x]
        spec = comparison.columns[next(iter(columns.values()))].kernel
        if spec and (text := own.kernels.get(spec.label)):
            others = label.removeprefix(spec.name)
            shown[label] = (*labels.sentence(text), Phrase(others and f" {others}"))
    note = note_on_means(measure, f"over {len(grid)} rows", grid)
    panel = Panel(measure.column, measure.title, dict(series))
    return Chart(
        "points", name, {"lam": "λ", "sigma": "σ"}.get(name, name), x, [panel], note=note, joins_gaps=True, shown=shown
    )
