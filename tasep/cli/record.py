"""Move finished figures into the user's folder, and keep record.json, which says how each was made.

The record is {"format": 1, "figures": {name: entry}}, and `_how_made` gives an entry.
"""

import json
import platform
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import SoftFileLock, Timeout

from tasep._support.files import replacing, writing
from tasep.cli.notebooks import Notebook

FORMAT = 1
PATIENCE = 60  # seconds to wait for the record's lock, which is held only while files are moved
PACKAGES = ["tasep-companion", "matplotlib", "numba", "numpy", "python-flint", "scipy", "sympy"]


def read_record(folder: Path) -> dict[str, Any]:
    """The folder's record, or an empty one if it has none yet."""
    path = folder / "record.json"
    if not path.exists():
        return {"format": FORMAT, "figures": {}}

    with suppress(ValueError, KeyError, TypeError):  # it is not JSON, or JSON of another shape
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        if record["format"] == FORMAT and isinstance(record["figures"], dict):
            return record
    raise ValueError(f"{path} is not a record that this release wrote. Move it, or change --out.")


def deliver(notebook: Notebook, staging: Path, out: Path) -> None:
    """Move a notebook's finished figures from `staging` into `out`, and record how they were made.

    Whatever is likely to fail is tried first, so that a failure leaves the old files as they were.
    """
    finished: list[Path] = []
    for figure in notebook.figures:
        finished += staging.glob(f"{figure}.*")
    for file in finished:
        _check_replaceable(out / file.name)

    entries = dict.fromkeys(notebook.figures, _how_made(notebook))
    path = out / "record.json"
    # Another run may be writing here too, so the record is read afresh, under a lock. A soft lock
    # works on network drives, and leaves no file behind.
    lock = out / ".record.lock"
    try:
        with writing(path), SoftFileLock(lock, PATIENCE), replacing(path) as draft:
            record = read_record(out)
            record["figures"].update(entries)
            text = json.dumps(record, indent=1, sort_keys=True) + "\n"
            draft.write_text(text, encoding="utf-8", newline="\n")  # this fails on a full disk
            for file in finished:
                file.replace(out / file.name)
    except Timeout:
        raise ValueError(f"{lock} is held. If no other run is writing there, remove it.") from None


def _check_replaceable(path: Path) -> None:
    """Windows cannot replace a file that a viewer has open. Moving it onto itself tests that."""
    if path.exists():
        with writing(path):
            path.replace(path)


def _how_made(notebook: Notebook) -> dict[str, Any]:
    """The record's entry for each figure of the notebook."""
    versions = {name: version(name) for name in PACKAGES}
    versions["python"] = platform.python_version()
    return {"notebook": notebook.path.name, "parameters": notebook.parameters, "versions": versions}
