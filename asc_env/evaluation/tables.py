"""A table for a paper, as Markdown, LaTeX or HTML."""

import re
import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from asc_env.model.result import NO_MATHS


class Cell(NamedTuple):
    text: str
    bold: bool = False


class Table(NamedTuple):
    header: Sequence[str]
    sections: Sequence[Sequence[Sequence[Cell]]]  # of rows
    notes: Sequence[str]
    left: int = 2  # so many columns hold text, and the others numbers


_LATEX_NOTE_WIDTH = 80  # characters, so that a note does not widen the table
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>|&~$]")
_LATEX_SIGNS = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    # After the end of a row, LaTeX would take a bare [ or * for part of that command.
    | {sign: "{" + sign + "}" for sign in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
        "†": r"\dag{}",
        "–": "--",
    }
)


def markdown(table: Table) -> str:
    def line(cells: Sequence[Cell]) -> str:
        texts = (_markdown_text(cell.text) for cell in cells)
        shown = (f"**{t}**" if cell.bold else t for t, cell in zip(texts, cells, strict=True))
        return f"| {' | '.join(shown)} |"

    rule = "| --- " * table.left + "| ---: " * (len(table.header) - table.left) + "|"
    rows = [line(row) for section in table.sections for row in section]
    head = line([Cell(title) for title in table.header])
    return "\n".join([head, rule, *rows, "", *map(_markdown_text, table.notes)]) + "\n"


def latex(table: Table) -> str:
    def line(cells: Sequence[Cell]) -> str:
        texts = (_latex_text(cell.text) for cell in cells)
        shown = (rf"\textbf{{{t}}}" if c.bold else t for t, c in zip(texts, cells, strict=True))
        return " & ".join(shown) + r" \\"

    lines = [r"% Needs \usepackage{booktabs}."]
    lines.append(rf"\begin{{tabular}}{{{('l' * table.left).ljust(len(table.header), 'r')}}}")
    lines += [r"\toprule", line([Cell(title) for title in table.header])]
    for section in table.sections:
        lines += [r"\midrule", *map(line, section)]
    notes = (
        rf"\multicolumn{{{len(table.header)}}}{{l}}{{\footnotesize {_latex_text(part)}}} \\"
        for note in table.notes
        for part in textwrap.wrap(note, _LATEX_NOTE_WIDTH, break_on_hyphens=False)
    )
    return "\n".join([*lines, r"\bottomrule", *notes, r"\end{tabular}"]) + "\n"


def html(table: Table) -> str:
    def line(tag: str, cells: Sequence[Cell]) -> str:
        texts = (f"<b>{escape(c.text)}</b>" if c.bold else escape(c.text) for c in cells)
        shown = (
            f'<{tag} style="text-align: {"left" if place < table.left else "right"}">{text}</{tag}>'
            for place, text in enumerate(texts)
        )
        return f"<tr>{''.join(shown)}</tr>"

    lines = [f"<thead>{line('th', [Cell(title) for title in table.header])}</thead>"]
    for section in table.sections:
        lines += ["<tbody>", *(line("td", row) for row in section), "</tbody>"]
    notes = f"<p>{'<br>'.join(map(escape, table.notes))}</p>"
    return "\n".join([f'<div class="{NO_MATHS}"><table>', *lines, "</table>", notes, "</div>"])


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", _one_line(text))


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _latex_text(text: str) -> str:
    """Two hyphens stay two, where LaTeX would join them into a dash."""
    parts = re.split("(?<=-)(?=-)", _one_line(text))
    return "{}".join(part.translate(_LATEX_SIGNS) for part in parts)
