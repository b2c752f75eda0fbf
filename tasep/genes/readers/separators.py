"""Split the lines of a text file into cells. What parts the cells is settled once for the file."""

import csv
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import chain, islice, pairwise

from tasep.genes.readers.cells import Cell, Row, codon, is_gap, is_number, is_value, typed
from tasep.genes.readers.headings import SMALL_WORDS, TOTAL, WORD_AND_NUMBER, YEAR_AND_WORDS, is_key
from tasep.genes.readers.numbers import most
from tasep.genes.readers.text import FileError

COMMENT = re.compile(
    r"""
    \s* "?
    (\# (?! N/A | DIV/0 | VALUE | REF! | NUM! | NAME | \#+$)  # but not a spreadsheet's error
     | % | // | ! | ```)
    """,
    re.VERBOSE,
)
_REMARK = re.compile(r"\s (\#\s | \#[a-z] | //\ ) .*", re.VERBOSE)  # as in 8.89  # start
_NUMBER_START = re.compile(r"(?<! [\w.(] ) \.? \d", re.VERBOSE)  # 93 is one, and YAL003W is not
_QUOTED = re.compile(r'"[^"]*"')
_ONE_CELL = re.compile(
    r"""
    "[^"]*"                                 # anything in quotes
    | [(\[] [^()\[\]]* [)\]]                # anything in brackets
    | \b ENS [\w.]+ \| ENS ([^|\s,;]* \|){5,}  # one of GENCODE's names, which are full of bars
    """,
    re.VERBOSE,
)
_RULER = re.compile(r"\|? ([ :]* -{3,} [ :]* \|)+ [ :-]*", re.VERBOSE)  # Markdown's |---|---|
_PAIR = re.compile(r"\s* \d[\d.]* , [\d.,]+ \s*", re.VERBOSE)  # 1,5 or 1,8.89
_CELL_AND_TABS = re.compile(r"([^\t]+)(\t+)")
_OPEN_QUOTE = re.compile(r'(^ | [,;\t]) "[^"]* $', re.VERBOSE)  # ATG,"first line
_EVERYWHERE = range(sys.maxsize)
_MOST_VOTERS = 30
_FEW_ROWS = 3
_LONGEST_CELL = csv.field_size_limit()


def split_lines(lines: list[str]) -> list[Row]:
    """A row for each line that is not blank."""
    texts, comments = {}, set()
    for number, line in enumerate(_with_quoted_lines_joined(lines), 1):
        if mark := COMMENT.match(line):
            texts[number] = line[mark.end() :].strip('# "')
            comments.add(number)
        elif _RULER.fullmatch(line):
            texts[number] = ""
            comments.add(number)
        elif line.strip() and not line.startswith(("sep=", '"sep=')):  # Excel's hint is not needed
            texts[number] = _REMARK.sub("", line)

    content = [text for number, text in texts.items() if number not in comments]
    voters = _voters(content)
    separator = _separator(voters) or _lone_comma_or_spaces(texts, comments, voters)
    spaced_places: Collection[int] = ()
    if separator == "\t":
        if _tabs_align(list(texts.values())):
            texts = {number: re.sub(r"\t+", "\t", text) for number, text in texts.items()}
            content = [re.sub(r"\t+", "\t", text) for text in content]
        spaced_places = _places_parted_by_spaces(content)
    is_tight = separator in ",;" and not most(f"{separator} " in line for line in voters)

    rows = []
    for number, text in texts.items():
        cells = _split(text, separator, spaced_places, number)
        if is_tight and _is_sentence(text, separator, cells):
            cells = [text.strip()]
        by_spaces = separator == " " or bool(spaced_places)
        loose = len(cells) == 1 or (by_spaces and not text.startswith('"'))
        rows.append(Row(number, cells, loose, comment=number in comments))
    return rows


def _with_quoted_lines_joined(lines: list[str]) -> list[str]:
    """The lines, with each quoted cell that runs over a few of them joined on the first.

    The lines that it came from are left empty, so that the others keep their numbers.
    """
    joined = list(lines)
    unpaired = [index for index, line in enumerate(lines) if line.count('"') % 2]
    for start, end in zip(unpaired[::2], unpaired[1::2], strict=False):
        if end - start < 5 and _OPEN_QUOTE.search(lines[start]):
            joined[start] = " ".join(lines[start : end + 1])
            joined[start + 1 : end + 1] = [""] * (end - start)
    return joined


def _voters(lines: list[str]) -> list[str]:
    """The lines that choose the separator: the last that have numbers, and so no titles.

    The marks inside a quoted cell have no say, so a number is put in its place.
    """
    from_the_end = list(islice(filter(_has_number, reversed(lines)), 2 * _MOST_VOTERS))
    lower_half = from_the_end[: (len(from_the_end) + 1) // 2]
    return [_ONE_CELL.sub(" 0 ", line) for line in lower_half]


def _has_number(line: str) -> bool:
    """Whether a number begins somewhere in the line. A line that begins with > is only a name."""
    return bool(_NUMBER_START.search(line)) and not line.startswith(">")


def _separator(voters: list[str]) -> str:
    """The first of tab, semicolon, comma and bar that parts the cells of most lines, or ""."""
    for mark in "\t;,|":
        if most((_parts_cells(mark, line) for line in voters), or_half=True):
            return mark
    return ""


def _parts_cells(mark: str, line: str) -> bool:
    """A tab does so after any cell, and another mark if it sets a value free, as in ATG;5.

    A comma does not if it could be part of a number, as in ATG 8,89.
    """
    if mark == "\t":
        return "\t" in line.lstrip()
    if mark == ",":
        words = [word for word in re.split(r"[\s|]", line) if "," in word]
        if all(is_number(word) and word == word.strip(",") for word in words):
            return False
    cells = map(str.strip, line.split(mark))
    return mark in line and any(map(_is_plain_value, cells))


def _is_plain_value(text: str) -> bool:
    """Whether the text is one value, even a damaged one, and not several cells such as 8|29|ok."""
    return is_number(text) or (is_value(text) and not re.search(r"[\s|;]", text))


def _lone_comma_or_spaces(texts: dict[int, str], comments: set[int], voters: list[str]) -> str:
    """The separator of a file that has no plain one. Lines such as 1,5 are one number or two.

    They are two under a header such as site,rate, or if a line such as 2,8.89 cannot be one number.
    Otherwise they are one, but the file is refused if one side of the comma counts the lines.
    """
    if not most((_PAIR.fullmatch(line) for line in voters), or_half=True):
        return " "
    pairs = {}
    for number, text in texts.items():
        if number not in comments and _PAIR.fullmatch(text):
            pairs[number] = text.strip()

    first = min(pairs)
    above = [text for number, text in texts.items() if number < first]
    has_header = above and re.fullmatch(r"[^,]*,\S.*", above[-1])
    if has_header or not all(map(is_number, pairs.values())):
        return ","
    if all(len(re.findall("[.,]", pair)) > 1 for pair in pairs.values()):
        return ","

    sides = zip(*(re.split("[.,]", pair) for pair in pairs.values()), strict=False)
    if any(map(_counts_lines, sides)):
        raise FileError(
            f"{pairs[first]!r} could be a site and its value, or have a decimal comma. Add a "
            "header such as site,rate or position,count, or else use decimal points.",
            first,
        )
    return " "


def _counts_lines(numbers: tuple[str, ...]) -> bool:
    """Whether they rise by one, or there are more than three and they all rise."""
    steps = {b - a for a, b in pairwise(map(int, numbers))}
    return steps <= {1} or (len(numbers) > 3 and min(steps) > 0)


def _tabs_align(lines: list[str]) -> bool:
    """Whether two tabs in a row only line the cells up, rather than leave an empty cell.

    They do if they follow just the short cells. That is judged column by column in a table whose
    rows all have as many filled cells, and otherwise only where a row has three such pairs.
    Fewer pairs among the values of a long row could be either, and are refused.
    """
    if not any("\t\t" in line.strip() for line in lines):
        return False
    data = [line.strip() for line in lines if not TOTAL.match(line)]
    rows = list(filter(None, map(_CELL_AND_TABS.findall, data)))

    is_table = len(set(map(len, rows))) == 1
    differ_in_tabs = len({line.count("\t") for line in data} - {0}) > 1
    if is_table and differ_in_tabs and len(rows[0]) < 10:
        return all(map(_shorter_cells_have_more_tabs, zip(*rows, strict=True)))

    if not _shorter_cells_have_more_tabs(chain(*rows)):
        return False
    if any(len(re.findall(r"\t\t+", line)) >= 3 for line in data):
        return True

    long_rows = [row for row in rows if len(row) >= 10]
    for cell, tabs in chain(*long_rows):
        if len(tabs) > 1 and is_value(cell):
            problem = f"the tabs after {cell!r} could line the cells up, or leave an empty one"
            raise FileError(f"{problem}. Part the cells with single tabs, and write NA for a gap.")
    return False


def _shorter_cells_have_more_tabs(cells_and_tabs: Iterable[tuple[str, str]]) -> bool:
    """Whether a cell's length fixes the number of tabs after it, and more length means fewer."""
    found = sorted({(len(cell), len(tabs)) for cell, tabs in cells_and_tabs})
    return all(tabs >= next_tabs for (_, tabs), (_, next_tabs) in pairwise(found))


def _places_parted_by_spaces(lines: list[str]) -> Collection[int]:
    """In a file with tabs, the places of the cells that are split further at their spaces.

    Where the tabs form even columns, that is the one which holds runs of values, such as
    93 17 88. Otherwise spaces part all the cells or none.
    """
    with_numbers = list(filter(_has_number, lines))
    while with_numbers and _is_title_above_tabs(with_numbers[0], with_numbers[-1]):
        del with_numbers[0]
    if not any(re.search(r"\S +\S", line) for line in with_numbers):
        return ()
    rows = [_QUOTED.sub(_as_one_word, line).split("\t") for line in with_numbers]
    tabbed = [row for row in rows if len(row) > 1]

    has_run_without_tabs = any(_is_run(row[0]) for row in rows if len(row) == 1)
    if has_run_without_tabs or _words_form_columns(rows):
        return _EVERYWHERE
    if not any(is_number(cell.strip()) for cell in chain(*tabbed)):
        return _EVERYWHERE

    with_runs = set()
    for row in tabbed:
        with_runs |= {place for place, cell in enumerate(row) if _is_run(cell)}
    if with_runs:
        return with_runs if _is_one_column_of_runs(tabbed, with_runs) else _EVERYWHERE
    if most(map(_is_a_tab_and_then_spaces, tabbed)):
        return {1}
    _check_spaces_are_regular(tabbed)
    return ()


def _check_spaces_are_regular(rows: list[list[str]]) -> None:
    """Refuse a cell with a space in it, if the tabs have too few rows to show that it is one cell.

    That is asked only where the white space is irregular: two spaces stand between words, or a
    space stands before only some of the tabs.
    """
    spaced = [cell.strip() for cell in chain(*rows) if len(cell.split()) > 1]
    if not spaced or len(rows) > _FEW_ROWS:
        return
    ends_in_space = {cell.endswith(" ") for row in rows for cell in row[:-1]}
    if len(ends_in_space) > 1 or any("  " in cell for cell in spaced):
        problem = f"tabs and spaces are mixed, so {spaced[0][:60]!r} could be one cell or several"
        raise FileError(f"{problem}. Part the cells with single tabs, and quote any with a space.")


def _is_title_above_tabs(line: str, last_line: str) -> bool:
    """Whether a line with no tab is a title, and not a row that was typed with spaces.

    A row has a run of values, or as many words as the last line. "Lane 4", "2016 data" and "Grown
    at 30 C for 2 hours" are titles all the same.
    """
    text = line.strip()
    if "\t" in text or "\t" not in last_line or _is_run(text):
        return False
    if WORD_AND_NUMBER.fullmatch(text) or YEAR_AND_WORDS.fullmatch(text):
        return True
    words = text.split()
    return len(words) != len(last_line.split()) or bool(SMALL_WORDS.intersection(words))


def _is_one_column_of_runs(rows: list[list[str]], places: set[int]) -> bool:
    """Whether the rows have even tabs, and all have four words or more at the one place."""
    if len(places) > 1 or len(set(map(len, rows))) > 1:
        return False
    (place,) = places
    return all(len(row[place].split()) >= 4 for row in rows)


def _as_one_word(quoted: re.Match[str]) -> str:
    return "".join(quoted[0].strip('"').split())


def _words_form_columns(rows: list[list[str]]) -> bool:
    """Whether most rows have the same number of words, and fewer have the same number of tabs.

    Long rows are those of genes, whose lengths can agree by chance.
    """
    word_counts = Counter(map(_count_words, rows))
    ((words, rows_alike),) = word_counts.most_common(1)
    rows_alike_by_tabs = max(Counter(map(len, rows)).values())
    return words < 10 and rows_alike > max(rows_alike_by_tabs, len(rows) / 2)


def _count_words(row: list[str]) -> int:
    """The number of words in a row's cells. An empty cell counts as one."""
    return sum(len(cell.split()) or 1 for cell in row)


def _is_run(cell: str) -> bool:
    """Whether the cell is several values, as 93 17 88 and ATG 93 are, and 1 284 is not.

    It may also hold words, if three numbers come in a row or one stands at each end.
    """
    words = cell.split()
    is_a_list = ", " in cell
    if len(words) < 2 or is_a_list or is_number(cell.strip()):
        return False
    kinds = "".join(map(_kind_of_word, words))
    if "w" not in kinds:
        return "n" in kinds
    return "nnn" in kinds or kinds[0] == kinds[-1] == "n"


def _kind_of_word(word: str) -> str:
    """The letter n for a number, v for a gap or a codon, and w for any other word."""
    if is_number(word):
        return "n"
    return "v" if is_gap(word) or codon(word) else "w"


def _is_a_tab_and_then_spaces(row: list[str]) -> bool:
    """Whether one tab follows the first cell, and then come words such as "Ala 8.9"."""
    words = row[1].split()
    if len(row) > 2 or len(words) < 2 or is_number(row[1].strip()):
        return False
    return any(is_value(word) or codon(word) for word in words)


def _split(text: str, separator: str, spaced_places: Collection[int], line: int) -> list[Cell]:
    """The cells of a line. Those at the `spaced_places` are split further at their spaces."""
    if separator == " ":
        text = " ".join(text.split())
    if spaced_places:
        cells: list[Cell] = []
        for place, piece in enumerate(text.split("\t")):
            inner = " " if place in spaced_places else "\t"
            cells += _split(piece, inner, (), line)
        return cells

    if '"' not in text and len(text) < _LONGEST_CELL:  # the usual case, and quick
        return list(map(typed, text.split(separator)))
    try:
        (texts,) = csv.reader([text], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        raise FileError("this is not a row of a table. Check the file.", line) from None
    return list(map(typed, texts))


def _is_sentence(text: str, separator: str, cells: list[Cell]) -> bool:
    """Whether a line's commas or semicolons are punctuation, as in "Wild type, first try".

    This is asked only of files whose rows have no space after a separator.
    """
    if len(cells) < 2 or text.count(f"{separator} ") < len(cells) - 1:
        return False
    has_phrase = len(text.split()) > len(cells)
    return has_phrase and not any(is_value(cell) or is_key(cell) for cell in cells)
