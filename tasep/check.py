"""Checks of a notebook's parameters. Each failure is one line that names the parameter.

They stand in the cell tagged `checks`, which `tasep figures` runs before it starts any notebook.
"""

from pathlib import Path
from typing import Any

from tasep.model import as_integer, as_rate

__all__ = ["file", "flag", "number", "require", "sites", "whole"]


def require(name: str, value: object, holds: bool, wanted: str) -> None:
    """Refuse the parameter unless `holds`. `wanted` ends the sentence "name must be ..."."""
    if not holds:
        raise ValueError(f"{name} must be {wanted}, not {value!r}.")


def whole(name: str, value: object, least: int, most: int | None = None) -> int:
    """`value`, if it is a whole number in the range."""
    n = as_integer(value, name, least)
    if most is not None:
        require(name, value, n <= most, f"a whole number from {least} to {most}")
    return n


def number(name: str, value: object, most: float | None = None) -> float:
    """`value` as a positive float. Text such as "1/3" counts as a number."""
    require(name, value, not isinstance(value, list | tuple | dict), "one positive number")
    require(name, value, value != 0, "a positive number")
    x = float(as_rate(value, name))
    if most is not None:
        require(name, value, x <= most, f"a positive number, at most {most}")
    return x


def sites(name: str, value: object, L: int, fewest: int = 1) -> list[int]:
    """`value` as a sorted list of different sites. A lone number counts as a list of one."""
    listed: list[Any] = [value]
    if isinstance(value, list | tuple | range):
        listed = list(value)

    wanted = f"a list of different sites from 1 to {L}, at least {fewest} of them"
    for site in listed:
        require(name, value, type(site) is int and 1 <= site <= L, wanted)
    all_different = len(set(listed)) == len(listed)
    require(name, value, all_different and len(listed) >= fewest, wanted)
    return sorted(listed)


def flag(name: str, value: object) -> bool:
    """`value`, if it is True or False."""
    require(name, value, isinstance(value, bool), "True or False")
    return bool(value)


def file(name: str, value: object) -> None:
    """Refuse a path with no file at it. Empty text stands for the notebook's own example."""
    if value == "":
        return
    found = isinstance(value, str | Path) and Path(value).is_file()
    require(name, value, found, "the path of a file that exists")
