"""Find genes by what they are called."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Protocol

_VERSION = re.compile(r"\.\d+$")  # the .9 of ENST00000269305.9


class Named(Protocol):
    """A gene, or a record that was meant to be one."""

    @property
    def name(self) -> str: ...

    @property
    def symbol(self) -> str: ...


class GeneIndex:
    """Finds records by name, by symbol, or by an identifier with or without its version."""

    def __init__(self, records: Sequence[Named]) -> None:
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for index, record in enumerate(records):
            # A name from GENCODE begins with the transcript and its gene: ENST01.4|ENSG07.2|...
            fields = record.name.split("|")[:2]
            names = {record.name, record.symbol, fields[0]} - {""}
            for name in names:
                self._exact[name].append(index)

            unversioned = [_VERSION.sub("", field) for field in fields]
            for name in {name.lower() for name in [*names, *fields, *unversioned] if name}:
                self._loose[name].append(index)

    def find(self, name: str) -> list[int]:
        """The indices, in order, of the records that fit `name` best. There may be none.

        Case and a missing version count only if nothing fits exactly. Two different versions
        never fit, since in some genomes they are different isoforms.
        """
        if name in self._exact:
            return self._exact[name]
        identifier = short_name(name)
        if identifier.lower() in self._loose:
            return self._loose[identifier.lower()]
        return self._exact.get(_VERSION.sub("", identifier), [])


def short_name(name: str) -> str:
    """A gene's name as it is printed. Of GENCODE's seven or more fields, that is the first."""
    return name.split("|")[0] if name.count("|") >= 6 else name


def choose(records: Sequence[Named], names: Iterable[str]) -> list[int]:
    """The indices, in order, of the records that `GeneIndex` finds for any of these names."""
    index = GeneIndex(records)
    chosen = set()
    for name in names:
        found = index.find(name)
        if not found:
            examples = ", ".join(_suggestions(records, name))
            raise ValueError(f"No gene is called {name!r}. Choose one such as {examples}.")
        chosen.update(found)
    return sorted(chosen)


def _suggestions(records: Sequence[Named], name: str) -> list[str]:
    """The names that are most like this one, or else the first few."""
    printed = [record.symbol or short_name(record.name) for record in records]
    distinct = list(dict.fromkeys(printed))
    return difflib.get_close_matches(name, distinct) or distinct[:5]
