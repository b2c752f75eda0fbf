"""Read back a table of ours, even if a spreadsheet saved it or a killed run cut it short."""

import codecs
import csv
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from tasep._support.files import separator_for
from tasep.genes.readers.text import FileError, decode
from tasep.genes.tables.dialect import Dialect, by_column, value_of

# A stamp is the `settings` cell of a row. Its digests tell what the row was computed from.
_STAMP = re.compile(
    r"""
    v1-[0-9a-f]{12}                  # a digest of the whole run: v1-0123456789ab
    | v2-[0-9a-f]{10}-[0-9a-f]{8}    # of the options and of the record: v2-0123456789-01234567
    """,
    re.VERBOSE,
)
_LATER_FORMAT = re.compile(r"v([3-9]|\d\d)")  # v3 or above
_LINES_TO_SEARCH = 20  # for the header
_UNCLOSED_QUOTE = "a quotation mark above is never closed"


class Form(NamedTuple):
    """A kind of table."""

    flag: str
    """The option that names its file."""
    description: str
    columns: Mapping[str, type]
    optional: Iterable[str] = ()
    """The columns that it may lack."""


@dataclass
class Contents:
    """All that a table's file holds. Its rows stay text, since a genome has millions of codons."""

    header: list[str]
    dialect: Dialect
    titles: str = ""
    """The lines above the header."""
    remarks: str = ""
    """The rows that belong to no record."""
    text: dict[int, str] = field(default_factory=dict)
    """The rows of each record."""
    counts: Counter[int] = field(default_factory=Counter)
    """How many rows each record has."""
    stamps: dict[int, set[str]] = field(default_factory=dict)
    """The `settings` cells of each record."""
    doubtful: int | None = None
    """The record of a last row that has no line end, if one of its values may have lost digits."""


def load(path: Path, form: Form) -> Contents:
    """The contents of a table. A file that does not exist yet has a header and no rows."""
    reader = _Reader(path, form)
    if path.exists():
        reader.read()
    return reader.contents


def has_v1_rows(path: Path) -> bool:
    """Whether there is a table at `path` that was begun in format v1."""
    if not path.exists():
        return False
    data = path.read_bytes().replace(b"\0", b"")  # UTF-16 has a zero beside each of these letters
    return re.search(rb"v1-[0-9a-f]{12}", data) is not None


class _Row(NamedTuple):
    line: int
    cells: list[str]
    has_line_end: bool = True


class _Reader:
    """Fills `contents` from a file."""

    def __init__(self, path: Path, form: Form) -> None:
        self._path = path
        self._form = form
        self._lines_by_record: dict[int, list[str]] = defaultdict(list)
        self.contents = Contents(list(form.columns), Dialect(separator_for(path)))

    def read(self) -> None:
        """Read the header and every row. A damaged or foreign file raises a ValueError."""
        contents = self.contents
        encoding, ends_in_newline = _encoding_and_ending(self._path)
        if encoding != "utf-8":
            # With this mark, a spreadsheet that saved another encoding recognises ours.
            contents.dialect.encoding = "utf-8-sig"

        with self._path.open(newline="", encoding=encoding, errors="replace") as file:
            our_header = contents.dialect.join([contents.header])
            if our_header.startswith(file.read(1000)):  # the run was killed before its first row
                return
            file.seek(0)
            header_line = self._read_header(file)
            if not encoding.startswith("utf"):
                warnings.warn(f"{self._path} is not UTF-8: it is read as {encoding}.", stacklevel=1)
            for row in self._rows(file, header_line, ends_in_newline):
                self._read_row(row)

        for record in list(self._lines_by_record):
            lines = self._lines_by_record.pop(record)  # so that the table is not in memory twice
            contents.counts[record] = len(lines)
            contents.text[record] = "".join(lines)

    def _read_header(self, lines: Iterator[str]) -> int:
        """Find the header and its separator, and return the number of its line.

        The lines above it are kept as titles. If no line has our columns, raise a ValueError.
        """
        needed = [name for name in self._form.columns if name not in self._form.optional]
        fewest_missing = needed
        for number, line in enumerate(islice(lines, _LINES_TO_SEARCH), 1):
            for separator in ",;\t":
                headings = self._headings(line, separator)
                missing = [name for name in needed if name not in headings]
                if not missing:
                    self.contents.header = headings
                    self.contents.dialect.separator = separator
                    return number
                fewest_missing = min(fewest_missing, missing, key=len)
            self.contents.titles += line.rstrip("\r\n") + "\n"

        form = self._form
        message = f"Choose another {form.flag}: {self._path} exists and is not {form.description}."
        if len(fewest_missing) <= len(needed) / 3:
            lost = ", ".join(fewest_missing)
            message += f" If it was one, it has lost the column {lost}: put that back."
        raise ValueError(message)

    def _headings(self, line: str, separator: str) -> list[str]:
        """A line's cells, with any heading of ours that was put in capitals back in lower case."""
        # The csv module refuses a very long cell, which another kind of file may have.
        cells = next(csv.reader([line[:10_000]], delimiter=separator))
        cells = [cell.strip() for cell in cells]
        absent = self._form.columns.keys() - set(cells)
        for index, cell in enumerate(cells):
            if cell.lower() in absent:
                cells[index] = cell.lower()
        return cells

    def _rows(self, file: Iterator[str], header_line: int, ends_in_newline: bool) -> Iterator[_Row]:
        """The rows below the header. Each is held back until it is known whether it is the last."""
        reader = csv.reader(file, delimiter=self.contents.dialect.separator)
        held = None
        try:
            for cells in reader:
                if held:
                    yield held
                held = _Row(header_line + reader.line_num, cells)
        except csv.Error:
            raise self._error_at(header_line + reader.line_num, _UNCLOSED_QUOTE) from None
        if held:
            yield held._replace(has_line_end=ends_in_newline)

    def _read_row(self, row: _Row) -> None:
        """Keep a row as a result or as a remark, or raise a ValueError if it is damaged.

        A result has a record's number, and a stamp: the digests of its input, in the column
        `settings`. A remark is any text of the owner's, and has neither. A last row that was cut
        off before the end of its stamp is dropped, and so will be computed again.
        """
        named = by_column(self.contents.header, row.cells)
        number = named["record"].strip()
        stamp = named["settings"].strip()
        if number and _STAMP.fullmatch(stamp):
            self._keep_result(row, named, stamp)
            return

        is_remark = not stamp and not number[:1].isdecimal()
        if is_remark:
            if any(cell.strip() for cell in row.cells):  # a blank row is not worth keeping
                self.contents.remarks += self.contents.dialect.join([row.cells])
            return

        if "\n" in row.cells[-1]:  # an open quotation mark has swallowed the lines below it
            raise self._error_at(row.line, _UNCLOSED_QUOTE)
        was_cut_off = not row.has_line_end
        if was_cut_off:
            return
        raise self._unidentified_row_error(row.line, number, stamp)

    def _keep_result(self, row: _Row, named: dict[str, str], stamp: str) -> None:
        """Check a row's cells and file it under its record. `named` has its cells by heading.

        If the file ends in the middle of one of its values, its record becomes the doubtful one.
        """
        contents = self.contents
        cells = row.cells
        is_doubtful = not row.has_line_end and self._may_have_lost_a_value(cells)
        if is_doubtful:
            cells = self._without_cut_cell(cells)
            named = by_column(contents.header, cells) | {"record": named["record"]}
        self._check_cells(row.line, named)

        record = value_of(named["record"], "record", int)
        if is_doubtful:
            contents.doubtful = record
        padding = [""] * (len(contents.header) - len(cells))
        self._lines_by_record[record].append(contents.dialect.join([cells + padding]))
        contents.stamps.setdefault(record, set()).add(stamp)

    def _may_have_lost_a_value(self, cells: list[str]) -> bool:
        """Whether a row with no line end stops in or before a column of ours.

        The column `settings` does not count, since the form of its digests shows that it is whole.
        """
        last_and_absent = self.contents.header[len(cells) - 1 :]
        return any(name in self._form.columns and name != "settings" for name in last_and_absent)

    def _without_cut_cell(self, cells: list[str]) -> list[str]:
        """The cells without what may be half a number, or half a letter, at their end."""
        *whole, last = cells
        heading = self.contents.header[len(whole)]
        if self._form.columns.get(heading, str) is str:
            return [*whole, last.rstrip("\N{REPLACEMENT CHARACTER}")]
        return [*whole, ""]

    def _check_cells(self, line: int, named: dict[str, str]) -> None:
        """Refuse a cell that is not of its column's type, and take note of a decimal comma."""
        for column, kind in self._form.columns.items():
            cell = named.get(column, "")
            try:
                value_of(cell, column, kind)
            except ValueError:
                expected = "true or false" if kind is bool else "a plain number"
                raise self._error_at(line, f"{column} is {cell!r}, not {expected}") from None
            if kind is float and "," in cell:
                self.contents.dialect.decimal_mark = ","

    def _unidentified_row_error(self, line: int, number: str, stamp: str) -> ValueError:
        """The error for a whole row that lacks its record's number or a stamp that we know."""
        if _LATER_FORMAT.match(stamp):
            return ValueError(f"{self._path} is from a later release. Upgrade to go on.")
        if not number:
            return self._error_at(line, "record is empty")
        return self._error_at(line, f"settings is {stamp!r}, not as written")

    def _error_at(self, line: int, cause: str) -> ValueError:
        remedy = f"Correct it, or choose another {self._form.flag}."
        return ValueError(f"{self._path}, line {line}: {cause}. {remedy}")


def _encoding_and_ending(path: Path) -> tuple[str, bool]:
    """The file's encoding, and whether its last line is finished."""
    data = path.read_bytes()
    last_bytes = data[-2:].rstrip(b"\0")  # in UTF-16, a zero may follow the line end
    return _encoding(data), last_bytes.endswith((b"\n", b"\r"))


def _encoding(data: bytes) -> str:
    """The encoding that a byte-order mark names, or else UTF-8 if it fits, or else a legacy one."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    try:
        # Unlike bytes.decode, this accepts a last character that was cut short.
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        with suppress(FileError):  # a file that is not text is refused later, for its header
            _, legacy_encoding = decode(data)
            return legacy_encoding or "utf-8"
    return "utf-8"
