"""The two exact solvers for a `Chain`: sparse elimination, and lifting for a dense system."""

import heapq
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count

from flint import fmpq, fmpq_mat, fmpz, nmod_mat

from tasep._support.progress import progress_bar
from tasep.exact.linear import Chain
from tasep.exact.linear.fields import Number

SparseRow = dict[int, fmpz]


class Elimination:
    """Removes the states one by one, least connected first, passing their flow on.

    It suits rational functions, and long thin chains of fractions.
    """

    def __init__(self, chain: Chain, one: Number) -> None:
        n = len(chain.levels)
        self._zero = one - one
        # The rate from i to j is both `_out[i][j]` and `_into[j][i]`.
        self._out: list[dict[int, Number]] = [{} for _ in range(n)]
        self._into: list[dict[int, Number]] = [{} for _ in range(n)]
        for i, j, rate in zip(chain.sources, chain.targets, chain.rates, strict=True):
            self._connect(i, j, rate)

        # A state's cost is the number of hops that its removal makes. The heap's costs may be out
        # of date, so a state that has become dearer is put back.
        self._removed: list[tuple[int, Number]] = []  # each with its exit rate at the time
        heap = [(0, s) for s in range(n)]
        with progress_bar("eliminating", n, "state") as bar:
            while len(heap) > 1:
                listed_cost, s = heapq.heappop(heap)
                cost = len(self._out[s]) * len(self._into[s])
                if cost > listed_cost:
                    heapq.heappush(heap, (cost, s))
                else:
                    self._remove(s)
                    bar.update()

        weights = self._substitute([self._zero] * n, last=one)
        total = sum(weights)
        self.steady = [w / total for w in weights]

    def solve(self, b: Sequence[Number]) -> Sequence[Number]:
        """One solution of G x = b, where b sums to 0."""
        # Each removed state passes on its part of b, in the same shares as it did its flow.
        b = list(b)
        for s, _ in self._removed:
            for j, share in self._out[s].items():
                b[j] += b[s] * share
        return self._substitute(b, last=self._zero)

    def _connect(self, i: int, j: int, rate: Number) -> None:
        """Add `rate` to the hop from i to j. A hop from a state to itself changes nothing."""
        if i != j:
            total = self._out[i].get(j, 0) + rate
            self._out[i][j] = self._into[j][i] = total

    def _remove(self, s: int) -> None:
        """Replace each pair of hops i → s → j by one from i to j.

        State s keeps its own two dicts, with its rates out turned into shares of their sum.
        """
        out, into = self._out[s], self._into[s]
        exit_rate = sum(out.values())
        for j in out:
            del self._into[j][s]
            out[j] /= exit_rate
        for i, rate in into.items():
            del self._out[i][s]
            for j, share in out.items():
                self._connect(i, j, rate * share)
        self._removed.append((s, exit_rate))

    def _substitute(self, b: Sequence[Number], last: Number) -> list[Number]:
        """Put the states back in reverse order, given the weight `last` of the one that stayed."""
        x = [last] * len(b)
        for s, exit_rate in reversed(self._removed):
            inflow = sum(x[i] * rate for i, rate in self._into[s].items())
            x[s] = (inflow - b[s]) / exit_rate
        return x


class Dense:
    """Solves a chain with fractions as rates, by clearing them and using `IntegerSystem`.

    The cost of that follows the size of the answer, and not the size of the steps to it.
    """

    def __init__(self, chain: Chain) -> None:
        n = len(chain.levels)
        # `_G` is the generator times `_scale`, which makes its entries whole.
        self._scale = common_denominator(chain.rates)
        self._G: list[SparseRow] = [{} for _ in range(n)]
        for i, j, rate in zip(chain.sources, chain.targets, chain.rates, strict=True):
            whole = (rate * self._scale).p
            self._G[j][i] = self._G[j].get(i, 0) + whole
            self._G[i][i] = self._G[i].get(i, 0) - whole

        # The last equation follows from the others, so the normalisation takes its place.
        self._G[-1] = dict.fromkeys(range(n), fmpz(1))
        self._system = IntegerSystem(self._G)
        zeros = [fmpq(0)] * (n - 1)
        self.steady = self._system.solve([*zeros, fmpq(1)])

    def solve(self, b: Sequence[Number]) -> Sequence[Number]:
        """The solution of G x = b that sums to 0."""
        scaled = [x * fmpq(self._scale) for x in b[:-1]]
        if all(isinstance(x, fmpq) for x in scaled):
            return self._system.solve([*scaled, fmpq(0)])

        # Lifting cannot take symbols in b, so use the inverse. Its last column would multiply 0.
        solution = []
        for row in self._inverse().tolist():
            solution.append(sum(g * x for g, x in zip(row[:-1], scaled, strict=True)))
        return solution

    def _inverse(self) -> fmpq_mat:
        matrix = fmpq_mat(len(self._G), len(self._G))
        _fill(matrix, self._G)
        return matrix.inv()


class IntegerSystem:
    """An invertible matrix A of integers, each row given as {column: entry}.

    It solves by p-adic lifting (J. D. Dixon, Numer. Math. 40, 137, 1982). FLINT has this too, but
    starts afresh for each b, which makes `expand` about twice as slow, and cannot be interrupted.
    Here A is inverted once, modulo a prime, and each pass of a short loop adds one digit of x in
    that base.
    """

    def __init__(self, rows: Sequence[SparseRow]) -> None:
        self._rows = rows
        for prime in _large_primes():
            matrix = nmod_mat(len(rows), len(rows), prime)
            _fill(matrix, rows)
            try:
                self._prime, self._inverse = prime, matrix.inv()
                return
            except ZeroDivisionError:  # the prime divides the determinant
                continue

    def solve(self, b: Sequence[fmpq]) -> list[fmpq]:
        """The x with A x = b."""
        scale = common_denominator(b)
        whole = [(entry * scale).p for entry in b]

        # Throughout, A x + modulus * residual = whole. So x is right modulo `modulus`.
        x = [fmpz(0)] * len(b)
        residual, modulus = whole, fmpz(1)
        next_trial = 2
        with progress_bar("solving exactly", None, " passes") as bar:
            for passes in count(1):
                digits, residual = self._next_digits(residual)
                x = [old + modulus * digit for old, digit in zip(x, digits, strict=True)]
                modulus *= self._prime
                bar.update()

                # Now and then, see whether x has enough digits to give the fractions.
                if passes == next_trial:
                    next_trial += next_trial // 4 + 1
                    tops, bottom = _fractions(x, modulus)
                    if tops and self._times(tops) == [bottom * entry for entry in whole]:
                        break
        return [fmpq(top, bottom * scale) for top in tops]

    def _next_digits(self, residual: list[fmpz]) -> tuple[list[int], list[fmpz]]:
        """The solution for `residual` modulo the prime, and the residual for the digits after."""
        column = self._inverse * nmod_mat(len(residual), 1, residual, self._prime)
        digits = [int(digit) for digit in column.entries()]
        pairs = zip(residual, self._times(digits), strict=True)
        return digits, [(wanted - made) // self._prime for wanted, made in pairs]

    def _times(self, x: Sequence[int | fmpz]) -> list[fmpz]:
        """The product A x."""
        product = []
        for row in self._rows:
            terms = (entry * x[j] for j, entry in row.items())
            product.append(sum(terms, fmpz(0)))
        return product


def _large_primes() -> Iterator[int]:
    """The primes below 2^59, from the largest down. Each fits into one machine word."""
    return (n for n in count(2**59, -1) if fmpz(n).is_prime())


def _fill(matrix: nmod_mat | fmpq_mat, rows: Sequence[SparseRow]) -> None:
    """Copy the sparse `rows` into a dense matrix of zeros."""
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = entry


def common_denominator(fractions: Sequence[fmpq]) -> fmpz:
    """The least number that makes them all whole."""
    return reduce(fmpz.lcm, (x.q for x in fractions), fmpz(1))


def _fractions(x: Sequence[fmpz], modulus: fmpz) -> tuple[list[fmpz], fmpz]:
    """Small numerators over one small denominator that equal x modulo `modulus`.

    The list is empty if there are none.
    """
    half = modulus // 2
    bound = half.isqrt()
    bottom = fmpz(1)
    for entry in x:
        bottom *= _denominator(entry * bottom % modulus, modulus, bound)
        if bottom > bound:
            return [], bottom
    # A numerator may be negative, so take the remainder that lies nearest to 0.
    return [(entry * bottom + half) % modulus - half for entry in x], bottom


def _denominator(residue: fmpz, modulus: fmpz, bound: fmpz) -> fmpz:
    """The denominator of a fraction that equals `residue`, with a numerator of at most `bound`."""
    # This is Euclid's algorithm, stopped halfway. Throughout, b = t * residue modulo `modulus`.
    a, b = modulus, residue
    s, t = fmpz(0), fmpz(1)
    while b > bound:
        quotient, remainder = divmod(a, b)
        a, b = b, remainder
        s, t = t, s - quotient * t
    return abs(t)
