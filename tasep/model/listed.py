"""A list of rates, one for each site, from whatever container holds it."""

import warnings
from collections.abc import Iterable, Mapping, Set
from itertools import pairwise
from numbers import Integral
from typing import Any


def rates_by_site(rates: Iterable[Any]) -> dict[int, Any]:
    """The rates, numbered from 1. Refuses what would iterate over something other than them."""
    if remedy := _why_not_a_list(rates):
        raise ValueError(
            "from_rates takes a list with one rate for each site, "
            f"not this {type(rates).__name__}. {remedy}."
        )
    by_site = dict(enumerate(rates, start=1))
    if not by_site:
        raise ValueError("The list of rates is empty: give one rate for each site.")
    if _has_misleading_labels(rates):
        warnings.warn(
            "The rates are labelled with numbers that skip or are out of order. from_rates ignores "
            "labels: the first rate goes to site 1, and so on. If that is meant, pass list(rates). "
            "If the labels are sites, give Open or Ring a dict from site to rate.",
            stacklevel=3,
        )
    return by_site


def _why_not_a_list(rates: Any) -> str | None:
    if hasattr(rates, "columns"):
        return "Choose the column of rates, as in table['rate']"
    if isinstance(rates, Mapping):
        return "Give a dict from site to rate to Open or Ring itself, as rates="
    if isinstance(rates, Set):
        return "A set, or a dict's keys or items, does not list the sites' rates in order"
    if isinstance(rates, str | bytes | bytearray) or not isinstance(rates, Iterable):
        return "For a file, use from_rates(read_rates(path))"
    shape = getattr(rates, "shape", None)
    if shape is not None and len(shape) != 1:
        return f"Its shape is {shape}: choose one row or column, as in rates[:, -1]"
    return None


def _has_misleading_labels(rates: Any) -> bool:
    """Whether a pandas Series, or a dict's values, is labelled by what may be other sites."""
    labelled = getattr(rates, "mapping", rates)
    labels = list(labelled.keys()) if hasattr(labelled, "keys") else []
    numbered = all(isinstance(label, Integral) for label in labels)
    return numbered and any(after != before + 1 for before, after in pairwise(labels))
