"""The CSV that `tasep genes` writes row by row, and reads back to go on after an interruption."""

import csv
import hashlib
import io
import json
from pathlib import Path
from typing import Any

FORMAT = "v1"


def _whole(text: str) -> int:
    return int(float(text))  # pandas saves a column with gaps as floats


# Each column with its type. `settings` holds the format and a digest of the inputs and options.
COLUMNS: dict[str, Any] = {
    "record": _whole,
    "gene": str,
    "codons": _whole,
    "current": float,
    "current_error": float,
    "converged": lambda text: text.lower() == "true",
    "alpha": float,
    "footprint": _whole,
    "units": str,
    "seed": _whole,
    "problem": str,
    "settings": str,
}
HEADER = ",".join(COLUMNS) + "\n"


class GeneTable:
    """The rows finished so far, by record number. Opening refuses a file made any other way."""

    def __init__(self, path: Path, settings: object) -> None:
        digest = hashlib.sha256(json.dumps(settings).encode()).hexdigest()[:12]
        self._path, self._settings = path, f"{FORMAT}-{digest}"
        stored = path.read_bytes() if path.exists() else b""
        self._size = len(stored)
        self._kept = stored[: stored.rfind(b"\n") + 1]  # a killed run may leave half a row
        text = self._kept.decode("utf-8-sig", "replace").replace("\r\n", "\n")
        self.rows: dict[int, dict[str, Any]] = {}
        remedy = "Choose another --out, or delete it"
        if not (text.startswith(HEADER) or HEADER.encode().startswith(stored)):
            raise ValueError(f"{path} exists and is not a table of tasep genes. {remedy}.")
        for line, row in enumerate(csv.DictReader(io.StringIO(text)), 2):
            if row["settings"] != self._settings:
                raise ValueError(f"{path} was made from other genes, rates or options. {remedy}.")
            try:
                parsed = {x: kind(row[x]) if row[x] else None for x, kind in COLUMNS.items()}
                self.rows[_whole(row["record"])] = parsed
            except (ValueError, OverflowError):
                problem = "a number is unreadable. Delete that row, and it is computed again"
                raise ValueError(f"{path}, line {line}: {problem}.") from None

    def __enter__(self) -> "GeneTable":
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._check_untouched()
        self._file = self._path.open("a", newline="", encoding="utf-8", buffering=1)
        self._file.truncate(len(self._kept))
        self._file.write("" if self._kept else HEADER)
        self._size = self._path.stat().st_size
        self._writer = csv.DictWriter(self._file, list(COLUMNS), lineterminator="\n")
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, **values: Any) -> None:
        """Write one row through to the file."""
        row = {**dict.fromkeys(COLUMNS), **values, "settings": self._settings}
        self._check_untouched()
        self._writer.writerow(row)
        self._size = self._path.stat().st_size
        self.rows[row["record"]] = row

    def _check_untouched(self) -> None:
        if (self._path.stat().st_size if self._path.exists() else 0) != self._size:
            raise ValueError(
                f"Something else is changing {self._path}, perhaps a second run. "
                "Let that finish, then repeat this command."
            )
