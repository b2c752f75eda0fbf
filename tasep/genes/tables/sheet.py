"""A CSV file that is filled record by record, and keeps what its owner has done to it."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path

from tasep._support.files import replacing, writing
from tasep.genes.tables.dialect import Fields, by_column, is_empty, value_of
from tasep.genes.tables.loading import Form, load


class Sheet:
    """Rows that each have a `record` number and a `settings` stamp.

    A file that exists keeps its separator, its decimal mark, its columns in their order, and
    whatever its owner has added. Nothing is written before the first `add` or `save`.

    A last row with no line end may have been cut short, by a full disk or a killed run. If it lacks
    its stamp, it is left out. If it ends in or before any other of our cells, that cell may have
    lost digits without a trace, and its record is the `doubtful` one.
    """

    def __init__(self, path: Path, form: Form) -> None:
        self.path = path
        self.flag = form.flag
        self._columns = form.columns
        self._state_as_we_left_it: tuple | None = self._state_on_disk()
        self._can_append = False  # not until `save` has removed any cut row from the file
        self._dropped: dict[int, str] = {}

        self._contents = load(path, form)
        self._dialect = self._contents.dialect
        self._text = self._contents.text
        self.header = self._contents.header
        self.counts = self._contents.counts
        self.stamps = self._contents.stamps
        self.doubtful = self._contents.doubtful

    def __contains__(self, record: int) -> bool:
        """Whether the record has a row."""
        return record in self.counts

    def rows(self, record: int, columns: Iterable[str] = ()) -> list[Fields]:
        """The values in a record's rows, with None for an empty cell. `columns` picks some."""
        kinds = {column: self._columns[column] for column in columns or self._columns}
        rows = []
        for cells in self._dialect.split(self._text.get(record, "")):
            named = by_column(self.header, cells)
            row = {}
            for column, kind in kinds.items():
                row[column] = value_of(named.get(column, ""), column, kind)
            rows.append(row)
        return rows

    def correct(self, record: int, values: Fields) -> None:
        """Put these values in the record's rows, wherever the cell is not empty."""
        rows = self._dialect.split(self._text[record])
        for column in values.keys() & self.header:
            index = self.header.index(column)
            for cells in rows:
                if not is_empty(cells[index]):
                    cells[index] = self._dialect.cell(values[column])
        self._text[record] = self._dialect.join(rows)

    def drop(self, record: int) -> None:
        """Forget a record's rows. If they are added again, they keep their owner's notes.

        This must come before the first `add`, after which the file is only appended to.
        """
        if record in self._text:
            self._dropped[record] = self._text.pop(record)
        self.counts.pop(record, None)
        self.stamps.pop(record, None)

    def add(self, record: int, values: Fields, count: int = 1) -> None:
        """Write `count` rows for a record to the file. A value that is a list has one for each."""
        if not self._text:  # the header may be that of a run with fewer options
            self.header += [column for column in self._columns if column not in self.header]

        columns = [self._column_of_cells(values.get(heading), count) for heading in self.header]
        rows: Iterable[Sequence[str]] = zip(*columns, strict=True)
        if record in self._dropped:
            rows = self._with_notes(rows, self._dropped.pop(record))
        self._text[record] = self._dialect.join(rows)

        if self._can_append:
            with self._changing(), self.path.open("a", newline="", encoding="utf-8") as file:
                file.write(self._text[record])
        else:
            self.save()
        self.counts[record] = count

    def save(self) -> None:
        """Write the whole file anew, in the order of the records."""
        with self._changing(), replacing(self.path) as draft:
            with draft.open("w", newline="", encoding=self._dialect.encoding) as file:
                file.write(self._contents.titles)
                file.write(self._dialect.join([self.header]))
                file.writelines(self._text[record] for record in sorted(self._text))
                file.write(self._contents.remarks)
            if self.path.exists():
                shutil.copymode(self.path, draft)
        self._can_append = True

    def _column_of_cells(self, value: object, count: int) -> list[str]:
        if isinstance(value, list):
            return [self._dialect.cell(item) for item in value]
        return [self._dialect.cell(value)] * count

    def _with_notes(self, rows: Iterable[Sequence[str]], dropped: str) -> Iterator[list[str]]:
        """New rows, with the names and the added cells that their owner gave the dropped ones."""
        key_column = "position" if "position" in self._columns else "record"
        key = self.header.index(key_column)
        old_rows = {cells[key].strip(): cells for cells in self._dialect.split(dropped)}

        for new_row in rows:
            old_row = old_rows.get(new_row[key], [])
            merged = []
            for heading, new, old in zip_longest(self.header, new_row, old_row, fillvalue=""):
                is_owners = heading not in self._columns or heading in ("gene", "symbol")
                # A name that is only the beginning of the new one was cut short, and not edited.
                was_edited = is_owners and not new.startswith(old)
                merged.append(old if was_edited else new)
            yield merged

    def _state_on_disk(self) -> tuple:
        """The file's size and inode, one of which changes if another program saves it."""
        if not self.path.exists():
            return ()
        status = self.path.stat()
        return status.st_size, status.st_ino

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Let the block change the file, unless something else has changed it since we last did."""
        expected = self._state_as_we_left_it
        if expected is not None and expected != self._state_on_disk():
            raise ValueError(
                f"Something else is changing {self.path}, perhaps a spreadsheet. "
                "Close that, then repeat this command."
            )
        # If the block is interrupted, the state stays unknown, and the file can still be saved.
        self._state_as_we_left_it = None
        with writing(self.path):
            yield
        self._state_as_we_left_it = self._state_on_disk()
