"""Sum the terms of a series, plainly or by Padé, and judge from them what is missing."""

import math

import numpy as np
from numpy.polynomial import polynomial

NOISE = 1e-11  # a number that is this much smaller than expected is taken to be rounding


def without_noise(terms: list[float], ratio: float) -> list[float]:
    """The terms, with 0 in place of each that is only rounding.

    A term is expected to be about `ratio` times the one before it.
    """
    cleaned = []
    expected = 0.0
    for term in terms:
        if abs(term) > NOISE * expected:
            cleaned.append(term)
            expected = ratio * abs(term)
        else:
            cleaned.append(0.0)
            expected = ratio * expected
    return cleaned


def remainder(terms: list[float], least_ratio: float) -> float:
    """The tail of a geometric series that continues `terms`; infinite if it does not shrink."""
    nonzero = [k for k, term in enumerate(terms) if term]
    if not nonzero:
        return 0.0
    sizes = [abs(term) for term in terms]
    last_two = nonzero[-2:]

    # One coefficient may be small by accident. So each of the last two terms is compared with the
    # two before it, and the kinder comparison counts.
    ratio = least_ratio
    for k in last_two:
        earlier = [i for i in nonzero if i < k][-2:]
        if earlier:
            kinder = min(_ratio_between(sizes, i, k) for i in earlier)
            ratio = max(ratio, kinder)

    before, last = last_two[0], last_two[-1]
    rising = before < last and sizes[before] <= sizes[last]
    if ratio >= 1 or (ratio > 0.5 and rising):
        return math.inf
    next_term = max(sizes[k] * ratio ** (len(terms) - k) for k in last_two)
    return next_term / (1 - ratio)


def _ratio_between(sizes: list[float], i: int, k: int) -> float:
    """The ratio of the geometric series that passes through entries i and k."""
    return (sizes[k] / sizes[i]) ** (1 / (k - i))


def pade(terms: list[float]) -> float:
    """The Padé approximant [m/n] to t_1 z + t_2 z² + ... at z = 1, with m = n or n + 1.

    Where that does not exist, or has a false pole, n is lowered and m raised.
    """
    t = np.array([0.0, *terms])
    for n in range(len(terms) // 2, 0, -1):
        m = len(terms) - n
        # The bottom times the series must have no powers from m + 1 to m + n.
        rows = [t[k - n : k][::-1] for k in range(m + 1, len(t))]
        try:
            bottom = np.append(1, np.linalg.solve(rows, -t[m + 1 :]))
            top = np.convolve(t, bottom)[: m + 1]
            if not _has_false_pole(top, bottom):
                return float(top.sum() / bottom.sum())
        except np.linalg.LinAlgError:
            continue
    return sum(terms)


def pade_remainder(terms: list[float]) -> float:
    """What the Padé approximant may miss, from how far it moved with the last orders."""
    approximants = [pade(terms[:k]) for k in range(len(terms) + 1)]
    steps = abs(np.diff(approximants))
    # An approximant that stands still has met a coincidence, which later terms need not respect.
    # So only the steps that are more than rounding count.
    rounding = [NOISE * abs(term or terms[0]) for term in terms]
    moved = steps[steps > rounding]
    if len(moved) < 2:
        return math.inf
    return moved[-1] + 0.3 * moved[-2]


def _has_false_pole(top: np.ndarray, bottom: np.ndarray) -> bool:
    """Whether top / bottom has a pole with |z| ≤ 1 that the true current cannot have."""
    for pole in polynomial.polyroots(bottom):
        if abs(pole) > 1:
            continue
        # The current is finite at every positive rate.
        if pole.imag == 0 and pole.real > 0:
            return True
        # A pole near 0, or one that a zero all but cancels, only swallows an unexpected term.
        distances = abs(polynomial.polyroots(top) - pole)
        if abs(pole) < 0.1 or (distances < 0.01 * abs(pole)).any():
            return True
    return False
