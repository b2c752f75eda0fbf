"""Turn cells into numbers. What a point or a comma means is settled once for all of them."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import filterfalse, pairwise

from tasep.genes.readers.cells import Cell, as_name, is_number
from tasep.genes.readers.text import FileError

Located = tuple[int, Cell]  # a cell, after the number of its line

_DOUBTFUL = re.compile(r"\+? [1-9] \d? \d? [.,] \d{3}", re.VERBOSE)  # 1.284 or 12,500
_GROUPED_WHOLE = re.compile(r"[1-9] \d? \d? ([.,'’\s] \d{3})+", re.VERBOSE)  # 1,000 or 1 000
_HUNDREDS = re.compile(r"[1-9]\d\d")
_PLAIN = re.compile(r"-? \d{1,15} (\. \d*)? ([eE] [+-]? \d+)?", re.VERBOSE)  # 3 or 3.000e+00
_FORTRAN_EXPONENT = re.compile(r"[dD] | (?<=\d) (?=[+-])", re.VERBOSE)  # in 1.5D-3 or 1.5-100
_OTHER_MARK = {".": ",", ",": "."}


def read_numbers(cells: Sequence[Located]) -> list[float]:
    """The numbers of one column, in which every cell must be a number."""
    for line, cell in cells:
        check_number(cell, line)
    mark = decimal_mark(cells)
    return [to_float(cell, mark) for _, cell in cells]


def check_number(cell: Cell, line: int) -> None:
    """Refuse a cell that is not a number, and say what it is instead."""
    if is_number(cell):
        return
    if cell == "":
        problem = "the value is missing. Fill it in."
    elif not isinstance(cell, str):
        problem = f"{cell} is a date. Format the column as numbers, and type the value again."
    elif cell.startswith("="):
        problem = "the formula has no stored value. Open the file in a spreadsheet, and save it."
    else:
        problem = f"{cell[:40]!r} is not a number. Correct it, or start a comment with #."
    raise FileError(problem, line)


def to_float(cell: Cell, mark: str) -> float:
    """The number in a cell whose decimal mark is known. Any other mark separates thousands."""
    if isinstance(cell, float):
        return cell
    text = str(cell)
    if text.replace(mark, "", 1).isdigit():  # the usual case, and quick
        return float(text.replace(",", "."))

    text = re.sub(rf"[{_OTHER_MARK[mark]}'’\s]", "", text)
    text = _FORTRAN_EXPONENT.sub("e", text)
    return float(text.replace(",", "."))


def decimal_mark(cells: Iterable[Located]) -> str:
    """The decimal mark that all these numbers share. Cells that are not numbers have no say.

    One number such as 7,5 or 1.234,5 settles it for the rest. Where all the marked numbers are
    like 1.284, a point is decimal unless they stand among whole numbers, and a comma is refused.
    """
    numbers = []
    lines: dict[str, int] = {}  # the first line of each number that is written as text
    for line, cell in cells:
        if is_number(cell):
            numbers.append(cell)
            if isinstance(cell, str):
                lines.setdefault(cell, line)
    _check_spaces(lines)

    marked = [text for text in lines if "." in text or "," in text]
    doubtful = list(filter(_DOUBTFUL.fullmatch, marked))
    telling = list(filterfalse(_DOUBTFUL.fullmatch, marked))
    mark = _shown_mark(telling[0]) if telling else "."

    for text in telling:
        if _shown_mark(text) != mark:
            problem = f"{telling[0]!r} and {text!r} have different decimal marks"
            advice = "Write decimal points, and no marks between thousands"
            raise FileError(f"{problem}. {advice}.", lines[telling[0]])

    unexplained = []
    if not any(_OTHER_MARK[mark] in text for text in telling):
        # Nothing shows that the other mark separates thousands, so it may be a decimal one.
        unexplained += [text for text in doubtful if mark not in text]
    if doubtful and not telling and _are_counts(numbers):
        unexplained += doubtful
    if unexplained:
        raise _doubtful_mark(unexplained[0], lines[unexplained[0]])
    return mark


def _shown_mark(text: str) -> str:
    """The last mark of a number is the decimal one, unless it repeats, as in 1,234,567."""
    last = "." if text.rfind(".") > text.rfind(",") else ","
    return _OTHER_MARK[last] if text.count(last) > 1 else last


def _are_counts(numbers: list[Cell]) -> bool:
    """Whether most are bare whole numbers, or one is in the hundreds, as 916 beside 1.924 is."""
    bare = [text for text in map(as_name, numbers) if text.isdecimal()]
    return any(map(_HUNDREDS.fullmatch, bare)) or 2 * len(bare) > len(numbers)


def _doubtful_mark(text: str, line: int) -> FileError:
    return FileError(
        f"the mark in {text!r} could be decimal or separate thousands. Remove every mark that "
        "separates thousands. Write each decimal mark as a point, and give one number a fourth "
        "decimal, as in 1.2840.",
        line,
    )


def _check_spaces(lines: dict[str, int]) -> None:
    """A space does not separate thousands in 69 137 if another number is written as 1284."""
    spaced = [text for text in lines if " " in text]
    if spaced and any(re.match(r"\d{4}", text) for text in lines):
        problem = f"{spaced[0]!r} could be one number or two"
        raise FileError(f"{problem}. Remove the space, or part the cells.", lines[spaced[0]])


@lru_cache(maxsize=4096)
def whole(cell: Cell) -> int | None:
    """The cell as an integer, also where it is written as 3.0 or 3.000e+00, or else None."""
    text = str(cell).replace(",", ".")
    if _PLAIN.fullmatch(text) and float(text).is_integer():
        return int(float(text))
    return None


def wholes(cells: Sequence[Cell]) -> list[int | None]:
    """Each cell of a column as an integer, or None.

    In a column that has bare hundreds, such as 999, the cell 1.000 is a thousand and not 1.
    """
    texts = {cell for cell in set(cells) if isinstance(cell, str)}
    grouped = list(filter(_GROUPED_WHOLE.fullmatch, texts))
    thousands: dict[Cell, Cell] = {}
    if grouped and any(map(_HUNDREDS.fullmatch, texts)):
        thousands = {text: re.sub(r"\D", "", text) for text in grouped}
    return [whole(thousands.get(cell, cell)) for cell in cells]


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the numbers among the cells are whole and rise, mostly by one, as in 1, 2, 3, 5.

    A lone number counts up if it is at most 1.
    """
    numbers = [n for n in wholes(cells) if n is not None]
    number_count = sum(map(is_number, cells))
    if not numbers or len(numbers) < number_count:
        return False
    if len(numbers) == 1:
        return numbers[0] <= 1

    steps = [b - a for a, b in pairwise(numbers)]
    return min(steps) > 0 and most([step == 1 for step in steps], or_half=True)


def most(answers: Iterable[object], or_half: bool = False) -> bool:
    """Whether more than half of the answers are true, or with `or_half` at least half."""
    votes = list(map(bool, answers))
    if or_half:
        return 2 * sum(votes) >= len(votes)
    return 2 * sum(votes) > len(votes)
