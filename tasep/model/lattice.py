"""The open lattice and the ring of section 2, and the hops they allow.

Sites count from 1. Bond i takes a particle from site i to site i + 1 at rate p_i. An open
lattice also has bond 0, the entry (rate alpha), and its bond L is the exit (rate beta).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import sympy
from numpy.typing import NDArray

from tasep.model.values import Rate, as_integer, as_rate

# The occupations (tau_1, ..., tau_L).
Configuration = tuple[int, ...]

ONE = sympy.Integer(1)


@dataclass(frozen=True, init=False, repr=False)
class Lattice(ABC):
    """What `Open` and `Ring` share. A lattice never changes: `subs` makes a new one."""

    L: int
    footprint: int
    _p: dict[int, Rate]  # by bond, in order; an exact 1 is left out

    def _set(self, L: int, footprint: int, p: Mapping[int, Rate]) -> None:
        kept = {bond: p[bond] for bond in sorted(p) if p[bond] is not ONE}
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
        return self._p.get(bond, ONE)

    @property
    def bond_rates(self) -> Mapping[int, Rate]:
        """The rate of each bond that is not an exact 1, alpha and beta included."""
        return MappingProxyType(self._p)

    @property
    def symbols(self) -> set[sympy.Symbol]:
        """The symbols in the rates."""
        return {s for p in self._p.values() if not isinstance(p, float) for s in p.free_symbols}

    def float_rates(self) -> NDArray[np.float64]:
        """The rates as floats, in the order of `bonds`."""
        if names := sorted(map(str, self.symbols)):
            raise ValueError(
                f"The symbol {', '.join(names)} is left in the rates, and numbers are needed "
                f"here: use model.subs({{{names[0]}: 0.1}})."
            )
        rates = np.ones(len(self.bonds))
        rates[np.fromiter(self._p, int) - self.bonds[0]] = list(map(float, self._p.values()))
        return rates

    def subs(self, values: Mapping[Any, Any]) -> Self:
        """The same lattice with values for symbols, which are matched by name."""
        if not isinstance(values, Mapping):
            raise ValueError(f"subs takes a dict such as {{r: 0.1}}, not {values!r}.")
        named = {str(key): as_rate(value, str(key)) for key, value in values.items()}
        swap = {s: sympy.sympify(named[s.name]) for s in self.symbols if s.name in named}
        p = {
            bond: p if isinstance(p, float) else as_rate(p.xreplace(swap), _rate_name(bond))
            for bond, p in self._p.items()
        }
        new = object.__new__(type(self))
        vars(new).update(vars(self))
        new._set(self.L, self.footprint, p)
        return new

    @property
    def walls(self) -> list[int]:
        """The bonds drawn as walls: those whose rate is symbolic or below 1."""
        return [bond for bond, p in self._p.items() if getattr(p, "free_symbols", None) or p < 1]

    def text(self, C: Configuration, walls: Iterable[int] | None = None) -> str:
        """`C` written like ○●●|○○|, with a bar on each of the bonds `walls`."""
        marked = set(self.walls if walls is None else walls)
        cells = ["", *("○●"[tau] for tau in C)]
        return "".join(cell + "|" * (bond in marked) for bond, cell in enumerate(cells))

    def _site_rates_text(self, sites: range) -> str:
        shown = [f"{site}: {p}" for site, p in self._p.items() if site in sites]
        return "{" + ", ".join(shown if len(shown) <= 16 else [*shown[:6], "..."]) + "}"


class Open(Lattice):
    """`L` sites between two reservoirs. Sites not named in `rates` have rate 1.

    Particles enter at rate `alpha` and leave site L at rate `beta` (default 1), which may also
    be given as the rate of site L. With `footprint` ℓ, a particle at site i hops if no other
    stands on sites i+1 ... i+ℓ, and one enters if none stands on sites 1 ... ℓ.
    """

    def __init__(
        self,
        L: int,
        rates: Mapping[int, Any] | None = None,
        alpha: Any = 1,
        beta: Any = None,
        footprint: int = 1,
    ) -> None:
        L = as_integer(L, "L", 1)
        p = _site_rates(L, rates)
        p[0] = as_rate(alpha, "alpha")
        if beta is not None:
            beta = as_rate(beta, "beta")
            if p.setdefault(L, beta) != beta:
                raise ValueError(
                    f"The rate of the last site is beta, but site {L} has {p[L]} and beta is "
                    f"{beta}: give only one of them."
                )
        self._set(L, as_integer(footprint, "footprint", 1), p)

    @classmethod
    def from_rates(cls, rates: Iterable[Any], alpha: Any = 1, footprint: int = 1) -> Self:
        """A lattice with one site for each of `rates`. The last rate is beta."""
        if isinstance(rates, str | bytes | Mapping) or not isinstance(rates, Iterable):
            raise ValueError(
                f"from_rates takes a list with one rate for each site, not a "
                f"{type(rates).__name__}. For a file, use from_rates(read_rates(path))."
            )
        by_site = dict(enumerate(rates, start=1))
        if not by_site:
            raise ValueError("The list of rates is empty: give one rate for each site.")
        return cls(len(by_site), by_site, alpha, footprint=footprint)

    @property
    def alpha(self) -> Rate:
        """The entry rate."""
        return self.rate(0)

    @property
    def beta(self) -> Rate:
        """The exit rate."""
        return self.rate(self.L)

    @property
    def bonds(self) -> range:
        return range(self.L + 1)

    def configurations(self) -> Iterator[Configuration]:
        spare = self.footprint - 1
        for N in range((self.L + spare) // self.footprint + 1):
            for chosen in combinations(range(self.L - (N - 1) * spare), N):
                yield _occupations(self.L, {i + n * spare for n, i in enumerate(chosen)})

    def hops(self, C: Configuration) -> Iterator[tuple[int, Configuration]]:
        padded = (1, *C)  # the left reservoir always has a particle ready
        for bond in self.bonds:
            if padded[bond] and not any(C[bond : bond + self.footprint]):
                yield bond, (*padded[:bond], 0, 1, *padded[bond + 2 :])[1 : self.L + 1]

    def __repr__(self) -> str:
        footprint = f", footprint={self.footprint}" if self.footprint > 1 else ""
        rates = self._site_rates_text(range(1, self.L))
        return f"Open(L={self.L}, rates={rates}, alpha={self.alpha}, beta={self.beta}{footprint})"


@dataclass(frozen=True, init=False, repr=False)
class Ring(Lattice):
    """`N` particles on a ring of `L` sites. Sites not named in `rates` have rate 1."""

    N: int

    def __init__(self, L: int, N: int, rates: Mapping[int, Any] | None = None) -> None:
        L, N = as_integer(L, "L", 1), as_integer(N, "N", 0)
        if N > L:
            raise ValueError(f"N={N} particles do not fit on L={L} sites: choose N <= L.")
        vars(self)["N"] = N
        self._set(L, 1, _site_rates(L, rates))

    def __hash__(self) -> int:
        return hash((super().__hash__(), self.N))

    @property
    def bonds(self) -> range:
        return range(1, self.L + 1)

    def configurations(self) -> Iterator[Configuration]:
        for chosen in combinations(range(self.L), self.N):
            yield _occupations(self.L, set(chosen))

    def hops(self, C: Configuration) -> Iterator[tuple[int, Configuration]]:
        for bond in self.bonds:
            here, ahead = bond - 1, bond % self.L
            if C[here] and not C[ahead]:
                after = list(C)
                after[here], after[ahead] = 0, 1
                yield bond, tuple(after)

    def __repr__(self) -> str:
        return f"Ring(L={self.L}, N={self.N}, rates={self._site_rates_text(self.bonds)})"


def as_lattice(model: object) -> Lattice:
    """`model`, if it is a lattice."""
    if not isinstance(model, Lattice):
        raise ValueError(f"The model must be a tasep.Open or a tasep.Ring, not {model!r:.60}.")
    return model


def _rate_name(bond: int) -> str:
    return f"The rate of site {bond}" if bond else "alpha"


def _site_rates(L: int, rates: Mapping[int, Any] | None) -> dict[int, Rate]:
    if rates is None:
        return {}
    if not isinstance(rates, Mapping):
        raise ValueError(
            "rates must be a dict from site to rate, such as {3: 0.1}. "
            "For a list with one rate for each site, use Open.from_rates."
        )
    p = {}
    for site, rate in rates.items():
        whole = isinstance(site, int | np.integer | sympy.Integer) and not isinstance(site, bool)
        if not (whole and 1 <= site <= L):
            raise ValueError(f"Site {site!r} is off the lattice: sites count from 1 to L={L}.")
        p[int(site)] = as_rate(rate, _rate_name(site))
    return p


def _occupations(L: int, occupied: set[int]) -> Configuration:
    return tuple(int(i in occupied) for i in range(L))
