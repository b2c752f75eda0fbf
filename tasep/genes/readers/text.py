"""The one place where a user's file is opened, unpacked and decoded."""

import gzip
import io
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

_GZIP_MARK = b"\x1f\x8b"
# The encodings that are tried for a file that is not in Unicode, with the likeliest first.
_LEGACY = ["cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gb18030", "cp949"]
# What word processors and old systems write, and the plain characters that they stand for.
_PLAIN = {
    **dict.fromkeys(["\ufeff", "\u200b", "\u200e", "\u200f", "\x1a"], ""),  # invisible marks
    **dict.fromkeys(["\r\r\n", "\r\n", "\r", "\x85", "\u2028"], "\n"),
    **dict.fromkeys(["\xa0", "\u202f", "\u2009", "\u3000"], " "),
    "−": "-",
    "“": '"',
    "”": '"',
}
_NOT_TEXT = "this is not a text file. Save it as plain text, CSV or xlsx."


class FileError(ValueError):
    """A file that cannot be read without guessing."""

    def __init__(self, problem: str, line: int = 0, path: str | Path = "") -> None:
        self.problem = problem
        self.line = line
        self.path = path

    def __str__(self) -> str:
        if self.line:
            return f"{self.path}, line {self.line}: {self.problem}"
        return f"{self.path}: {self.problem}"


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    """Put this path into any FileError that does not yet name a file."""
    try:
        yield
    except FileError as error:
        error.path = error.path or path
        raise


def read_bytes(path: str | Path, most: int) -> bytes:
    """The file's content, unpacked if it is gzipped. More than `most` bytes are refused."""
    try:
        with open(Path(path).expanduser(), "rb") as file:
            if file.peek(2).startswith(_GZIP_MARK):
                data = gzip.GzipFile(fileobj=file).read(most + 1)
            else:
                data = file.read(most + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise FileError("the gzip file is damaged or cut short. Fetch it again.") from None
    except OSError as error:
        raise FileError(f"{error.strerror}. Check the path.") from None

    if len(data) > most:
        raise FileError(f"it is past the limit of {most / 1e6:g} MB. Split it.")
    return data


def decode(data: bytes) -> tuple[str, str | None]:
    """The text with plain line ends, and the legacy encoding that had to be assumed, if any."""
    encoding = _unicode_encoding(data)
    assumed = None
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise FileError(_NOT_TEXT) from None
        assumed = _legacy_encoding(data)
        text = data.decode(assumed, "replace")

    # No text holds the control characters that come before the tab.
    if any(chr(control) in text for control in range(9)):
        raise FileError(_NOT_TEXT)
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return text, assumed


def _unicode_encoding(data: bytes) -> str:
    """The encoding that a byte-order mark states. Without one, many zero bytes show UTF-16."""
    encoding = json.detect_encoding(data).removesuffix("-sig")
    head = data[:1000]
    if encoding in ("utf-16", "utf-32") or head.count(0) <= len(head) / 4:
        return encoding

    zeros_come_first = head[::2].count(0) > head[1::2].count(0)
    return "utf-16-be" if zeros_come_first else "utf-16-le"


def _legacy_encoding(data: bytes) -> str:
    """The likeliest of the older encodings. Only names differ between them, and never numbers."""
    from charset_normalizer import from_bytes

    telling_lines = (line for line in io.BytesIO(data) if not line.isascii())
    sample = b"".join(islice(telling_lines, 1000))
    plausible = set()
    for match in from_bytes(sample, cp_isolation=_LEGACY):
        plausible.update(match.could_be_from_charset)
    return next((name for name in _LEGACY if name in plausible), _LEGACY[0])
