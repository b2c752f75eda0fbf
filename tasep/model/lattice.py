"""What every lattice has: sites, and a rate on each bond (section 2).

Sites count from 1. Bond i takes a particle from site i to site i + 1 at rate p_i. An open
lattice also has bond 0, the entry (rate alpha), and its bond L is the exit (rate beta).
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tasep.model.values import Rate, as_rate, for_algebra, symbols_in

# The occupations (tau_1, ..., tau_L).
Configuration = tuple[int, ...]

ONE = Fraction(1)


@dataclass(frozen=True, init=False, repr=False)
class Lattice(ABC):
    """What `Open` and `Ring` share. A lattice never changes: `subs` makes a new one."""

    L: int
    """The number of sites."""
    footprint: int
    """The number of sites that a particle covers."""
    _p: dict[int, Rate]  # by bond, in order; an exact 1 is left out

    def _set(self, L: int, footprint: int, p: Mapping[int, Rate]) -> None:
        """Fill in the fields of a new lattice, which is frozen against plain assignment."""
        kept = {}
        for bond in sorted(p):
            rate = p[bond]
            # The float 1.0 is kept, because one float makes every result a float.
            if type(rate) is float or rate != 1:
                kept[bond] = rate
        vars(self).update(L=L, footprint=footprint, _p=kept)

    def __hash__(self) -> int:
        return hash((self.bonds, self.footprint, *self._p.items()))

    @property
    @abstractmethod
    def bonds(self) -> range:
        """The bonds: 0 to L on an open lattice, 1 to L on a ring."""

    @abstractmethod
    def configurations(self) -> Iterator[Configuration]:
        """Every configuration, as a tuple of occupations."""

    @abstractmethod
    def hops(self, C: Configuration) -> Iterator[tuple[int, Configuration]]:
        """Each hop that `C` allows, as (bond, the configuration after it)."""

    def rate(self, bond: int) -> Rate:
        """The rate of a bond: p_i, or alpha for bond 0."""
        if bond not in self.bonds:
            raise ValueError(f"There is no bond {bond}: choose {self.bonds[0]} to {self.L}.")
        return for_algebra(self._p.get(bond, ONE))

    @property
    def bond_rates(self) -> dict[int, Rate]:
        """The rate of each bond that is not an exact 1, alpha and beta included."""
        return {bond: for_algebra(p) for bond, p in self._p.items()}

    @property
    def symbols(self) -> set[Any]:
        """The symbols in the rates."""
        found: set[Any] = set()
        for p in self._p.values():
            found.update(symbols_in(p))
        return found

    def float_rates(self) -> NDArray[np.float64]:
        """The rates as floats, in the order of `bonds`."""
        if names := sorted(map(str, self.symbols)):
            raise ValueError(
                f"The symbol {', '.join(names)} is left in the rates, and numbers are needed "
                f"here: use model.subs({{{names[0]}: 0.1}})."
            )
        rates = np.ones(len(self.bonds))
        places = np.fromiter(self._p, int) - self.bonds[0]
        rates[places] = list(map(float, self._p.values()))
        return rates

    def subs(self, values: Any, value: Any = None) -> Self:
        """The same lattice with values for symbols, which are matched by name.

        As in sympy, write `subs(r, 0.1)`, `subs({r: 0.1, p: 2})` or `subs([(p, 2 * r), (r, 0.1)])`.
        A dict's symbols are replaced all at once, and a list's one after another.
        """
        if value is None and isinstance(values, Mapping):
            return self._replace(values)
        pairs = _as_pairs(values) if value is None else [(values, value)]
        model = self
        for symbol, replacement in pairs:
            _check_symbol(symbol)
            model = model._replace({symbol: replacement})
        return model

    def _replace(self, values: Mapping[Any, Any]) -> Self:
        """The same lattice with each symbol in `values` replaced, all at once."""
        named = {str(key): as_rate(value, str(key)) for key, value in values.items()}
        swap = {s: for_algebra(named[s.name]) for s in self.symbols if s.name in named}

        p = dict(self._p)
        for bond, rate in self._p.items():
            if symbols_in(rate):
                p[bond] = as_rate(rate.xreplace(swap), rate_name(bond))

        new = copy.copy(self)
        new._set(self.L, self.footprint, p)
        return new

    @property
    def walls(self) -> list[int]:
        """The bonds drawn as walls: those whose rate is symbolic or below 1."""
        return [bond for bond, p in self._p.items() if symbols_in(p) or p < 1]

    def text(self, C: Configuration, walls: Iterable[int] | None = None) -> str:
        """`C` written like ○●●|○○|, with a bar on each of the bonds `walls`."""
        marked = set(self.walls if walls is None else walls)
        text = "|" if 0 in marked else ""
        for site, tau in enumerate(as_configuration(C, self.L), 1):
            text += "●" if tau else "○"
            if site in marked:
                text += "|"
        return text

    def _site_rates_text(self, sites: range) -> str:
        """The rates of `sites`, written as a dict and cut short if there are many."""
        shown = [f"{site}: {p}" for site, p in self._p.items() if site in sites]
        if len(shown) > 16:
            shown = [*shown[:6], "..."]
        return "{" + ", ".join(shown) + "}"


def _as_pairs(values: Any) -> list[tuple[Any, Any]]:
    """The (symbol, value) pairs that `subs` was given as a list, a zip or the like."""
    refusal = ValueError(
        "subs takes a symbol and its value, as in subs(r, 0.1), a dict such as {r: 0.1}, or a "
        f"list of pairs such as [(r, 0.1)], not {values!r:.60}."
    )
    if isinstance(values, str):
        raise refusal
    try:
        return [(symbol, value) for symbol, value in values]
    except (TypeError, ValueError):
        raise refusal from None


def _check_symbol(symbol: Any) -> None:
    """Refuse to replace anything but a symbol, or the name of one."""
    if not isinstance(symbol, str) and not getattr(symbol, "is_symbol", False):
        raise ValueError(
            f"subs replaces only symbols, and {symbol!r:.60} is not one. "
            "Give the symbol first and then its value, as in subs(r, 0.1)."
        )


def as_lattice(model: object) -> Lattice:
    """`model`, if it is a lattice."""
    if not isinstance(model, Lattice):
        raise ValueError(f"The model must be a tasep.Open or a tasep.Ring, not {model!r:.60}.")
    return model


def as_configuration(C: Iterable[int], L: int, name: str = "A configuration") -> Configuration:
    """`C` as a tuple, if it is the occupations of `L` sites."""
    occupations = tuple(C) if isinstance(C, Iterable) else ()
    if len(occupations) != L or not all(tau in (0, 1) for tau in occupations):
        raise ValueError(f"{name} must be a 0 or a 1 for each of the {L} sites, not {C!r:.60}.")
    return tuple(map(int, occupations))


def rate_name(bond: int) -> str:
    """What an error message calls the rate of a bond."""
    return f"The rate of site {bond}" if bond else "alpha"


def numeric_rates(model: Lattice) -> list[float]:
    """The values among the rates that hold no symbol."""
    listed = model.bond_rates.values()
    rates = [float(p) for p in listed if not symbols_in(p)]
    if len(listed) < len(model.bonds):  # the other bonds have rate 1
        rates.append(1.0)
    return rates


def slow_bonds(model: Lattice, r: Any) -> tuple[Any, dict[int, Rate]]:
    """The model's own symbol for `r`, and each slow bond's rate as a multiple of it."""
    import sympy

    r = _own_symbol(model, r)
    slow = {}
    for bond, p in model.bond_rates.items():
        if r not in symbols_in(p):
            continue
        multiple = sympy.S.One if p == r else sympy.cancel(p / r)
        if multiple.has(r):
            raise ValueError(
                f"The small rate must appear linearly, as {r} or a multiple such as 2*{r}, "
                f"but bond {bond} has rate {p}. Give that bond a symbol or number of its own."
            )
        slow[bond] = multiple
    return r, slow


def _own_symbol(model: Lattice, r: Any) -> Any:
    """The one symbol in the rates that has the name of `r`, whatever sympy assumes of it."""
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
    return named[0]
