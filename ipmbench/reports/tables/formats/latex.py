"""LaTeX with booktabs. A long table breaks over pages (longtable), and a wide one is split."""

import itertools
import re
import unicodedata
from collections.abc import Sequence

from ipmbench.reports.tables.table import DASH, Cell, Line, Sentence, Table, plain

_ROOM = 94  # digits of \small in a line of 15 cm
_PADDING = 1.8  # between columns, in digits
_LONG = 32  # lines
_LONGEST_NAME = 30
_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "|": r"\textbar{}"},
    **{
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        '"': r"\texttt{\char34}",
        "`": r"\`{}",
        "[": "{[}",
        "*": "{*}",
    },
    **{
        "†": r"\dag{}",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "−": "$-$",
        "–": "--",
        "√": r"$\surd$",
        "ε": r"$\varepsilon$",
    },
}
_GREEK = re.compile(
    r"GREEK (SMALL) LETTER (?!OMICRON)(\w+)|GREEK (CAPITAL) LETTER (GAMMA|DELTA|THETA|LAMDA|XI|PI|SIGMA|PHI|PSI|OMEGA)"
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    return "".join(map(_character, text)).replace("--", "-{}-")


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii():
        return character if character.isprintable() else " "
    if (greek := _GREEK.fullmatch(unicodedata.name(character, ""))) and "Α" <= character <= "ω":
        name = (greek[2] or greek[4]).lower().replace("lamda", "lambda")
        return f"$\\{name if greek[1] else name.title()}$"
    decomposed = unicodedata.normalize("NFKD", character)
    letter, accents = decomposed[0], decomposed[1:]
    if letter.isascii() and letter.isalnum() and len(accents) <= 1 and all(a in _ACCENTS for a in accents):
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}" if accents else letter
    return f"(U+{ord(character):04X})"  # pdflatex has no glyph to rely on


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:12]}...{name[-15:]}"


def _sentence(sentence: Sentence) -> str:
    return "".join(
        rf"$\psi_{{\mbox{{\scriptsize {escape(_shortened(p.text))}}}}}$"
        if p.is_kernel
        else f"${p.math}$"
        if p.math
        else escape(p.text)
        for p in sentence
    ).replace("$$", "${}$")


def _cell(cell: Cell) -> str:
    text = "--" if cell.text == DASH else escape(cell.text)
    mark = cell.mark and rf"\rlap{{\textsuperscript{{{escape(cell.mark)}}}}}"
    return (rf"\textbf{{{text}}}" if cell.best else text) + mark


def _row(texts: Sequence[str]) -> str:
    return " & ".join(texts) + r" \\"


def _line(line: Line) -> str:
    return _row([*map(_sentence, line.stub), *map(_cell, line.cells)])


def _spanning(size: int, text: str) -> str:
    return rf"\multicolumn{{{size}}}{{c}}{{{text}}}" if size > 1 else text


def _head(table: Table) -> list[str]:
    size, column = len(table.parts), len(table.stub) + 1
    names, rules = [], []
    for name, group in itertools.groupby(table.headers, lambda header: header.name):
        span = size * len(list(group))
        names.append(_spanning(span, _sentence(name)))
        rules += [rf"\cmidrule(lr){{{column}-{column + span - 1}}}"] * (span > 1)
        column += span
    tiers = [names]
    if any(header.detail for header in table.headers):
        tiers.append([_spanning(size, rf"{{\scriptsize {_sentence(header.detail)}}}") for header in table.headers])
    if size > 1:
        tiers.append([escape(part) for part in table.parts] * len(table.headers))
    stubs = [[""] * len(table.stub)] * (len(tiers) - 1) + [[_sentence([name]) for name in table.stub]]
    first, *others = (_row([*stub, *tier]) for stub, tier in zip(stubs, tiers, strict=True))
    return [r"\toprule", first, *["".join(rules)] * bool(rules and others), *others, r"\midrule"]


def _width(sentence: Sentence) -> float:
    return sum(1.5 + 0.78 * len(_shortened(p.text)) if p.is_kernel else len(p.text) for p in sentence)


def _pieces(table: Table) -> list[Table]:
    lines, size = (*table.lines, *table.footer), len(table.parts)
    stub = sum(
        max([len(name.text), *(_width(line.stub[i]) for line in lines)]) + _PADDING for i, name in enumerate(table.stub)
    )
    cells = [
        max([len(part), *(len(line.cells[i].text) for line in lines)]) + _PADDING
        for i, part in enumerate([*table.parts] * len(table.headers))
    ]
    widths = [
        max(sum(cells[i * size : (i + 1) * size]), max(_width(h.name), 0.75 * len(plain(h.detail))) + _PADDING)
        for i, h in enumerate(table.headers)
    ]
    return list(table.pieces(widths, _ROOM - stub))


def _piece(table: Table, caption: str, legend: str) -> list[str]:
    columns, head = "l" * len(table.stub) + "r" * len(table.flat_headers), _head(table)
    body = [text for starts, line in table.grouped() for text in (*[r"\addlinespace"] * starts, _line(line))]
    body += [r"\midrule", *map(_line, table.footer)] if table.footer else []
    notes = [rf"\par\smallskip\noindent{{\footnotesize\raggedright {legend}\par}}"] if legend else []
    size = r"\small\setlength{\tabcolsep}{4pt}"
    if len(body) <= _LONG:
        tabular = [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\bottomrule", r"\end{tabular}"]
        return [
            r"\begin{table}[!htbp]",
            rf"\centering{size}",
            caption + r"\smallskip",
            *tabular,
            *notes,
            r"\end{table}",
        ]
    opening = [
        rf"\begingroup{size}\setlength{{\LTcapwidth}}{{\textwidth}}",
        rf"\begin{{longtable}}{{{columns}}}",
        caption + r" \\",
    ]
    repeated = [
        *head,
        r"\endfirsthead",
        r"\caption[]{continued} \\",
        *head,
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
    ]
    return [*opening, *repeated, *body, r"\end{longtable}", *notes, r"\endgroup"]


def render(table: Table) -> str:
    pieces, lines = _pieces(table), [r"% Needs \usepackage{booktabs,longtable}"]
    title = escape(table.caption[0].text) if table.caption else ""
    for number, piece in enumerate(pieces, 1):
        part = f" Part {number} of {len(pieces)}." * (len(pieces) > 1)
        caption = rf"\caption[{{{title}{part}}}]{{{_sentence(table.caption) if number == 1 else title}{part}}}"
        legend = list(map(_sentence, table.legend))
        if legend and any(cell.best for line in table.lines for cell in line.cells):
            legend.insert(0, "The best of each row is bold.")
        lines += _piece(piece, caption, " ".join(legend))
    return "\n".join(lines) + "\n"


def document(body: str) -> str:
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=2.2cm]{geometry}",
        r"\usepackage{booktabs,longtable}",
        r"\extrafloats{500}",
    ]
    # A waiting float would otherwise land in the middle of a long table.
    body = body.replace(r"\begingroup\small", "\\clearpage\n" + r"\begingroup\small")
    return "\n".join([*preamble, r"\begin{document}", body + r"\end{document}", ""])
