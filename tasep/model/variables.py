"""What varies in a list of lattices. A sweep's table and its plot both follow this one rule."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasep.model.boundaries import Ring
from tasep.model.lattice import Lattice


class Variable(NamedTuple):
    """A size or a rate that is not the same in all the lattices."""

    names: list[str]  # several if they are equal in every lattice, as in a sweep of alpha = beta
    values: NDArray  # by lattice; NaN where it has no such thing, as a ring has no alpha


def what_varies(models: Sequence[Lattice]) -> list[Variable]:
    """The sizes and rates in which the models differ, whose rates must all be numbers.

    Their names are, in this order: L, N, alpha, beta, the inner rates, and footprint. If all the
    models have the same bonds, the inner rates are p1, p2 and so on. Otherwise the inner bonds
    cannot be paired, and only the lowest of their rates is compared, as slowest_rate.
    """
    if not models:
        return []
    same_bonds = len({model.bonds for model in models}) == 1
    described = [_describe(model, same_bonds) for model in models]

    names_by_values = defaultdict(list)
    for name in described[0]:
        values = tuple(description[name] for description in described)
        if len(set(values)) > 1:
            names_by_values[values].append(name)
    return [Variable(names, _as_array(values)) for values, names in names_by_values.items()]


def _describe(model: Lattice, bond_by_bond: bool) -> dict[str, float | None]:
    """A model's sizes and rates by name, with None for those that its kind of lattice lacks."""
    rates = dict(zip(model.bonds, model.float_rates().tolist(), strict=True))
    description: dict[str, float | None] = {"L": model.L, "N": None, "alpha": None, "beta": None}
    if isinstance(model, Ring):
        description["N"] = model.N
    else:
        description["alpha"] = rates.pop(0)
        description["beta"] = rates.pop(model.L)

    if bond_by_bond:
        description |= {f"p{bond}": rate for bond, rate in rates.items()}
    else:
        description["slowest_rate"] = min(rates.values(), default=1.0)
    description["footprint"] = model.footprint
    return description


def _as_array(values: Sequence[float | None]) -> NDArray:
    """The values with NaN for None. Whole numbers stay integers if none is missing."""
    return np.array([np.nan if value is None else value for value in values])
