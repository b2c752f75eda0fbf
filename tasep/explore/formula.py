"""A series, typeset on a tile. The text of a tile has no fractions, so they are stacked here."""

from typing import NamedTuple

import sympy

from tasep.explore.layout import WIDTH, Line, Tile, points


class _Piece(NamedTuple):
    """A piece of a formula: one line of text, or the two lines of a fraction."""

    lines: list[str]
    width: float  # in digits


def draw_series(tile: Tile, coefficients: list[sympy.Rational]) -> None:
    """j = c1 r + c2 r^2 + ..., with stacked fractions, as large as the tile allows."""
    pieces = _series_pieces(coefficients)
    digits = sum(piece.width for piece in pieces)
    digit_width = min(10.5, (WIDTH - 12) / digits)
    size = digit_width / 0.64  # a digit is 0.64 of the font's size across

    left = (WIDTH - digit_width * digits) / 2
    y = 32
    for piece in pieces:
        width = digit_width * piece.width
        middle = left + width / 2
        if len(piece.lines) == 1:
            tile.text(middle, y, piece.lines[0], size=size, align="center")
        else:
            numerator, denominator = piece.lines
            tile.text(middle, y - 0.66 * size, numerator, size=size, align="center")
            tile.text(middle, y + 0.72 * size, denominator, size=size, align="center")
            bar = points([left + 1, left + width - 1], y)
            tile.add(Line(bar, width=1))
        left += width


def _series_pieces(coefficients: list[sympy.Rational]) -> list[_Piece]:
    """The series from left to right: "j =", then each term's sign, coefficient and power of r."""
    pieces = [_Piece(["$j$ ="], 3)]
    for n, c in enumerate(coefficients, start=1):
        if c < 0:
            pieces.append(_Piece(["−"], 1.8))
        elif n > 1:
            pieces.append(_Piece(["+"], 1.8))

        if abs(c) != 1:
            lines = str(abs(c)).split("/")
            longest = max(map(len, lines))
            pieces.append(_Piece(lines, longest + 0.3))

        if n == 1:
            pieces.append(_Piece(["$r$"], 1.2))
        else:
            pieces.append(_Piece([f"$r^{n}$"], 1.8))
    pieces.append(_Piece(["+ …"], 4))
    return pieces
