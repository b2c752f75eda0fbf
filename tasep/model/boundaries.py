"""The open lattice and the ring, and the hops they allow."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import combinations, pairwise
from numbers import Integral
from typing import Any, Self

from tasep.model.lattice import Configuration, Lattice, as_configuration, rate_name
from tasep.model.values import Rate, as_integer, as_rate


class Open(Lattice):
    """`L` sites between two reservoirs. Sites not named in `rates` have rate 1.

    Particles enter at rate `alpha` and leave site L at rate `beta` (default 1), which may also
    be given as the rate of site L. With `footprint` ℓ, a particle at site i hops if no other
    stands on sites i+1 ... i+ℓ, and one enters if none stands on sites 1 ... ℓ. The density then
    refers to that position, as in TASEPy.

    `rates` maps sites, counted from 1, to rates. Integers, fractions and strings such as "3/10"
    stay exact, and a rate may hold sympy symbols. One float makes every result a float.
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
            p.setdefault(L, beta)
            if p[L] != beta:
                raise ValueError(
                    f"The rate of the last site is beta, but site {L} has {p[L]} and beta is "
                    f"{beta}: give only one of them."
                )
        self._set(L, as_integer(footprint, "footprint", 1), p)

    @classmethod
    def from_rates(cls, rates: Iterable[Any], alpha: Any = 1, footprint: int = 1) -> Self:
        """A lattice with one site for each of `rates`. The last rate is beta.

        `rates` is a list, a one-dimensional array or a table's column, in the order of the sites.
        A column's index is ignored, with a warning if it holds numbers that skip or are out of
        order.
        """
        by_site = _rates_by_site(rates)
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
        # Each particle but the last covers `spare` sites beyond its own. With those taken out of
        # the lattice, the particles can stand on any of the sites that remain.
        spare = self.footprint - 1
        most_particles = (self.L + spare) // self.footprint
        for N in range(most_particles + 1):
            remaining = self.L - (N - 1) * spare
            for chosen in combinations(range(remaining), N):
                occupied = {i + n * spare for n, i in enumerate(chosen)}
                yield _occupations(self.L, occupied)

    def hops(self, C: Configuration) -> Iterator[tuple[int, Configuration]]:
        C = as_configuration(C, self.L)
        # Here tau[i] is site i. The left reservoir is always full, and the right one always empty.
        tau = (1, *C, 0)
        for bond in self.bonds:
            ahead = tau[bond + 1 : bond + 1 + self.footprint]
            if tau[bond] and not any(ahead):
                after = list(tau)
                after[bond], after[bond + 1] = 0, 1
                yield bond, tuple(after[1:-1])

    def __repr__(self) -> str:
        footprint = f", footprint={self.footprint}" if self.footprint > 1 else ""
        rates = self._site_rates_text(range(1, self.L))
        return f"Open(L={self.L}, rates={rates}, alpha={self.alpha}, beta={self.beta}{footprint})"


@dataclass(frozen=True, init=False, repr=False)
class Ring(Lattice):
    """`N` particles of footprint 1 on a ring of `L` sites. `rates` is as for `Open`."""

    N: int
    """The number of particles."""

    def __init__(self, L: int, N: int, rates: Mapping[int, Any] | None = None) -> None:
        L = as_integer(L, "L", 1)
        N = as_integer(N, "N", 0)
        if N > L:
            raise ValueError(f"N={N} particles do not fit on L={L} sites: choose N <= L.")
        vars(self)["N"] = N  # the class is frozen, so plain assignment is refused
        self._set(L, 1, _site_rates(L, rates))

    @classmethod
    def from_rates(cls, rates: Iterable[Any], N: int) -> Self:
        """A ring of `N` particles, with one site for each of `rates`."""
        by_site = _rates_by_site(rates)
        return cls(len(by_site), N, by_site)

    def __hash__(self) -> int:
        return hash((super().__hash__(), self.N))

    @property
    def bonds(self) -> range:
        return range(1, self.L + 1)

    def configurations(self) -> Iterator[Configuration]:
        for chosen in combinations(range(self.L), self.N):
            yield _occupations(self.L, set(chosen))

    def hops(self, C: Configuration) -> Iterator[tuple[int, Configuration]]:
        C = as_configuration(C, self.L)
        for bond in self.bonds:
            here, ahead = bond - 1, bond % self.L
            if C[here] and not C[ahead]:
                after = list(C)
                after[here], after[ahead] = 0, 1
                yield bond, tuple(after)

    def __repr__(self) -> str:
        return f"Ring(L={self.L}, N={self.N}, rates={self._site_rates_text(self.bonds)})"


def _site_rates(L: int, rates: Mapping[int, Any] | None) -> dict[int, Rate]:
    """The user's dict from site to rate, with each site and each rate checked."""
    if rates is None:
        return {}
    if not isinstance(rates, Mapping):
        raise ValueError(
            "rates must be a dict from site to rate, such as {3: 0.1}. "
            "For a list with one rate for each site, use Open.from_rates or Ring.from_rates."
        )
    p = {}
    for site, rate in rates.items():
        whole = isinstance(site, Integral) and not isinstance(site, bool)
        if not (whole and 1 <= int(site) <= L):
            raise ValueError(f"Site {site!r} is off the lattice: sites count from 1 to L={L}.")
        p[int(site)] = as_rate(rate, rate_name(site))
    return p


def _occupations(L: int, occupied: set[int]) -> Configuration:
    """The configuration with particles at the indices `occupied`, which count from 0."""
    return tuple(int(i in occupied) for i in range(L))


def _rates_by_site(rates: Iterable[Any]) -> dict[int, Any]:
    """The rates, numbered from 1. Refuses a dict and the like, whose items are not the rates."""
    if remedy := _advice_if_not_a_list(rates):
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


def _advice_if_not_a_list(rates: Any) -> str | None:
    """The remedy if `rates` is not a plain sequence of rates, or None if it is one."""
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
    """Whether the rates have whole numbers as labels, and these do not rise in steps of one.

    A pandas Series has labels, and so has `dict.values()`, through its attribute `mapping`.
    """
    labelled = getattr(rates, "mapping", rates)
    if not hasattr(labelled, "keys"):
        return False
    labels = list(labelled.keys())
    if not all(isinstance(label, Integral) for label in labels):
        return False
    return any(after != before + 1 for before, after in pairwise(labels))
