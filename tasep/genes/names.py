"""Find genes by what they are called."""

import difflib
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Protocol

_VERSION = re.compile(r"\.\d+$")  # the .9 of ENST00000269305.9
_MOST_LISTED = 5


class Named(Protocol):
    """A gene, or a record that was meant to be one."""

    @property
    def name(self) -> str: ...

    @property
    def symbol(self) -> str: ...

    @property
    def identifiers(self) -> tuple[str, ...]: ...


class GeneIndex:
    """Finds records by their name, their symbol, or any other identifier."""

    def __init__(self, records: Sequence[Named]) -> None:
        self._records = records
        self._has_warned = False
        self._names = _index(records, _names)
        self._identifiers = _index(records, _names_and_identifiers)

    # These two take longer to build, and are needed only for a name that nothing has exactly.
    @cached_property
    def _loose_names(self) -> dict[str, list[int]]:
        return _index(self._records, _loose_names)

    @cached_property
    def _loose_identifiers(self) -> dict[str, list[int]]:
        return _index(self._records, lambda record: _loose(record.identifiers))

    def find(self, name: str) -> list[int]:
        """The indices, in order, of the records that fit `name` best. There may be none.

        Names and symbols come before other identifiers, and the first time that this passes over a
        record, a warning says so. Case and a missing version count only if nothing fits exactly.
        """
        found = self._best(name)
        passed_over = sorted(set(self._identifiers.get(name, [])) - set(found))
        if passed_over and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{name!r} is the name of one gene, and another identifier of "
                f"{self.listed(passed_over)}. In every such case, the gene of that name is taken.",
                stacklevel=1,
            )
        return found

    def identifiers_that_find(self, index: int) -> tuple[str, ...]:
        """A record's identifiers, without those that are the name of another record instead."""
        identifiers = self._records[index].identifiers
        return tuple(name for name in identifiers if index in self._best(name))

    def listed(self, indices: Sequence[int]) -> str:
        """The first few of these records, for a message. Each is called by what finds it alone."""
        names = [self._unique_name(index) for index in indices[:_MOST_LISTED]]
        if len(indices) > _MOST_LISTED:
            names.append("...")
        return ", ".join(names)

    def _best(self, name: str) -> list[int]:
        """The records found by the first of five ways to look, from the strictest down."""
        short = short_name(name)
        return (
            self._names.get(name)
            or self._identifiers.get(name)
            or self._loose_names.get(short.lower())
            or self._loose_identifiers.get(short.lower())
            or self._without_version(short)
        )

    def _without_version(self, name: str) -> list[int]:
        """The records that have this name without its version, and state no version of their own.

        Two different versions never fit, since in some genomes they are different isoforms:
        AT1G01010.2 must not find AT1G01010.1 through their gene, AT1G01010.
        """
        stem = _VERSION.sub("", name)
        found = []
        for index in self._identifiers.get(stem, []):
            identifiers = self._records[index].identifiers
            if not any(other.startswith(f"{stem}.") for other in identifiers):
                found.append(index)
        return found

    def _unique_name(self, index: int) -> str:
        """An identifier that finds only this record, or its name if it has none."""
        record = self._records[index]
        name = short_name(record.name)
        for identifier in name, *record.identifiers:
            if self._best(identifier) == [index]:
                return identifier
        return name


def _index(records: Sequence[Named], texts_of: Callable[[Named], set[str]]) -> dict[str, list[int]]:
    """For each text that `texts_of` gives any record, the indices of the records that have it."""
    indices = defaultdict(list)
    for index, record in enumerate(records):
        for text in texts_of(record) - {""}:
            indices[text].append(index)
    return indices


def _names(record: Named) -> set[str]:
    """A record's name and symbol, and the first field of a name such as ENST01.4|ENSG07.2|..."""
    return {record.name, record.symbol, record.name.split("|")[0]}


def _names_and_identifiers(record: Named) -> set[str]:
    return _names(record).union(record.identifiers)


def _loose_names(record: Named) -> set[str]:
    """The names in lower case, and GENCODE's transcript and gene with their versions or without.

    A symbol such as Nkx2.1 has no version, so it keeps its ending.
    """
    first_fields = record.name.split("|")[:2]
    return {name.lower() for name in _names(record)} | _loose(first_fields)


def _loose(identifiers: Iterable[str]) -> set[str]:
    """Each identifier in lower case, with its version and without."""
    lowered = {identifier.lower() for identifier in identifiers}
    return lowered | {_VERSION.sub("", identifier) for identifier in lowered}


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
    return difflib.get_close_matches(name, distinct) or distinct[:_MOST_LISTED]
