"""Appendix B: each intermediate sum on the way to c_2 for alpha = r and a slow site at k.

The symbols are the appendix's. C_m is the blocked configuration with a queue of m particles. J_0
holds the configurations that a particle can enter, and J_k those in which one can cross the slow
site. `_Sums` adds up the weights f_1, and the four functions after it follow the text in order.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Rational

from tasep.model import Configuration, Open, as_integer
from tasep.paper.method import Method

HALF = Rational(1, 2)

# For each equation: its name, its left side and its right side.
Equations = Iterator[tuple[str, Any, Any]]


class Step(NamedTuple):
    """One equation of the appendix."""

    left: Expr
    """The left side, summed over configurations."""
    right: Expr
    """The right side, as printed."""


def appendix_b(k: int, *, after: int = 2, beta: Any = 1) -> dict[str, Step]:
    """The appendix's equations for a slow site at k, with `after` more sites on the lattice.

    The keys name the equations, such as "B.4" or "B.7, m=1", in the order of the text. Misprints
    are read as docs/errata.md corrects them.
    """
    k = as_integer(k, "k", 2)
    L = k + as_integer(after, "after", 2)
    r = sympy.Symbol("r")
    method = Method(Open(L, {k: r}, alpha=r, beta=beta), r, effort=4)
    sums = _Sums(method, k)

    steps = {}
    for part in (_split_c2, _eliminate_blocked, _eliminate_h1, _evaluate_difference):
        for name, left, right in part(sums):
            steps[name] = Step(sympy.cancel(left), sympy.cancel(right))
    return steps


class _Sums:
    """The weights f_1 on one lattice, and the sums of them that several equations share."""

    def __init__(self, method: Method, k: int) -> None:
        self.k = k
        # `Method` makes f_0 sum to 1, whereas the appendix takes f_0 = 1 on each C_m.
        b_0 = k + 1
        self.f1 = {C: b_0 * weight for C, weight in method.f(1).items()}

        self.B = set(method.B)
        self.J_0 = {C for C in self.f1 if C[0] == 0}
        self.J_k = {C for C in self.f1 if C[k - 1] == 1 and C[k] == 0}
        self.not_J_k = set(self.f1) - self.J_k

        # These two lists hold f_1(C_m) and h_1(C_m), for m = 0 to k.
        queues = sorted(self.B, key=sum)
        self.f1_blocked = [self.f1[C] for C in queues]
        self.h1 = [b_0 * method.h(1, C) for C in queues]

        # (B.5) and (B.6) define these two lists, a_1^(0)(m) and a_1^(k)(m).
        self.a_0 = self.off_B_by_m(self.J_0)
        self.a_k = self.off_B_by_m(self.J_k)

        # c_2 comes from the recursion under (5), so that it rests on no line of the appendix.
        a_1 = self.over(self.J_k)
        b_1 = self.over(self.f1)
        c_1 = Rational(k, b_0)
        self.c2 = (a_1 - c_1 * b_1) / b_0

    def over(self, configurations: Iterable[Configuration]) -> Expr:
        """The sum of f_1 over the configurations."""
        return sympy.Add(*(self.f1[C] for C in configurations))

    def off_B(self, configurations: set[Configuration]) -> Expr:
        """The sum of f_1 over those of the configurations that are not blocked."""
        return self.over(configurations - self.B)

    def off_B_by_m(self, configurations: set[Configuration]) -> list[Expr]:
        """The same sum, split by the number m = 0 to k of particles on sites 1 to k."""
        by_m = [sympy.S.Zero] * (self.k + 1)
        for C in configurations - self.B:
            m = sum(C[: self.k])
            by_m[m] += self.f1[C]
        return by_m

    def weighted(self, by_m: list[Expr]) -> Expr:
        """The sum of (k - m) by_m[m], for m = 1 to k - 1."""
        k = self.k
        return sum((k - m) * by_m[m] for m in range(1, k))

    def weighted_h1(self) -> Expr:
        """The last of the three sums in (B.4), with its factor 1/2."""
        k = self.k
        return HALF * sum((k - i) * (k - i + 1) * self.h1[i] for i in range(k))


def _split_c2(sums: _Sums) -> Equations:
    """Up to (B.2): c_2 is made of two sums, and each splits into a part on B and a part off it."""
    k = sums.k
    inside = sums.over(sums.J_k)
    outside = sums.over(sums.not_J_k)
    yield "c2 from J_k", sums.c2, (inside - k * outside) / (k + 1) ** 2

    # The empty lattice C_0 is the only blocked configuration outside J_k.
    f1_empty, *f1_queues = sums.f1_blocked
    yield "B.1", outside, f1_empty + sums.off_B(sums.not_J_k)
    yield "B.2", inside, sum(f1_queues) + sums.off_B(sums.J_k)


def _eliminate_blocked(sums: _Sums) -> Equations:
    """(B.3) and (B.4): solve for f_1 on B in terms of h_1, and put the solution into c_2."""
    k, f1, h1 = sums.k, sums.f1_blocked, sums.h1
    yield "B.3, m=0", f1[0], f1[1] + h1[0]
    for m in range(1, k):
        neighbours = f1[m - 1] + f1[m + 1]
        yield f"B.3, m={m}", 2 * f1[m], neighbours + h1[m]
    yield f"B.3, m={k}", f1[k], f1[k - 1] + h1[k]

    # The two lines after (B.3) give its solution, and the sum of that over C_1 to C_k.
    for m in range(1, k + 1):
        drop = sum(i * h1[m - i] for i in range(1, m + 1))
        yield f"f1(C_{m})", f1[m], f1[0] - drop
    yield "f1 over B in J_k", sum(f1[1:]), k * f1[0] - sums.weighted_h1()

    # f_1(C_0) cancels from c_2.
    inside = sums.off_B(sums.J_k)
    outside = sums.off_B(sums.not_J_k)
    bracket = inside - k * outside - sums.weighted_h1()
    yield "B.4", sums.c2, bracket / (k + 1) ** 2


def _eliminate_h1(sums: _Sums) -> Equations:
    """(B.5) to (B.10): write the three sums of (B.4) in terms of a_1^(0)(m) and a_1^(k)(m)."""
    k, a_0, a_k = sums.k, sums.a_0, sums.a_k
    yield "B.5 at m=k", a_0[k], 0
    yield "B.6 at m=0", a_k[0], 0
    yield "B.6 at m=k", a_k[k], 0

    # With those zeros, the three lines of (B.7) are one balance of the slow hops.
    for m in range(k):
        gain = a_k[m + 1]
        if m > 0:
            gain += a_0[m - 1]
        loss = a_k[m] + a_0[m]
        yield f"B.7, m={m}", sums.h1[m], gain - loss

    total_a_k = sum(a_k[1:k])
    difference = sums.weighted(a_0) - sums.weighted(a_k)
    yield "B.8", sums.off_B(sums.J_k), total_a_k
    yield "B.9", sums.weighted_h1(), -k * a_0[0] + total_a_k - difference
    yield "B.10", sums.off_B(sums.not_J_k), a_0[0] + 5 * HALF * (k - 1)

    # Once these three are put into (B.4), only the difference is left to find.
    bracket = -5 * HALF * k * (k - 1) + difference
    yield "c2 after B.10", sums.c2, bracket / (k + 1) ** 2


def _evaluate_difference(sums: _Sums) -> Equations:
    """(B.11) to (B.14): find the difference a_1^(0)(m) - a_1^(k)(m), and with it c_2."""
    k = sums.k
    # A configuration that lies in both J_0 and J_k cancels from the difference.
    only_J_0 = sums.off_B_by_m(sums.J_0 - sums.J_k)
    only_J_k = sums.off_B_by_m(sums.J_k - sums.J_0)
    for m in range(1, k):
        yield f"B.11, m={m}", sums.a_0[m] - sums.a_k[m], only_J_0[m] - only_J_k[m]

    first_sum = Rational((k - 2) * (7 * k - 1), 4) + HALF ** (k - 1)
    yield "first sum of B.11", sums.weighted(only_J_0), first_sum

    # The second sum has two kinds of configuration. In the first, a particle has just entered and
    # the weight is 1. In the second, a particle has left the full queue and its hole is inside it.
    just_entered = sum(k - m for m in range(2, k))
    hole_in_queue = k - 5 * HALF + HALF ** (k - 1)
    yield "B.12", sums.weighted(only_J_k), just_entered + hole_in_queue

    # For k > 2, the term m = k - 1 also holds a weight 1 of the first kind, which (B.13) omits.
    counted_already = 1 if k > 2 else 0
    yield "B.13", only_J_k[k - 1] - counted_already, hole_in_queue

    yield "B.14", sums.c2, Rational(-(k - 1) * (5 * k + 8), 4 * (k + 1) ** 2)
