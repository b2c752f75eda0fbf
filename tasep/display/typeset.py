"""Formulas and small tables, typeset in a notebook and plain elsewhere."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

MARKDOWN_SIGNS = "\\`*_[]|~"


@dataclass(frozen=True, repr=False)
class Typeset:
    """The same content as plain text and as Markdown."""

    plain: str
    """What a terminal shows."""
    markdown: str
    """What a notebook shows."""

    def __repr__(self) -> str:
        return self.plain

    def _repr_markdown_(self) -> str:
        return self.markdown


def equation(left: str, right: Any) -> Typeset:
    """`left`, written in LaTeX, set equal to a sympy expression."""
    return Typeset(f"{left} = {right}", f"$\\displaystyle {left} = {sympy.latex(right)}$")


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Typeset:
    """A table. Headings may hold $mathematics$; text in the cells is shown as typed."""
    plain = [" | ".join(map(str, columns))]
    headings = [name.replace("|", "&#124;") for name in columns]
    markdown = [_markdown_row(headings), _markdown_row(["---"] * len(columns))]

    for row in rows:
        values = [_rounded(value) for value in row]
        plain.append(" | ".join(map(str, values)))
        markdown.append(_markdown_row(map(_markdown_cell, values)))
    return Typeset("\n".join(plain), "\n".join(markdown))


def _rounded(value: Any) -> Any:
    """A float as text with four digits. Anything else stays as it is."""
    return f"{value:.4g}" if isinstance(value, float) else value


def _markdown_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _markdown_cell(value: Any) -> str:
    """A sympy expression as mathematics, and anything else as text that Markdown leaves alone."""
    if isinstance(value, sympy.Rational):  # a stacked fraction is too small to read in a table
        return str(value).replace("-", "−")
    if isinstance(value, sympy.Basic):
        return f"$\\displaystyle {sympy.latex(value)}$"

    one_line = " ".join(str(value).split())
    text = html.escape(one_line, quote=False)
    for sign in MARKDOWN_SIGNS:
        text = text.replace(sign, f"&#{ord(sign)};")
    # JupyterLab finds mathematics even between escaped dollars, unless each has its own element.
    return text.replace("$", "<span>&#36;</span>")
