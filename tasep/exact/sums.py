"""Sum the terms of a series, plainly or by Padé, and judge from them what is missing."""

import math

import numpy as np
from numpy.polynomial import polynomial


def remainder(terms: list[float], least_ratio: float) -> float:
    """The tail of a geometric series that continues `terms`; infinite if it does not shrink."""
    sizes = [(k, abs(term)) for k, term in enumerate(terms) if term][-4:]
    if not sizes:
        return 0.0
    # One coefficient may be small by accident. So each of the last two terms is compared with the
    # two before it, and the kinder comparison counts.
    ratios = [
        min((b / a) ** (1 / (j - i)) for i, a in sizes[max(0, n - 2) : n])
        for n, (j, b) in enumerate(sizes)
        if n >= max(1, len(sizes) - 2)
    ]
    ratio = max([least_ratio, *ratios])
    if ratio >= 1 or (ratio > 0.5 and ratios and sizes[-1][1] >= sizes[-2][1]):
        return math.inf
    return max(size * ratio ** (len(terms) - k) for k, size in sizes[-2:]) / (1 - ratio)


def pade(terms: list[float]) -> float:
    """The Padé approximant [m/n] to t_1 z + t_2 z² + ... at z = 1, with m = n or n + 1.

    Where that does not exist, or has a pole between 0 and 1, n is lowered and m raised.
    """
    t = np.array([0.0, *terms])
    if not np.isfinite(t).all():
        return sum(terms)
    for n in range(len(terms) // 2, 0, -1):
        m = len(terms) - n
        rows = [t[k - n : k][::-1] for k in range(m + 1, len(t))]
        try:
            bottom = np.append(1, np.linalg.solve(rows, -t[m + 1 :]))
            poles = polynomial.polyroots(bottom)
        except np.linalg.LinAlgError:
            continue
        if not any(pole.imag == 0 and 0 < pole.real <= 1 for pole in poles):
            return float(np.convolve(t, bottom)[: m + 1].sum() / bottom.sum())
    return sum(terms)
