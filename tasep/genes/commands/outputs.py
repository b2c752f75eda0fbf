"""The files that the commands write: checks before any work, and what an error says about them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tasep._support.files import check_writable, replacing, separator_for

# Endings that promise something other than a table in plain text. Any other ending will do.
_OTHER_FORMAT = re.compile(
    r"""\.(
        xls[xmb]? | ods | numbers | docx? | html? | xml | jsonl?     # documents: out.xlsx
      | parquet | feather | arrow | h5 | hdf5? | np[yz] | mat        # binary data: out.npz
      | rds | rdata | pkl | pickle | db | sqlite
      | pdf | png | svg | jpe?g                                      # pictures: out.png
      | b?gz | bz2 | xz | zst | zip | tar | tgz | 7z                 # archives: out.csv.gz
    )$""",
    re.VERBOSE,
)
_COMPRESSED_BY_PANDAS = re.compile(r"\.(gz|bz2|xz|zip)$")
_GROW_ROW_BY_ROW = "--out", "--per-codon"


def check_outputs(outputs: dict[str, Path | None], inputs: dict[str, Path | None]) -> None:
    """Check that each output is a file of its own, fits its name, and can be written.

    Both dicts are by flag, and have None for a flag that was not given.
    """
    taken = {flag: path for flag, path in inputs.items() if path}
    for flag, path in outputs.items():
        if not path:
            continue
        check_writable(path)
        for other_flag, other in taken.items():
            if _is_same_file(path, other):
                raise ValueError(f"{other_flag} and {flag} must be different files.")
        if flag == "--plot":
            _check_picture_name(path)
        else:
            _check_table_name(flag, path)
        taken[flag] = path


def _is_same_file(path: Path, other: Path) -> bool:
    if path.exists() and other.exists():
        return path.samefile(other)  # this sees hard links, and on macOS names that differ in case
    return path.resolve() == other.resolve()


def _check_picture_name(path: Path) -> None:
    if not path.name.lower().endswith((".png", ".pdf", ".svg")):
        raise ValueError(f"--plot must end in .png, .pdf or .svg, unlike {path}.")


def _check_table_name(flag: str, path: Path) -> None:
    """Refuse a name whose ending promises a format that this table cannot have."""
    name = path.name.lower()
    grows = flag in _GROW_ROW_BY_ROW
    if not grows:  # only a table that is written at once can be compressed
        name = _COMPRESSED_BY_PANDAS.sub("", name)
    if not _OTHER_FORMAT.search(name):
        return

    remedy = "End its name in .csv or .tsv."
    if grows and path.exists():
        # With only its last ending changed, the default name of its table of codons stays the same.
        remedy += f" If a run has begun it, rename it to {path.with_suffix('.csv')} to go on."
    raise ValueError(f"{flag} is written as plain text, unlike what {path} says. {remedy}")


def write_table(table: Any, path: Path, index: bool = False) -> None:
    """Write a pandas table in the format that its name says."""
    with replacing(path) as draft:
        table.to_csv(draft, sep=separator_for(path), index=index)


@contextmanager
def resumable(out: Path) -> Iterator[None]:
    """If the block fails on a file, add to the error what that means for the table `out`."""
    from tasep.genes.readers.text import FileError

    try:
        yield
    except OSError as error:
        raise type(error)(f"{error} The same command goes on where it stopped.") from None
    except FileError as error:
        if not out.exists():
            raise
        raise ValueError(
            f"{error}\n{out} is left as it is. It goes on only if its input is read as when it was "
            "begun. If an earlier release read that differently, choose another --out."
        ) from None
