"""Tell from a table's headings whether it holds rates or times, and hold the user to that."""

import re
import warnings
from pathlib import Path

from tasep.genes.cells import Row
from tasep.genes.text import FileError

_SECONDS = r"(?:(?:milli)?sec(?:ond)?s?|m?s|msec|min(?:ute)?s?)\b"
_INVERSE = r"(?:/ ?|\bper (?:unit )?|\binverse )"
# An inverse comes first, so that it takes its noun with it.
_WORDS = re.compile(
    rf"(?P<rate>{_INVERSE}(?:(?:dwell )?times?\b|{_SECONDS})|\bs\W{{0,2}}-1|\brates?\b)"
    rf"|{_INVERSE}rates?\b|times?\b|dwell|duration|\b(?:milli)?seconds\b"
    rf"|[(\[]{_SECONDS}[)\]]|\b{_SECONDS} ?(?:per\b|/)|\bms\b"
)


def check_meaning(path: str | Path, above: list[Row], heading: Row, times: bool) -> None:
    """Stop where the file says times and the user says rates, or the other way round."""
    # Where the column's heading does not settle it, a title or a comment may.
    for clue in heading, *(row for row in reversed(above) if row.line != heading.line):
        text = " ".join(clue.cells)
        # A heading is about its first word, but a title may be about any.
        says = _mentions(text)[: 1 if clue is heading else None]
        if "time" in says and not times:
            remedy = "Pass times=True (--times) if these are times, or head the column 'rate'"
            raise FileError(path, clue.line, f"{text[:60]!r} speaks of time. {remedy}.")
        if says == ["rate"] and times and clue is heading:
            raise FileError(path, clue.line, f"{text!r} says rate. Leave out times (--times).")
        if says:
            return
    if not times and "time" in _mentions(Path(path).stem):
        advice = "If it holds times, pass times=True (--times)."
        warnings.warn(f"{path} is read as rates. {advice}", stacklevel=4)


def _mentions(text: str) -> list[str]:
    """What each word or unit of rate or of time in the text means, in order."""
    words = re.sub(r"_|(?<=[a-z])(?=[A-Z])|(?<=[a-z]{4})(?=\d)", " ", text).lower()
    return ["rate" if found["rate"] else "time" for found in _WORDS.finditer(words)]
