"""Kernels as a table for a paper: their formulas and their published bounds."""

from collections.abc import Sequence

from ipmbench.formulas import parsing, typeset
from ipmbench.kernels.analysis.size import size_of
from ipmbench.kernels.spec import KernelSpec
from ipmbench.reports.tables import phrases
from ipmbench.reports.tables.table import FAILED, Cell, Header, Line, Phrase, Sentence, Table, words


def kernels_table(specs: Sequence[KernelSpec], n: int) -> Table:
    lines, notes = [], list[Sentence]()
    for spec in specs:
        published = (spec.family.large_update, spec.family.small_update) if spec.family else (None, None)
        bounds = [_bound(spec, text, notes) for text in published]
        formula, values = phrases.formula_of(spec), phrases.kernel_parameters(spec)
        name = (*phrases.kernel_name(spec), *(Phrase(", "), *values) * bool(values))
        cells = [Cell(formula.text, math=formula.math), Cell(f"{size_of(spec, n).curvature:.3g}"), *bounds]
        lines.append(Line([(Phrase(spec.label, stands_for=name),)], cells))
    names = [Phrase("ψ(t)", r"\psi(t)"), Phrase("ψ″(1)", r"\psi''(1)"), Phrase("large update"), Phrase("small update")]
    legend = (
        Phrase("Each bound is the published one, less its factor "),
        Phrase("log(n/ε)", r"\log(n/\varepsilon)"),
        Phrase("."),
    )
    notes += [words(f"A parameter in n is taken at n = {n}.")] * any(spec.depends_on_n for spec in specs)
    headers = [Header(name.text, (name,)) for name in names]
    return Table(
        words("The kernel functions, and the bounds on their iterations."),
        [Phrase("kernel")],
        headers,
        lines,
        legend=[legend, *dict.fromkeys(notes)],
    )


def _bound(spec: KernelSpec, text: str | None, notes: list[Sentence]) -> Cell:
    if not text:
        return FAILED
    bound, _, condition = text.partition(" at ")
    if condition:
        notes.append((Phrase("The bound of "), *phrases.kernel_name(spec), Phrase(f" is for {condition}.")))
    tree = parsing.parse(bound, parsing.free_names(bound))
    return Cell(f"O({bound})", math=f"O({typeset.latex(tree, inline=True)})")
