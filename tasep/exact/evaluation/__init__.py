"""`Series.evaluate`: the current at a value of the small rate, with its error or a warning.

The error adds in quadrature the missing terms (`sums.py`) and what the terms cannot see
(`surroundings.py`). It uses no random numbers, and never changes the value.
"""

import math
import warnings
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import sympy

from tasep.exact.evaluation import sums
from tasep.exact.evaluation.surroundings import Risk, Surroundings
from tasep.exact.lightcone import Window
from tasep.model import as_rate, symbols_in

ROUNDING = 1e-15  # the relative error of one term
# Where the multiples of r differ widely, the missing terms may be larger by UNEQUAL times their
# estimate. At most LARGEST_JUMP of the first term is added, since a larger tail is wide enough.
UNEQUAL = 4
LARGEST_JUMP = 0.01
LIMITING = 0.5  # what may change the current by this share is said to limit it


class Estimate(NamedTuple):
    """The current by a series, and an estimate of its error: two floats, or two arrays."""

    value: Any
    """The sum of the series."""
    error: Any
    """Its estimated error, which is infinite where the series is no guide."""


class Estimator:
    """A series of the current, with what is needed to judge it at any value."""

    def __init__(self, whole: Window, r: sympy.Symbol, coefficients: list[Any]) -> None:
        _refuse_symbols(*coefficients)
        self._r = r
        self._c = [sympy.N(c, 20) for c in coefficients]
        # A symbol outside the light cone is not in the coefficients, but its site may yet limit
        # the current. The surroundings cannot be judged then.
        rates = {**whole.model.bond_rates, **whole.slow}
        self._unknown = _names(*rates.values())
        with np.errstate(all="ignore"):
            self._surroundings = None if self._unknown else Surroundings(whole)

    def evaluate(self, value: Any, pade: bool) -> Estimate:
        """The estimate at a number or an array, with one warning for all that fails."""
        given = np.asarray(value, object)
        values, errors = np.zeros(given.shape), np.zeros(given.shape)
        failed: dict[str, list[float]] = defaultdict(list)
        for i, entry in np.ndenumerate(given):
            x = self._number(entry)
            with np.errstate(all="ignore"):  # an overflow ends as a warning of our own
                values[i], errors[i], causes = self._at(x, pade)
            for cause in causes:
                failed[cause].append(x)
        if failed:
            warnings.warn(self._warning(failed), RuntimeWarning, stacklevel=3)
        return Estimate(values, errors) if given.ndim else Estimate(float(values), float(errors))

    def _number(self, value: Any) -> float:
        """A value of the small rate as a float. Unlike other rates, it may be 0."""
        if np.ndim(value) == 0 and value in (0, 0.0, "0"):
            return 0.0
        x = as_rate(value, str(self._r))
        _refuse_symbols(x)
        return float(x)

    def _at(self, x: float, pade: bool) -> tuple[float, float, list[str]]:
        """The value at r = x, its error, and the causes if that is infinite."""
        terms = [float(c * sympy.Float(x) ** k) for k, c in enumerate(self._c, 1)]
        if terms[0] == 0:
            return 0.0, 0.0, []
        plain, rational = sum(terms), sums.pade(terms)
        value = rational if pade else plain
        surroundings = self._surroundings
        if surroundings is None:
            return value, math.inf, [f"the current may be limited by the unknown {self._unknown}"]

        # First estimate the terms that are missing.
        least_ratio = _least_ratio(terms, x, surroundings)
        tail = _tail(terms, least_ratio, rational - plain, pade)
        # A faster slow bond shows first in some later term, and its terms then grow in jumps.
        jump = UNEQUAL * surroundings.inequality**2 * tail
        tail += min(jump, LARGEST_JUMP * terms[0])

        # Then judge the rest of the lattice, at the largest current j that is likely.
        j = _ceiling(terms, surroundings.lags)
        most_by_sums = max(plain, rational) + tail
        if 0 < most_by_sums < j and _still_rising(terms, rational):
            j = most_by_sums
        risks = list(surroundings.risks(x, float(self._c[0]), j, len(terms)))

        rounding = ROUNDING * sum(map(abs, terms))
        unseen = [j * risk.share for risk in risks]
        error = math.hypot(tail, rounding, *unseen)
        if error < value and all(risk.share < LIMITING for risk in risks):
            return value, error, []
        return value, math.inf, _causes(tail, least_ratio, j, risks)

    def _warning(self, failed: dict[str, list[float]]) -> str:
        """The text of the warning, from the values of r at which each cause applies."""
        sentences = []
        for cause, xs in failed.items():
            where = f"{min(xs):g}"
            if min(xs) < max(xs):
                where += f" to {max(xs):g}"
            sentences.append(f"At {self._r} = {where} {cause}.")
        remedy = "give every rate a number" if self._unknown else "use a smaller value"
        return f"{' '.join(sentences)} The series is no guide there: {remedy}, or simulate."


def _least_ratio(terms: list[float], x: float, surroundings: Surroundings) -> float:
    """The least ratio to expect from one term to the next, to judge by the rates alone.

    One term shows no ratio, and a few may be small by accident. The ratio is about the rate of a
    slow bond times the time for which its neighbours keep it shut.
    """
    slow_rate = terms[0] if len(terms) == 1 else surroundings.largest_multiple * x / 2
    return slow_rate * max(surroundings.lags)


def _tail(terms: list[float], least_ratio: float, disagreement: float, pade: bool) -> float:
    """What the sum misses, to judge by its terms and by how far the two kinds of sum disagree."""
    geometric = sums.remainder(sums.without_noise(terms, least_ratio), least_ratio)
    if pade:
        return min(geometric + abs(disagreement), sums.pade_remainder(terms))
    return max(geometric, abs(disagreement))


def _ceiling(terms: list[float], lags: list[float]) -> float:
    """A bound on the current. Since 1/j is convex in 1/r, it lies above its asymptote."""
    first = terms[0]
    if len(terms) > 1:
        return first / (1 + max(0, -terms[1] / first))
    if len(lags) == 1:  # for a lone slow bond, its lag stands in for the second term
        return first / (1 + first * lags[0])
    return first


def _still_rising(terms: list[float], rational: float) -> bool:
    """Whether the Padé sum, now `rational`, was lower at 0.9 r, as a true current would be."""
    earlier = [term * 0.9**k for k, term in enumerate(terms, 1)]
    return sums.pade(earlier) < rational


def _causes(tail: float, least_ratio: float, j: float, risks: list[Risk]) -> list[str]:
    """What made an error too large to be of use."""
    causes = []
    if risks:
        # Among the risks that limit the current, the most heavily loaded is the worst.
        worst = max(risks, key=lambda risk: (min(risk.share, LIMITING), risk.load))
        if worst.share >= LIMITING or j * worst.share > tail:
            causes.append(worst.cause)
    if math.isinf(tail) and least_ratio >= 1:
        causes.append("the slow bonds are no longer slow beside their neighbours")
    elif math.isinf(tail) or not causes:
        causes.append("the terms have stopped shrinking, or shrink too slowly")
    return causes


def _names(*values: Any) -> str:
    """The names of the symbols in the values, as text such as "p, q". It is empty for none."""
    names: set[str] = set()
    for value in values:
        names.update(map(str, symbols_in(value)))
    return ", ".join(sorted(names))


def _refuse_symbols(*values: Any) -> None:
    names = _names(*values)
    if names:
        raise ValueError(f"evaluate needs numbers: give {names} a value with model.subs.")
