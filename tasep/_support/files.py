"""Writing files that users keep."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_TAB_SEPARATED = re.compile(
    r"""
    \. (tsv|tab)                # rates.tsv
    ( \. (gz|bz2|xz|zip) )? $   # rates.tsv.gz
    """,
    re.VERBOSE,
)

_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_REST_OF_MONTH = "t|ch|il|e|y|ust|uary|ruary|tember|ober|ember"
# Text that a spreadsheet would not leave as it is.
_CONVERTED = re.compile(
    rf"""
      [=+\-@'\s]                                       # a formula or a lost start: =A1, @x, 'x
    | [$€£(]? [\d.,:/\- ]+ (e[+-]?\d+ | % | \))? $     # a number or a time: 007, 2E5, $3, (4), 1:30
    | (true|false) $                                   # a truth value
    | \d+ [-/ ]? ({_MONTH}) $                          # a date: 2-Sep
    | ({_MONTH}) ({_REST_OF_MONTH})? [-/ ]? \d+ $      # a date: the genes SEPT2 and MARCH1
    """,
    re.IGNORECASE | re.VERBOSE,
)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Reword any OSError within this block, so that it names `path` and gives a remedy.

    The original error may name a draft or a lock, which the user has never heard of.
    """
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            raise ValueError(f"{path} is not an ordinary file. Give the name of a file to write.")
        yield
    except OSError as error:
        if not error.strerror:  # an inner block has reworded it already
            raise
        remedy = "Check that its folder can be written to, and has room."
        if isinstance(error, PermissionError):  # on Windows, a viewer or a spreadsheet may hold it
            remedy = "Check the permissions, and if another program has it open, close it there."
        raise type(error)(f"{path} cannot be written: {error.strerror}. {remedy}") from None


def check_writable(path: Path) -> None:
    """Fail now if `path` could not be written later. This leaves nothing behind."""
    with writing(path):
        folders = path.resolve().parents
        nearest = next(folder for folder in folders if folder.exists())
        trial = nearest / f".{os.getpid()}.trial"
        trial.mkdir(exist_ok=True)
        trial.rmdir()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the writing succeeds.

    The draft lies in a hidden folder and has the file's own name, since a zip or gzip file stores
    the name under which it was written. If `path` is a symbolic link, its target is replaced.
    """
    with writing(path):
        real = path.resolve()
        folder = real.with_name(f".{os.getpid()}.{real.name}")
        draft = folder / path.name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            yield draft
            draft.replace(real)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def separator_for(path: Path) -> str:
    """What separates the cells of a new table with this name."""
    if _TAB_SEPARATED.search(path.name.lower()):
        return "\t"
    return ","


def spreadsheet_text(text: str) -> str:
    """`text` on one line, behind an apostrophe if a spreadsheet would not leave it as text."""
    text = re.sub(r"[\x00-\x1f]", " ", text)  # line breaks, tabs and other control characters
    if _CONVERTED.match(text):
        return f"'{text}"
    return text
