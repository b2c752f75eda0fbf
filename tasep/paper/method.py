"""Section 3, definition by definition, on the graph of a small lattice's configurations."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy
from sympy import Expr
from sympy.polys.matrices import DomainMatrix

from tasep.exact.plumbing import counting, limits
from tasep.model import Configuration, Lattice, as_integer, as_lattice, slow_bonds

MOST_CONFIGURATIONS = 1024
MOST_BLOCKED = 128

Weights = dict[Configuration, Expr]


class Path(NamedTuple):
    """A backward path C, C_1, ..., C_n, C' of (31), whose last step alone is slow."""

    configurations: tuple[Configuration, ...]
    """The configurations along the path."""
    weight: Expr
    """The path's factor, which is its term in the sum (31)."""


class Method:
    """The paper's method on one lattice, with `gamma` as the small rate.

    Wherever a configuration is asked for, text such as "○●●|○○|" or "01100" will do. `effort`
    multiplies the limits on the lattice's size.
    """

    def __init__(self, model: Lattice, gamma: sympy.Symbol, *, effort: float = 1) -> None:
        self.model: Lattice = as_lattice(model)
        """The lattice."""
        _, self._slow_bonds = slow_bonds(model, gamma)
        _check_size(model, sorted(self._slow_bonds), effort)

        self.regular: dict[Configuration, Weights] = {C: {} for C in model.configurations()}
        """For each configuration, those one regular hop on, with the rate W of that hop."""
        self.slow: dict[Configuration, Weights] = {C: {} for C in self.regular}
        """The same for the slow hops, with their rates in units of gamma."""
        self._regular_into: dict[Configuration, Weights] = defaultdict(dict)
        self._slow_into: dict[Configuration, Weights] = defaultdict(dict)
        self._list_hops()

        self.B = [C for C in self.regular if not self.regular[C]]
        """The blocked configurations."""
        self._A0 = {C: sympy.Add(*hops.values()) for C, hops in self.regular.items()}
        self._A_gamma = {C: sympy.Add(*hops.values()) for C, hops in self.slow.items()}

        # These two are filled as they are asked for.
        self._f: list[Weights] = []
        self._lambdas: dict[Configuration, Weights] = {}

    def _list_hops(self) -> None:
        """Enter every hop twice: under the configuration it leaves, and under the one it makes."""
        rates = {}
        for bond in self.model.bonds:
            rate = self._slow_bonds.get(bond, self.model.rate(bond))
            rates[bond] = sympy.nsimplify(rate, rational=True)

        for C in self.regular:
            for bond, after in self.model.hops(C):
                W = rates[bond]
                if bond in self._slow_bonds:
                    self.slow[C][after] = self._slow_into[after][C] = W
                else:
                    self.regular[C][after] = self._regular_into[after][C] = W

    def text(self, C: Configuration | str) -> str:
        """`C` written like ○●●|○○|, with a wall on each slow bond."""
        return self.model.text(self.configuration(C), self._slow_bonds)

    def configuration(self, C: Configuration | str) -> Configuration:
        """`C` as a tuple of occupations."""
        symbols = {"○": 0, "●": 1, "0": 0, "1": 1}
        found = tuple(symbols.get(str(x), -1) for x in C if x not in ("|", " "))
        if found not in self.regular:
            example = self.text(self.B[0])
            raise ValueError(f"{C!r} is not a configuration of this lattice. One is {example}.")
        return found

    def A0(self, C: Configuration | str) -> Expr:
        """The total rate of the regular hops out of C."""
        return self._A0[self.configuration(C)]

    def A_gamma(self, C: Configuration | str) -> Expr:
        """(16): the number of slow hops out of C. A hop at 2 gamma counts twice."""
        return self._A_gamma[self.configuration(C)]

    def paths(self, C: Configuration | str, end: Configuration | str) -> Iterator[Path]:
        """The backward paths from C, not blocked, to `end`, with their factors in (31)."""
        C, end = self.configuration(C), self.configuration(end)
        if end not in self._lambda(C):
            return
        if end in self._slow_into[C]:
            W = self._slow_into[C][end]
            yield Path((C, end), W / self.A0(C))
        for before, W in self._regular_into[C].items():
            for rest, weight in self.paths(before, end):
                yield Path((C, *rest), W / self.A0(C) * weight)

    def lambda_(self, C: Configuration | str, end: Configuration | str) -> Expr:
        """(31): the sum of the factors of `paths(C, end)`."""
        by_end = self._lambda(self.configuration(C))
        return by_end.get(self.configuration(end), sympy.S.Zero)

    def kappa(self, C: Configuration | str, end: Configuration | str) -> Expr:
        """(17), for C and `end` in B, with the rate W of the regular hop restored."""
        C, end = self._in_B(C, "kappa"), self.configuration(end)
        direct = self._slow_into[C].get(end, 0)
        regular_hops = self._regular_into[C].items()
        indirect = [W * self.lambda_(before, end) for before, W in regular_hops]
        return tidy(sympy.Add(direct, *indirect))

    def S(self, k: int, C: Configuration | str) -> set[Configuration]:
        """S_k(C): where backward paths from C end, if f_k can be non-zero there."""
        return set(self._ends(self.configuration(C))) & self._reached(k)

    def V(self, k: int, C: Configuration | str) -> set[Configuration]:
        """V_k(C): what the backward paths from C to S_k(C) visit, without their two ends."""
        C, ends = self.configuration(C), self.S(k, C)
        visited = self._behind(C) - {C}
        return {D for D in visited if not ends.isdisjoint(self._lambda(D))}

    def f(self, k: int) -> Weights:
        """f_k of every configuration. The free constants make f_0 sum to 1 and the others to 0."""
        while len(self._f) <= as_integer(k, "k", 0):
            order = len(self._f)
            moving = {C: self._moving(order, C) for C in self.regular if self.regular[C]}
            self._f.append(moving | self._blocked(order, moving))
        return dict(self._f[k])

    def h(self, k: int, C: Configuration | str) -> Expr:
        """(36) and (40): the right-hand side of the equation for f_k at the blocked C."""
        return self._h(k, self._in_B(C, "h"), self.f(k))

    def printed_37(self, k: int, C: Configuration | str) -> Expr:
        """f_k(C) by (37) as printed, which takes the loss term at C alone. See docs/errata.md."""
        C, f = self.configuration(C), self.f(k - 1)
        gain = self._gain(C, f)
        loss = self.A_gamma(C) / self.A0(C) * f[C]
        return tidy(gain - loss)

    def _moving(self, k: int, C: Configuration) -> Expr:
        """f_k(C) off B, by (12), (14) and (37), with each loss carried along the paths to C."""
        if k == 0:
            return sympy.S.Zero
        f = self._f[k - 1]
        carried = self._carried(C).items()
        losses = [weight * self._A_gamma[D] * f[D] for D, weight in carried]
        return tidy(self._gain(C, f) - sympy.Add(*losses))

    def _gain(self, C: Configuration, f: Weights) -> Expr:
        """The first term of (37): the sum of lambda(C, C') f(C') over all C'."""
        terms = [weight * f[end] for end, weight in self._lambda(C).items()]
        return sympy.Add(*terms)

    def _in_B(self, C: Configuration | str, name: str) -> Configuration:
        """`C` as a tuple, if it is blocked. `name` is the function that needs it to be."""
        C = self.configuration(C)
        if self.regular[C]:
            raise ValueError(f"{self.text(C)} is not blocked: {name} is defined only on B.")
        return C

    def _h(self, k: int, C: Configuration, f: Weights) -> Expr:
        """h_k(C), from the weights `f` of order k off B."""
        ends = self._ends(C)
        gains = [ends[D] * f[D] for D in self.S(k, C) if self.regular[D]]
        losses = [self.A_gamma(D) * f[D] for D in self.V(k, C)]
        return tidy(sympy.Add(*gains) - sympy.Add(*losses))

    def _blocked(self, k: int, moving: Weights) -> Weights:
        """f_k on B, by (21), (35) or (39), from the weights `moving` of order k off B."""
        # Each row holds an equation's coefficients, and then its right-hand side.
        rows = []
        for i, C in enumerate(self.B[:-1]):
            ends = self._ends(C)
            row = [-ends.get(D, 0) for D in self.B]
            row[i] += self.A_gamma(C)
            rows.append([*row, self._h(k, C, moving)])

        # The last equation follows from the others, so the normalisation takes its place.
        total = 1 if k == 0 else 0
        total_on_B = total - sympy.Add(*moving.values())
        rows.append([1] * len(self.B) + [total_on_B])

        system = DomainMatrix.from_Matrix(sympy.Matrix(rows)).to_field()
        reduced, _ = system.rref()
        solution = reduced.to_Matrix()[:, -1]
        return dict(zip(self.B, solution, strict=True))

    def _lambda(self, C: Configuration) -> Weights:
        """lambda(C, C') for every C' at which a backward path from C ends."""
        if not self.regular[C]:
            raise ValueError(f"{self.text(C)} is blocked: lambda starts from one that is not.")
        if C not in self._lambdas:
            total: Weights = defaultdict(int)
            for D, weight in self._carried(C).items():
                for end, W in self._slow_into[D].items():
                    total[end] += weight * W
            self._lambdas[C] = dict(total)
        return self._lambdas[C]

    def _carried(self, C: Configuration) -> Weights:
        """For each D, the weight of the regular backward paths from C to D, 1/A0(D) included."""
        # All regular paths between two configurations are equally long. So the paths can be
        # followed together, one step at a time, and each D is met only once.
        carried = {}
        front = {C: sympy.S.One}
        while front:
            behind: Weights = defaultdict(int)
            for D, weight in front.items():
                carried[D] = weight / self._A0[D]
                for before, W in self._regular_into[D].items():
                    behind[before] += carried[D] * W
            front = behind
        return carried

    def _behind(self, C: Configuration) -> set[Configuration]:
        """C, and all that regular backward moves reach from it."""
        seen, front = {C}, {C}
        while front:
            front = _one_step(front, self._regular_into)
            seen |= front
        return seen

    def _ends(self, C: Configuration) -> Weights:
        """Where the backward paths from C end, with the rate of that slow hop."""
        ends: Counter = Counter()
        for D in self._behind(C):
            ends.update(self._slow_into[D])
        return ends

    def _reached(self, k: int) -> set[Configuration]:
        """The configurations within k slow hops of B. f_k vanishes on all others."""
        seen = set(self.B)
        for _ in range(as_integer(k, "k", 0)):
            # Make one more slow hop, and then any number of regular ones.
            front = _one_step(seen, self.slow) - seen
            while front:
                seen |= front
                front = _one_step(front, self.regular) - seen
        return seen


def _one_step(starts: set[Configuration], hops: dict[Configuration, Weights]) -> set[Configuration]:
    """All that one of the `hops` leads to from any of the `starts`."""
    reached: set[Configuration] = set()
    for C in starts:
        reached.update(hops[C])
    return reached


def _check_size(model: Lattice, slow: list[int], effort: float) -> None:
    """Refuse a lattice with too many configurations, or too many blocked ones."""

    def check(count: float, limit: int, what: str) -> None:
        cause = f"Following the paper step by step would take more than {limit} {what}"
        limits.check(count, limit, effort, cause, "Choose a smaller lattice, or use expand")

    check(counting.count_configurations(model), MOST_CONFIGURATIONS, "configurations")
    check(counting.count_blocked(model, slow), MOST_BLOCKED, "blocked ones")


def tidy(x: Any) -> Expr:
    """`x` as one fraction in lowest terms."""
    x = sympy.sympify(x)
    return x if x.is_Rational else sympy.cancel(x)
