"""`Series.evaluate`: the current at a value of the small rate, with an honest error."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
import sympy

from tasep.exact import sums
from tasep.exact.lightcone import Window
from tasep.model import as_rate, symbols_in


class Estimate(NamedTuple):
    """The current by a series, and an estimate of its error: two floats, or two arrays."""

    value: Any
    error: Any


class Estimator:
    def __init__(self, whole: Window, r: sympy.Symbol, coefficients: list[Any]) -> None:
        _refuse_symbols(*coefficients)
        self._whole, self._r = whole, r
        self._coefficients = [sympy.N(c, 20) for c in coefficients]

    def evaluate(self, value: Any, pade: bool) -> Estimate:
        given = np.asarray(value, object)
        values, errors = np.zeros(given.shape), np.zeros(given.shape)
        for i, x in np.ndenumerate(given):
            values[i], errors[i] = self._at(self._number(x), pade)
        if np.isinf(errors).any():
            warnings.warn(
                f"The terms have stopped shrinking at {self._r} = {given[np.isinf(errors)][0]}, so "
                "the series is no guide there. Use a smaller value, or simulate.",
                RuntimeWarning,
                stacklevel=3,
            )
        return Estimate(values, errors) if given.ndim else Estimate(float(values), float(errors))

    def _number(self, value: Any) -> float:
        x = 0 if value == 0 else as_rate(value, str(self._r))
        _refuse_symbols(x)
        return float(x)

    def _at(self, x: float, pade: bool) -> tuple[float, float]:
        terms = [float(c * sympy.Float(x) ** k) for k, c in enumerate(self._coefficients, 1)]
        model, slow = self._whole.model, self._whole.slow
        rates = [p for bond, p in model.bond_rates.items() if bond not in slow]
        rates += [1] * (len(model.bond_rates) < len(model.bonds))
        slowest = min((float(p) for p in rates if not symbols_in(p)), default=math.inf)
        error = sums.remainder(terms, x * float(min(slow.values())) / slowest)
        value = sums.pade(terms) if pade else sum(terms)
        return value, error + abs(value - sum(terms))


def _refuse_symbols(*values: Any) -> None:
    if names := sorted({str(symbol) for value in values for symbol in symbols_in(value)}):
        raise ValueError(
            f"evaluate needs numbers: give {', '.join(names)} a value with model.subs."
        )
