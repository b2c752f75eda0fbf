"""Run the recursion in floats, notice when it has lost its digits, and win them back or say so.

A coefficient is a sum of weights of both signs. Where the rates differ widely, the weights can be
far larger than their sum, and their rounding errors swamp it. The estimate of that error is a rule
checked on random lattices, not a bound. For the density and the weights it is relative to the
median size of an order. Digits are won back in FLINT's ball arithmetic, with more and more bits.
"""

import math
import statistics
import sys
import warnings
from itertools import chain
from typing import Any

import flint
import numpy as np

from tasep.exact.forward import ForwardPass
from tasep.exact.lightcone import Window
from tasep.exact.linear.fields import Balls, Field
from tasep.exact.plumbing import counting, limits
from tasep.exact.recursion import Orders, Recursion
from tasep.model.lattice import numeric_rates

# Below this many steps, the pass in Python is done before the compiled one has loaded.
COMPILE_FROM = 100_000

MARGIN = 10  # an estimated error is multiplied by this, to be on the safe side
TOLERANCE = 1e-6  # the relative error allowed
# Where computing again takes at most the share QUICK of its limit, a smaller error is allowed.
QUICK = 0.02
QUICK_TOLERANCE = 1e-10
BITS = 256, 1024, 4096, 16384

# A warning names the user's line, which is this many calls up from the function that warns.
USERS_FRAME = 6


def in_floats(window: Window, order: int, field: Field, what: str, effort: float) -> Orders:
    """As `Recursion.orders`. What cannot be trusted is computed again, or comes with a warning."""
    counts = counting.count_reached(window, order)
    recursion = Recursion(window, field, _faster_pass(counts, what))
    orders, sizes = [], []
    for term in recursion.terms(order):
        orders.append(recursion.read(term, what))
        sizes.append(recursion.forward.size(term))

    doubt = _doubt(window, what, orders, sizes)
    work = _work_of_long_floats(counts)
    tolerance = QUICK_TOLERANCE if work <= QUICK else TOLERANCE
    if doubt > tolerance:
        recovered = _in_long_floats(window, order, what) if work <= effort else None
        if recovered:
            orders = recovered
        else:
            _warn_of_loss(what, doubt, work, effort)
    _warn_past_range(window, what, orders)
    return orders


def _faster_pass(counts: list[float], what: str) -> type[ForwardPass]:
    """The forward pass to use, given the configurations that each order reaches."""
    blocked, *later = counts
    steps = sum(later) - blocked * len(later)
    if what == "weights" or steps <= COMPILE_FROM:  # the compiled pass cannot list its weights
        return ForwardPass
    from tasep.exact.compiled import CompiledPass  # imports numba

    return CompiledPass


def _work_of_long_floats(counts: list[float]) -> float:
    """The work of computing again with longer floats, as a share of its limit."""
    blocked, *later = counts
    solving = (blocked / limits.BALL_UNKNOWNS) ** 2
    carrying = (blocked + sum(later)) / limits.BALL_STEPS
    return max(solving, carrying)


def _doubt(window: Window, what: str, orders: Orders, sizes: list[float]) -> float:
    """An estimate, from above, of the largest relative error. `sizes` has the sums of |f_k|."""
    # Solving on B balances the flows of the fastest slow bond against those of the slowest.
    multiples = [float(multiple) for multiple in window.slow.values()]
    span = 1 + max(window.slow) - min(window.slow)
    amplification = max(multiples) / min(multiples) * span

    unit, step = _scales(window, what)
    worst = 0.0
    with np.errstate(all="ignore"):
        for k in range(1, len(orders)):
            error = MARGIN * sys.float_info.epsilon * amplification * sizes[k]
            if error == 0:
                continue
            # A coefficient may truly be zero. Then compare with the size that its order suggests.
            typical = statistics.median(map(abs, orders[k].values())) / unit
            scale = np.maximum(typical, step**k)
            worst = np.maximum(worst, error / scale)  # unlike max, this passes on a NaN
    return math.inf if math.isnan(worst) else float(worst)


def _warn_of_loss(what: str, doubt: float, work: float, effort: float) -> None:
    """Warn of the relative error `doubt`, and say what effort would do the `work` of mending it."""
    remedy = "Lower the order. In Python you can also give the rates as fractions"
    if work > effort:
        remedy += f", or pass effort={np.ceil(work):.0f} to compute it again with longer floats"
    loss = "all its digits" if doubt > 0.1 else f"all but {-np.log10(doubt):.0f} digits"
    warnings.warn(
        f"The series of the {what} may have lost {loss} to rounding, as large weights cancel in "
        f"it. {remedy}.",
        RuntimeWarning,
        stacklevel=USERS_FRAME,
    )


def _warn_past_range(window: Window, what: str, orders: Orders) -> None:
    """Say so if an order has overflowed to infinity, or may have underflowed to zero."""
    for k, order in enumerate(orders):
        size = sum(map(abs, order.values()))
        vanished = size < sys.float_info.min
        if vanished:  # then it is a true zero, unless the rates suggest so small a number
            unit, step = _scales(window, what)
            vanished = unit * min(step, 1) ** k < sys.float_info.min
        if vanished or not math.isfinite(size):
            warnings.warn(
                f"The series of the {what} leaves the range of floats at order {k + 1}. Lower the "
                "order, or give the rates in a unit that brings them near 1.",
                RuntimeWarning,
                stacklevel=USERS_FRAME,
            )
            return


def _scales(window: Window, what: str) -> tuple[float, np.float64]:
    """The size of the first order, and the least factor to expect from each order to the next."""
    slowest = min(map(float, window.slow.values()))
    fastest = max(numeric_rates(window.model), default=slowest)
    unit = slowest if what == "current" else 1
    return unit, np.float64(slowest / fastest)  # numpy's powers overflow without raising


def _in_long_floats(window: Window, order: int, what: str) -> Orders | None:
    """The orders, with the fewest of `BITS` that fix every number, or None if none is enough."""
    for bits in BITS:
        with flint.ctx.workprec(bits):
            orders = Recursion(window, Balls()).orders(order, what)
            balls = chain.from_iterable(found.values() for found in orders)
            if all(_sharp(ball, bits) for ball in balls):
                return [_as_floats(found) for found in orders]
    return None


def _sharp(ball: flint.arb, bits: int) -> bool:
    """Whether the ball fixes a float, or holds zero and is too small to hold anything else."""
    ball = flint.arb(ball)
    negligible = flint.arb(2) ** (-bits // 2)
    return ball.rel_accuracy_bits() >= sys.float_info.mant_dig or bool(abs(ball) < negligible)


def _as_floats(balls: dict[Any, flint.arb]) -> dict[Any, float]:
    """The middle of each ball, or exactly 0 for one that holds 0."""
    floats = {}
    for key, ball in balls.items():
        floats[key] = 0.0 if flint.arb(ball).contains(0) else float(ball)
    return floats
