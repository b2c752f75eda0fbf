"""The CSV that `tasep genes` writes row by row, and reads back to go on after an interruption."""

import csv
import hashlib
import io
import json
from pathlib import Path
from typing import Any

FORMAT = "v1"
# Each column with its type. `settings` holds the format and a digest of the inputs and options.
COLUMNS: dict[str, Any] = {
    "record": int,
    "gene": str,
    "codons": int,
    "current": float,
    "current_error": float,
    "converged": lambda text: text.lower() == "true",
    "alpha": float,
    "footprint": int,
    "units": str,
    "seed": int,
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
        self._whole = stored[: stored.rfind(b"\n") + 1]  # a killed run may leave half a row
        text = self._whole.decode("utf-8-sig", "replace").replace("\r\n", "\n")
        self.rows: dict[int, dict[str, Any]] = {}
        remedy = "Choose another --out, or delete it"
        if not (text.startswith(HEADER) or HEADER.encode().startswith(stored)):
            raise ValueError(f"{path} exists and is not a table of tasep genes. {remedy}.")
        for row in csv.DictReader(io.StringIO(text)):
            if row["settings"] != self._settings:
                raise ValueError(f"{path} was made from other genes, rates or options. {remedy}.")
            parsed = {
                name: kind(row[name]) if row[name] else None for name, kind in COLUMNS.items()
            }
            self.rows[int(row["record"])] = parsed

    def __enter__(self) -> "GeneTable":
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._file = self._path.open("a", newline="", encoding="utf-8", buffering=1)
        self._file.truncate(len(self._whole))
        self._file.write("" if self._whole else HEADER)
        self._writer = csv.DictWriter(self._file, list(COLUMNS), lineterminator="\n")
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, **values: Any) -> None:
        """Write one row through to the file."""
        row = {**dict.fromkeys(COLUMNS), **values, "settings": self._settings}
        self._writer.writerow(row)
        self.rows[row["record"]] = row
