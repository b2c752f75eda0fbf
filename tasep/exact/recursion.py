"""The paper's method as an algorithm: the weights f_0, f_1, ... order by order (section 3).

With the generator written Q0 + gamma Q1, order k of the master equation is
Q0 f_k + Q1 f_(k-1) = 0. That fixes f_k away from B. On B it is fixed by the condition that the
next order has a solution: no basin may gain weight.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from tqdm import tqdm

from tasep.exact.blocked import Blocked
from tasep.exact.linear import solver
from tasep.exact.linear.fields import Field, Number
from tasep.exact.linear.lifting import common_denominator
from tasep.exact.states import Moves, ones
from tasep.model import Lattice, Rate
from tasep.progress import progress_bar

# A configuration, its weight, and the slow bonds it can cross.
Entry = tuple[int, Number, tuple[int, ...]]


@dataclass
class Term:
    """The weights f_k, which sum to 1 for k = 0 and to 0 after, and the current they carry."""

    blocked: Sequence[Number]  # by basin
    moving: dict[int, list[Entry]]  # the configurations that are not blocked, by basin
    current: Number  # c_(k+1)
    scale: Number  # the weights are stored multiplied by this


class Recursion:
    """The recursion on one lattice. `slow` gives each slow bond's rate as a multiple of gamma."""

    def __init__(self, model: Lattice, slow: Mapping[int, Rate], field: Field) -> None:
        self.zero, self.moves = field.zero, Moves(model)
        self.slow = {bond: field.number(multiple) for bond, multiple in slow.items()}
        self.B = Blocked(model, self.moves, self.slow)
        self._model, self._field, self._cut = model, field, min(slow)
        self._solver = solver(self.B.chain(), field)

    def terms(self, order: int) -> Iterator[Term]:
        """f_0 to f_(order - 1)."""
        term = self._term(self._solver.steady, {}, 1)
        yield term
        if order == 1:
            return
        regular = {
            bond: (self.moves.flip(bond), self._field.number(self._model.rate(bond)))
            for bond in self._model.bonds
            if bond not in self.slow
        }
        with progress_bar("expanding", None, " states", unit_scale=True) as bar:
            for k in range(1, order):
                bar.set_description(f"order {k + 1} of {order}", refresh=False)
                moving = {
                    basin: self._sweep(basin, source, regular, bar)
                    for basin, source in self._sources(term).items()
                }
                term = self._term(self._on_blocked(moving), moving, term.scale)
                yield term

    def entries(self, term: Term, basin: int) -> list[Entry]:
        """The configurations of one basin that carry weight, the blocked one first."""
        blocked = self.B.configuration(basin), term.blocked[basin], self.B.exits[basin]
        return [blocked, *term.moving.get(basin, [])]

    def _sources(self, term: Term) -> dict[int, dict[int, Number]]:
        """Q1 f_(k-1) by basin: the gains and the losses of the slow hops."""
        sources: dict[int, dict[int, Number]] = defaultdict(lambda: defaultdict(int))
        flips = {bond: self.moves.flip(bond) for bond in self.slow}
        for basin in range(len(self.B)):
            here, there = sources[basin], {}
            for C, weight, exits in self.entries(term, basin):
                for bond in exits:
                    if bond not in there:
                        there[bond] = sources[self.B.after(basin, bond)]
                    flow = weight * self.slow[bond]
                    here[C] -= flow
                    there[bond][C ^ flips[bond]] += flow
        return sources

    def _sweep(
        self,
        basin: int,
        source: Mapping[int, Number],
        regular: Mapping[int, tuple[int, Number]],
        bar: tqdm,
    ) -> list[Entry]:
        """Carry the source down the regular hops, level by level, to the blocked configuration."""
        inflows: dict[int, dict[int, Number]] = defaultdict(dict)
        for C, inflow in source.items():
            inflows[self.moves.level(C, self._cut)][C] = inflow
        bottom = self.moves.level(self.B.configuration(basin), self._cut)
        allowed, slow, entries = self.moves.allowed, self.B.mask, []
        exits: dict[int, tuple[int, ...]] = {}
        for level in range(min(inflows, default=bottom), bottom):
            here, below = inflows.pop(level), inflows[level + 1]
            for C, inflow in here.items():
                bonds = allowed(C)
                crossable = bonds & slow
                bonds ^= crossable
                hops, A0 = [], 0
                while bonds:  # `ones`, unrolled: this loop is most of the time spent
                    bond = bonds.bit_length() - 1
                    bonds ^= 1 << bond
                    hops.append(hop := regular[bond])
                    A0 += hop[1]
                weight = inflow / A0
                for flip, rate in hops:
                    after = C ^ flip
                    below[after] = below.get(after, 0) + weight * rate
                if crossable not in exits:
                    exits[crossable] = tuple(ones(crossable))
                entries.append((C, weight, exits[crossable]))
            bar.update(len(here))
        return entries

    def _on_blocked(self, moving: Mapping[int, list[Entry]]) -> list[Number]:
        """Solve (39) for f_k on B, and choose the solution with which f_k sums to 0."""
        minus_h, total = [self.zero] * len(self.B), self.zero
        for basin, entries in moving.items():
            ready: dict[int, Number] = defaultdict(int)
            for _, weight, exits in entries:
                total += weight
                for bond in exits:
                    ready[bond] += weight
            for bond, weight in ready.items():
                minus_h[basin] += weight * self.slow[bond]
                minus_h[self.B.after(basin, bond)] -= weight * self.slow[bond]
        f = self._solver.solve(minus_h)
        total += sum(f)
        return [x - total * f0 for x, f0 in zip(f, self._solver.steady, strict=True)]

    def _term(
        self, blocked: Sequence[Number], moving: dict[int, list[Entry]], scale: Number
    ) -> Term:
        if self._field.kind == "exact" and len(blocked) > 1:
            # Solving on B brings a huge denominator. Taken out here, it costs no gcd in each sum.
            factor = common_denominator(blocked)
            blocked, scale = [w * factor for w in blocked], scale * factor
            for entries in moving.values():
                entries[:] = [(C, w * factor, exits) for C, w, exits in entries]
        cut = self._cut
        ready = sum(w for w, exits in zip(blocked, self.B.exits, strict=True) if cut in exits)
        ready += sum(w for entries in moving.values() for _, w, exits in entries if cut in exits)
        return Term(blocked, moving, self.slow[cut] * ready / scale, scale)
