"""The numbers and gaps at the ends of the rows of genes that are not codons."""

import math
from dataclasses import dataclass, field
from itertools import product

from tasep.genes.readers.cells import Cell, is_gap, is_number
from tasep.genes.readers.numbers import to_float

# The roles that such a cell can have.
GAP = "a gap"
_LENGTH = "the gene's length"
_SUM = "the sum of the values"

# How many numbers and gaps there may be at the front and the back of a row, with the most first.
_DEPTHS = sorted(product(range(4), repeat=2), key=sum, reverse=True)
# A length is in codons or in bases, and may count a start or stop codon more or less than the
# values do. Each way is a pair of the units per codon and the extra codons.
_WAYS_TO_STATE_LENGTH = list(product([1, 3], [0, 1, -1]))


@dataclass
class EndCells:
    """The supposition that all but the `front` and `back` cells of each row are its values."""

    rows: list[list[Cell]]
    front: int
    back: int
    gaps_pad: bool  # whether a gap such as NA is padding, as an empty cell is
    mark: str
    front_roles: list[str] = field(default_factory=list)  # with the outermost first
    back_roles: list[str] = field(default_factory=list)
    length_place: int | None = None  # of a column that states the length
    length_way: tuple[int, int] = (1, 0)  # how it does so, as in _WAYS_TO_STATE_LENGTH

    def assign_roles(self) -> bool:
        """Find the role of each end cell, and say whether they all have one."""
        for depth in range(self.front):
            self.front_roles.append(self._role_of(depth))
            if not self.front_roles[-1]:
                return False
        for depth in range(self.back):
            self.back_roles.append(self._role_of(-1 - depth))
            if not self.back_roles[-1]:
                return False
        return True

    def between(self, cells: list[Cell]) -> list[Cell]:
        """The cells of a row that lie between its ends, padding included."""
        return cells[self.front : len(cells) - self.back]

    def codons_of(self, cells: list[Cell]) -> list[Cell]:
        """The cells of a row that are codons. A stated length tells a last gap from padding."""
        if self.length_place is None:
            return self.unpadded(cells)
        count = self._stated_count(cells[self.length_place], self.length_way)
        return self.between(cells)[: int(count)]

    def unpadded(self, cells: list[Cell]) -> list[Cell]:
        """The cells of a row that lie between its ends, up to any that could be padding."""
        kept = self.between(cells)
        while kept and self._is_padding(kept[-1]):
            kept.pop()
        return kept

    def _is_padding(self, cell: Cell) -> bool:
        return is_gap(cell) if self.gaps_pad else cell == ""

    def _role_of(self, place: int) -> str:
        """What the cell at this place is in every row, or "" if it can only be a codon."""
        if self._is_gap_column(place):
            return GAP
        if not all(is_number(cells[place]) for cells in self.rows):
            return ""

        for way in _WAYS_TO_STATE_LENGTH:
            _, extra_codons = way
            if extra_codons and len(self.rows) == 1:
                continue  # a lone row would fit one of so many ways too often
            if self._is_length_column(place, way):
                self.length_place, self.length_way = place, way
                return _LENGTH
        return _SUM if self._is_sum_column(place) else ""

    def _is_gap_column(self, place: int) -> bool:
        """Whether several rows have the same gap there. Three such columns are masked codons."""
        column = {cells[place] for cells in self.rows}
        if len(self.rows) < 2 or len(column) > 1 or not is_gap(column.pop()):
            return False
        if place < 0:
            return True
        are_masked = all(all(map(is_gap, cells[:3])) for cells in self.rows)
        return not are_masked

    def _stated_count(self, length: Cell, way: tuple[int, int]) -> float:
        """The number of values that a row has by its stated length."""
        units_per_codon, extra_codons = way
        return to_float(length, self.mark) / units_per_codon - extra_codons

    def _is_length_column(self, place: int, way: tuple[int, int]) -> bool:
        """Whether every row states its length there in this way.

        A length may take in up to five of the gaps that end its row, but must be exact in some row.
        """
        is_ever_exact = False
        for cells in self.rows:
            count = self._stated_count(cells[place], way)
            longest = len(cells) - self.front - self.back
            if not count.is_integer() or count > longest:
                return False
            shortest = len(self.unpadded(cells))
            if not shortest <= count <= shortest + 5:
                return False
            is_ever_exact = is_ever_exact or count == shortest
        return is_ever_exact

    def _is_sum_column(self, place: int) -> bool:
        """Whether every row has the sum of its values there, and not all the sums are zero."""
        for cells in self.rows:
            stated, total = to_float(cells[place], self.mark), 0.0
            for cell in filter(is_number, self.between(cells)):
                total += to_float(cell, self.mark)
                if total > 2 * stated:  # this spares adding up the rest
                    return False
            if not math.isclose(stated, total, rel_tol=1e-3):
                return False
        return any(to_float(cells[place], self.mark) for cells in self.rows)


def find_end_cells(rows: list[list[Cell]], mark: str) -> EndCells:
    """The largest numbers of cells at the front and at the back that all have a role.

    They are tried together, because a length or a sum counts only the values between them.
    """
    # An empty cell is always padding. Other gaps are too, if it is they that make the rows level.
    are_level = len(rows) > 1 and len(set(map(len, rows))) == 1
    gaps_pad = are_level and not any("" in cells for cells in rows)

    shortest = min(map(len, rows))
    for front, back in _DEPTHS:
        ends = EndCells(rows, front, back, gaps_pad, mark)
        if front + back + 2 <= shortest and ends.assign_roles():
            return ends
    return EndCells(rows, 0, 0, gaps_pad, mark)
