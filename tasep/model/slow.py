"""The slow bonds: those whose rate is a multiple of the small one."""

from typing import Any

from tasep.model.lattice import Lattice
from tasep.model.values import Rate, symbols_in


def slow_bonds(model: Lattice, r: Any) -> tuple[Any, dict[int, Rate]]:
    """The model's own symbol for `r`, and each slow bond's rate as a multiple of it."""
    import sympy

    if not isinstance(r, sympy.Symbol | str):
        raise ValueError(f"The small rate must be a symbol such as sympy.Symbol('r'), not {r!r}.")
    named = [symbol for symbol in model.symbols if symbol.name == str(r)]
    if not named:
        others = ", ".join(sorted(map(str, model.symbols))) or "none"
        raise ValueError(
            f"The small rate {r} appears nowhere in the rates (symbols there: {others}). "
            f"Put it on a bond, as in rates={{3: {r}}} or alpha={r}."
        )
    if len(named) > 1:
        raise ValueError(f"The rates hold two different symbols named {r}: create it only once.")
    slow = {}
    for bond, p in model.bond_rates.items():
        if named[0] in symbols_in(p):
            slow[bond] = sympy.cancel(p / named[0]) if p != named[0] else sympy.S.One
            if slow[bond].has(named[0]):
                raise ValueError(
                    f"The small rate must appear linearly, as {r} or a multiple such as 2*{r}, "
                    f"but bond {bond} has rate {p}. Give that bond a symbol or number of its own."
                )
    return named[0], slow
