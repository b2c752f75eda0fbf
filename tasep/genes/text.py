"""The one place where a user's file is opened, unpacked and decoded."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

MOST_BYTES = 250_000_000  # once unpacked; all coding sequences of E. coli take 4 MB

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LEGACY = ["cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gb18030", "cp949"]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_LOOKALIKES = str.maketrans("\xa0\u202f\u2009\u3000−“”", '    -""')


class FileError(ValueError):
    """A file that cannot be read without guessing."""

    def __init__(self, path: str | Path, line: int | None, problem: str) -> None:
        super().__init__(path, line, problem)
        self.path, self.line, self.problem = path, line, problem

    def __str__(self) -> str:
        return f"{self.path}{f', line {self.line}' if self.line else ''}: {self.problem}"


def read_bytes(path: str | Path, most: int = MOST_BYTES) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        with open(Path(path).expanduser(), "rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(most + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise FileError(
            path, None, "the gzip file is damaged or cut short. Fetch it again."
        ) from None
    except OSError as error:
        raise FileError(path, None, f"{error.strerror}. Check the path.") from None
    if len(data) > most:
        raise FileError(path, None, f"it is past the limit of {most / 1e6:g} MB. Split it.")
    return data


def decode(path: str | Path, data: bytes) -> tuple[list[str], str | None]:
    """The lines of a text file, and the legacy encoding that had to be assumed, if any."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head, assumed = data[:1000], None
    if encoding == "utf-8" and head.count(0) > len(head) / 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        assumed = _legacy(data) if encoding == "utf-8" else None
        text = data.decode(assumed, "replace") if assumed else "\0"
    if re.search("[\0-\x08]", text):
        raise FileError(path, None, "this is not a text file. Save it as plain text, CSV or xlsx.")
    return re.split("\r*\n|\r|\x85|\u2028", text.translate(_INVISIBLE | _LOOKALIKES)), assumed


def _legacy(data: bytes) -> str:
    """Numbers and codons are the same in all of these encodings; only names can differ."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:1000])
    matches = from_bytes(sample, cp_isolation=_LEGACY)
    plausible = {name for match in matches for name in match.could_be_from_charset}
    return next((name for name in _LEGACY if name in plausible), _LEGACY[0])
