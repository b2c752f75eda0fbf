"""`solve`: the steady state from the full master equation (1)."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_mpoly_ctx

from tasep._support.export import to_json
from tasep._support.progress import progress_bar
from tasep.exact.linear import Chain, solver
from tasep.exact.linear.fields import Field, Number, RationalFunction, has_floats
from tasep.exact.plumbing import counting, limits
from tasep.exact.plumbing.bits import Moves, ones
from tasep.model import Configuration, Lattice, Ring, as_lattice


def solve(model: Lattice, *, floats: bool = False, effort: float = 1) -> "SteadyState":
    """The steady state of a small lattice, from the master equation on all its configurations.

    The results are floats if any rate is a float or `floats` is true. Otherwise they are exact:
    sympy numbers, or rational functions of the symbols in the rates. A lattice past the size
    limits raises a ValueError at once; `effort` multiplies those limits.
    """
    rates = as_lattice(model).bond_rates.values()
    field = Field(rates, floats or has_floats(rates))
    limits.check_solve(model, field, effort)
    equation = _Equation(model, field)
    P = equation.solver.steady
    probabilities = Probabilities(model.L, equation.index, P, field)
    return SteadyState(model, field.result(equation.flow(P)), probabilities)


class _Equation:
    """The generator Q, ready for solving, and the part J of it that crosses bond L."""

    def __init__(self, model: Lattice, field: Field) -> None:
        p = {bond: field.number(model.rate(bond)) for bond in model.bonds}
        graph = _explore(model)
        rates = [p[bond] for bond in graph.bonds]
        self.index = graph.numbering
        self.solver = solver(Chain(graph.levels, graph.sources, graph.targets, rates), field)

        crossing = np.asarray(graph.bonds) == model.L
        self._before = np.asarray(graph.sources)[crossing]
        self._after = np.asarray(graph.targets)[crossing]
        self._rate = p[model.L]

    def flow(self, x: Sequence[Number]) -> Number:
        """The sum of J x, which is the current if x is the steady state."""
        return self._rate * sum(x[i] for i in self._before)

    def fano(self) -> Number:
        """The Fano factor F = 1 - 2 sum(J x) / j, where Q x = (J - j) P and x sums to 0.

        A Poisson stream has F = 1. The second term is how a hop changes the rate of later ones.
        """
        P = self.solver.steady
        j = self.flow(P)
        source = [-j * weight for weight in P]
        for before, after in zip(self._before, self._after, strict=True):
            source[after] += self._rate * P[before]
        x = self.solver.solve(source)
        # Taking sum(x) P from x makes it sum to 0, and takes sum(x) j from its flow.
        return 1 - 2 * (self.flow(x) / j - sum(x))


class _Graph(NamedTuple):
    """All configurations and hops. Hop e takes `sources[e]` to `targets[e]` over `bonds[e]`."""

    numbering: dict[bytes, int]  # from the bits of each configuration to its number
    levels: array  # by configuration, as `Chain` needs them
    sources: array
    targets: array
    bonds: array


def _explore(model: Lattice) -> _Graph:
    """Start from one configuration, and find all the others by following the hops."""
    moves = Moves(model)
    flips = {bond: moves.flip(bond) for bond in model.bonds}
    # Every hop raises the level by one, but one over the cut bond also takes a whole period off.
    rises = dict.fromkeys(model.bonds, 1)
    rises[model.L // 2 + 1] = 1 - moves.period

    N = model.N if isinstance(model, Ring) else 0
    start = (2 << N) - 2  # particles on sites 1 to N
    found = [start]
    # The keys are bytes. Python hashes integers modulo 2**61 - 1, so long sparse ones collide.
    size = model.L // 8 + 1
    index = {start.to_bytes(size, "little"): 0}
    levels = array("q", [0])
    sources, targets, bonds = array("i"), array("i"), array("i")

    with progress_bar("listing", counting.count_configurations(model), " states") as bar:
        for i, C in enumerate(found):  # the list grows as the loop goes
            for bond in ones(moves.allowed(C)):
                after = C ^ flips[bond]
                j = index.setdefault(after.to_bytes(size, "little"), len(found))
                if j == len(found):
                    found.append(after)
                    levels.append(levels[i] + rises[bond])
                sources.append(i)
                targets.append(j)
                bonds.append(bond)
            bar.update()
    return _Graph(index, levels, sources, targets, bonds)


class Probabilities(Mapping[Configuration, Any]):
    """P(C) for each configuration (tau_1, ..., tau_L). Entries are converted as they are read."""

    def __init__(self, L: int, index: dict[bytes, int], P: Sequence[Number], field: Field) -> None:
        self._L, self._index, self._P, self._field = L, index, P, field

    def __getitem__(self, C: Configuration) -> Any:
        if not (isinstance(C, tuple) and len(C) == self._L and set(C) <= {0, 1}):
            raise KeyError(C)
        bits = [0, *map(int, C)]  # bit i is site i
        key = np.packbits(bits, bitorder="little").tobytes()
        if key not in self._index:
            raise KeyError(C)
        return self._field.result(self._P[self._index[key]])

    def __iter__(self) -> Iterator[Configuration]:
        for key in self._index:
            bits = np.unpackbits(np.frombuffer(key, np.uint8), bitorder="little")
            yield tuple(bits[1 : self._L + 1].tolist())

    def __len__(self) -> int:
        return len(self._index)

    def __repr__(self) -> str:
        return f"<probabilities of {len(self)} configurations>"

    def _latex(self, printer: Any) -> str:
        """What `sympy.latex` gives for the probabilities, which is the same as for a dict."""
        return printer._print(dict(self))

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's polynomials do not pickle, but their terms do.
        P = list(self._P)
        for i, x in enumerate(P):
            if isinstance(x, RationalFunction):
                P[i] = x.top.to_dict(), x.bottom.to_dict()
        return {**vars(self), "_P": P}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if not self._field.unknowns:
            return
        ring = fmpq_mpoly_ctx.get(("x", len(self._field.unknowns)))
        P = list(self._P)
        for i, x in enumerate(P):
            if isinstance(x, tuple):
                top, bottom = x
                P[i] = RationalFunction(ring.from_dict(top), ring.from_dict(bottom))
        self._P = P

    def _density(self) -> Any:
        """For each site, the sum of P over the configurations in which it is occupied."""
        # This table has a row of bytes for each configuration.
        keys = np.frombuffer(b"".join(self._index), np.uint8).reshape(len(self), -1)
        P = np.array(self._P, float if self._field.floats else object)
        density = []
        for site in range(1, self._L + 1):
            byte, bit = divmod(site, 8)
            occupied = (keys[:, byte] >> bit & 1) == 1
            density.append(self._field.result(P[occupied].sum()))
        return np.array(density) if self._field.floats else density


class SteadyState:
    """What `solve` returns. Its numbers are floats, or sympy's exact numbers and formulas.

    `sympy.latex(state)` writes its current.
    """

    model: Lattice
    """The lattice that was solved."""
    current: Any
    """The particles that cross a bond in unit time."""
    probabilities: Probabilities
    """A mapping from each configuration, a tuple of occupations, to its probability."""

    def __init__(self, model: Lattice, current: Any, probabilities: Probabilities) -> None:
        self.model, self.current, self.probabilities = model, current, probabilities

    @cached_property
    def density(self) -> Any:
        """The mean occupations of sites 1 to L: an array of floats, or a list of exact values."""
        return self.probabilities._density()

    @cached_property
    def fano(self) -> Any:
        """The Fano factor: the variance of the count over a bond over its mean, at long times.

        It is 1 for a Poisson stream, and the same for every bond. It is computed on first use,
        which takes two or three times as long as `solve` did.
        """
        if len(self.probabilities) == 1:
            raise ValueError("An empty or full ring has no hops to count: choose 0 < N < L.")
        field = self.probabilities._field
        return field.result(_Equation(self.model, field).fano())

    def to_json(self, *, probabilities: bool = True) -> str:
        """The model, the current and the density, with `fano` if it was computed.

        The probabilities stand under keys such as "0110", unless you decline them. Exact numbers
        and formulas are strings that `sympy.sympify` reads.
        """
        values = {"model": self.model, "current": self.current, "density": self.density}
        if "fano" in vars(self):
            values["fano"] = self.fano
        if probabilities:
            pairs = self.probabilities.items()
            values["probabilities"] = {"".join(map(str, C)): P for C, P in pairs}
        return to_json(values)

    def __repr__(self) -> str:
        return f"SteadyState(current={self.current})"

    def _latex(self, printer: Any) -> str:
        """What `sympy.latex` gives for the steady state."""
        return printer._print(self.current)
