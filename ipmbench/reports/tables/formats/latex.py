"""LaTeX with booktabs. A short table floats, and a long one breaks over pages between its groups of rows."""

import itertools
from collections.abc import Sequence

from ipmbench.reports.tables.formats._latex_fitting import ARTICLE_WIDTH, FORMULA_ROOM, Fit, cell_width, fit, stacked
from ipmbench.reports.tables.formats._latex_text import escape, sentence, width
from ipmbench.reports.tables.table import DASH, Cell, Line, Phrase, Sentence, Table, words

DOCUMENT_WIDTH = 472.0  # points, with the margins of `document`
_FLOAT_HEIGHT = 480.0  # points, of the 550 that a page of a plain `article` has
_LONGEST_GROUP = 20  # rows that are kept on one page
# A float that is still waiting would otherwise come after this table, or land in the middle of it.
_FLUSH_FLOATS = r"\expandafter\ifx\csname @deferlist\endcsname\empty\else\clearpage\fi"


def _wrapped(text: Sentence, layout: Fit, room: float = 1) -> str:
    if width(text, layout.style.size) <= room * layout.wrapped_at:
        return sentence(text)
    return rf"\parbox[t]{{{room * layout.wrapped_at:.0f}pt}}{{\raggedright {sentence(text, breakable=True)}\strut}}"


def _cell(cell: Cell, layout: Fit) -> str:
    if cell.math:
        return _wrapped([Phrase(cell.text, cell.math)], layout, FORMULA_ROOM) + r"\rule[-1.4ex]{0pt}{4.2ex}"
    if cell_width(cell, layout.style.size) > layout.wrapped_at:
        return _wrapped(words(cell.text), layout)
    text = "--" if cell.text == DASH else escape(cell.text)
    mark = cell.mark and rf"\rlap{{\textsuperscript{{{escape(cell.mark)}}}}}"
    return (rf"\textbf{{{text}}}" if cell.best else text) + mark


def _line(line: Line, layout: Fit) -> str:
    return (
        " & ".join([*(_wrapped(text, layout) for text in line.stub), *(_cell(cell, layout) for cell in line.cells)])
        + r" \\"
    )


def _spanning(size: int, text: str) -> str:
    return rf"\multicolumn{{{size}}}{{c}}{{{text}}}" if size > 1 else text


def _head(table: Table, layout: Fit) -> list[str]:
    size, column = len(table.parts), len(table.stub) + 1
    names, rules = [], []
    for name, group in itertools.groupby(table.headers, lambda header: header.name):
        span, lines = size * len(list(group)), [_wrapped(line, layout) for line in stacked(name)]
        names.append(_spanning(span, lines[0] if len(lines) == 1 else r"\shortstack[r]{" + r"\\".join(lines) + "}"))
        rules += [rf"\cmidrule(lr){{{column}-{column + span - 1}}}"] * (span > 1)
        column += span
    tiers, small = [names], r"\scriptsize" if layout.style.detail_size == 7 else r"\tiny"
    if any(header.detail for header in table.headers):
        tiers.append([_spanning(size, rf"{{{small} {sentence(header.detail)}}}") for header in table.headers])
    if size > 1:
        tiers.append([escape(part) for part in table.parts] * len(table.headers))
    stubs = [[""] * len(table.stub)] * (len(tiers) - 1) + [[sentence([name]) for name in table.stub]]
    first, *others = (" & ".join([*stub, *tier]) + r" \\" for stub, tier in zip(stubs, tiers, strict=True))
    return [r"\toprule", first, *["".join(rules)] * bool(rules and others), *others, r"\midrule"]


def _body(table: Table, layout: Fit, may_break: bool) -> list[str]:
    """If pages may break, they do so between the groups, and not before the last one's footer and notes."""
    grouped, rows, kept = list(table.grouped()), [], 0
    has_groups = any(starts for starts, _ in grouped)
    for index, (starts, line) in enumerate(grouped):
        kept = 1 if starts else kept + 1
        is_near_end = index >= len(grouped) - 2
        holds_on = is_near_end or (has_groups and not grouped[index + 1][0] and kept % _LONGEST_GROUP != 0)
        rows += [*[r"\addlinespace"] * starts, _line(line, layout) + "*" * (may_break and holds_on)]
    if table.footer:
        rows += [r"\midrule", *(_line(line, layout) + "*" * may_break for line in table.footer)]
    return rows


def _columns(table: Table, layout: Fit) -> str:
    def is_prose(i: int) -> bool:
        return any(
            cell.math or cell_width(cell, layout.style.size) > layout.wrapped_at
            for cell in (line.cells[i] for line in table.lines)
        )

    has_marks = any(line.cells and line.cells[-1].mark for line in table.lines)
    cells = "".join("l" if is_prose(i) else "r" for i in range(len(table.flat_headers)))
    return "@{}" + "l" * len(table.stub) + cells + (r"@{\hspace{3pt}}" if has_marks else "@{}")


def _height(layout: Fit, legend: Sequence[Sentence], pieces: int) -> float:
    """Of a float with this many pieces."""
    table = layout.pieces[0]
    room, size = table.width or ARTICLE_WIDTH, layout.style.size
    rows = 3.0
    for starts, line in table.grouped():
        widest = max([*(width(text, size) for text in line.stub), *(cell_width(cell, size) for cell in line.cells)])
        rows += 0.5 * starts + (1 if widest <= layout.wrapped_at else 1 + 1.3 * widest / layout.wrapped_at)
    prose = 12 * (1 + width(table.caption, 9) * 1.2 / room) + 10 * (
        1 + sum(width(note, 8) + 4 for note in legend) * 1.1 / room
    )
    return pieces * (size + 2) * (rows + len(table.footer) + 1) + (pieces - 1) * 25 + prose


def _style(layout: Fit) -> str:
    return rf"{layout.style.command}\setlength{{\tabcolsep}}{{{layout.style.padding:g}pt}}\sloppy"


def _notes(legend: Sequence[Sentence]) -> str:
    return r"\footnotesize\raggedright " + " ".join(sentence(note, breakable=True) for note in legend)


def _floating(pieces: Sequence[Table], layout: Fit, caption: str, legend: Sequence[Sentence]) -> list[str]:
    """The pieces stand one above the other."""
    lines = [r"\begin{table}[!htp]", rf"\centering{_style(layout)}", caption + r"\smallskip"]
    for number, piece in enumerate(pieces):
        lines += [*[r"\par\medskip"] * bool(number), rf"\begin{{tabular}}{{{_columns(piece, layout)}}}"]
        lines += [*_head(piece, layout), *_body(piece, layout, False), r"\bottomrule", r"\end{tabular}"]
    return [*lines, *[rf"\par\smallskip{{{_notes(legend)}\par}}"] * bool(legend), r"\end{table}"]


def _long(table: Table, layout: Fit, caption: str, legend: Sequence[Sentence]) -> list[str]:
    columns, head, style, notes = _columns(table, layout), _head(table, layout), _style(layout), _notes(legend)
    # The notes are the last row, in a box of no width, so that they stay with the table and do not stretch it.
    box = rf"\makebox[0pt]{{\parbox[t]{{\linewidth}}{{\rule{{0pt}}{{10pt}}{notes}}}}}"
    below = [
        r"\noalign{\nobreak}",
        rf"\multicolumn{{{len(table.stub) + len(table.flat_headers)}}}{{@{{}}c@{{}}}}{{{box}}} \\",
    ]
    return [
        _FLUSH_FLOATS,
        rf"\begingroup{style}\setlength{{\LTcapwidth}}{{\linewidth}}\setcounter{{LTchunksize}}{{200}}",
        rf"\begin{{longtable}}{{{columns}}}",
        caption.replace("{", r"{\normalsize ", 1) + r" \\",
        *(*head, r"\endfirsthead", r"\caption[]{\normalsize continued} \\", *head, r"\endhead"),
        *(r"\bottomrule", r"\endfoot", r"\endlastfoot"),
        *(*_body(table, layout, True), r"\bottomrule", *below * bool(legend)),
        r"\end{longtable}",
        r"\endgroup",
    ]


def render(table: Table) -> str:
    layout = fit(table)
    legend = list(layout.pieces[0].legend)
    if legend and any(cell.best for line in table.lines for cell in line.cells):
        legend.insert(0, words(f"The best of each {table.best_of} is bold."))
    floats = not (table.preface or table.afterword) and _height(layout, legend, 1) <= _FLOAT_HEIGHT
    fit_one_float = floats and _height(layout, legend, len(layout.pieces)) <= _FLOAT_HEIGHT
    groups = [layout.pieces] if fit_one_float else [[piece] for piece in layout.pieces]
    lines = [r"% Needs \usepackage{booktabs,longtable}", *map(_paragraph, table.preface)]
    for number, pieces in enumerate(groups, 1):
        if number == 1:
            caption = rf"\caption{{{sentence(table.caption, breakable=True)}}}" + (
                table.reference and rf"\label{{{table.reference}}}"
            )
        else:  # the further columns of the same table, under the same number
            caption = r"\caption[]{further columns}"
        notes = legend if number == len(groups) else []
        block = _floating(pieces, layout, caption, notes) if floats else _long(pieces[0], layout, caption, notes)
        lines += [*[r"\addtocounter{table}{-1}"] * (number > 1), *block]
    return "\n".join([*lines, *map(_paragraph, table.afterword)]) + "\n"


def _paragraph(text: Sentence) -> str:
    return rf"\par\smallskip\noindent{{\small\raggedright {sentence(text, breakable=True)}\par}}"


def document(body: str) -> str:
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=2.2cm]{geometry}",
        r"\usepackage{booktabs,longtable}",
        r"\extrafloats{500}",
    ]
    return "\n".join([*preamble, r"\begin{document}", body + r"\end{document}", ""])
