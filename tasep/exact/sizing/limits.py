"""Size up exact work before starting it, and refuse what cannot finish.

The limits admit up to a few minutes of work on one core. docs/limits.md states them.
"""

import math
import numbers

from tasep.exact.lightcone import Window
from tasep.exact.linear.fields import Field
from tasep.exact.sizing.counting import HUGE, count_blocked, count_configurations, count_excitations
from tasep.model import Lattice

# The most unknowns in one linear system: all configurations in `solve`, blocked ones in `expand`.
UNKNOWNS = {"float": 2_200_000, "exact": 2_100}
# The same with 1, 2, 3, ... symbols in the system; the last entry serves for any more.
SYMBOLIC_UNKNOWNS = (260, 64, 35, 20, 20, 16)
# The most steps of the Python sweep; see `_steps`.
STEPS = {"float": 10_000_000, "exact": 20_000_000}
SYMBOLIC_STEPS = (1_000_000, 100_000, 40_000, 20_000)
# The compiled sweep, for the current and the density in floats. It keeps all orders but the last.
COMPILED_STEPS, COMPILED_KEPT = 3_000_000_000, 20_000_000
# Computing again with longer floats, where ordinary ones have lost their digits.
BALL_UNKNOWNS, BALL_STEPS = 500, 2_000_000
ORDER = 200
SLOW_BOND_TERMS = 18


def check_solve(model: Lattice, field: Field, effort: float) -> None:
    """Refuse a master equation that is too large."""
    size = count_configurations(model)
    if field.floats:  # where memory is the limit, and long configurations take more
        size *= max(1, model.L / 256)
    remedy = "Use expand for a series in a small rate, or simulate"
    if size <= UNKNOWNS["float"]:
        remedy = "Give every rate a number and pass floats=True"
    limit = _limit(UNKNOWNS, SYMBOLIC_UNKNOWNS, field)
    what = f"solve needs {_about(count_configurations(model))} configurations"
    check(size, limit, effort, f"{what} in {field.kind} arithmetic", remedy)


def check_expand(window: Window, order: int, field: Field, what: str, effort: float) -> None:
    """Refuse a series with too many blocked configurations or too many steps."""
    check(order, ORDER, effort, f"The order is {order}", "Lower the order")
    _check_blocked(window, field, effort)
    remedy = "Lower the order, or use simulate"
    if what != "current":
        remedy = "Lower the order or shorten the lattice, or use simulate"
    elif len(window.slow) == 1:
        remedy += "; for one slow site among rates 1, slow_bond_series goes further"
    else:
        remedy += "; simulate_series gives c1 and c2 of any lattice"
    if not field.floats:
        remedy += "; numbers with floats=True reach further too"
    counts = reached(window, order)
    if field.floats and what != "weights":
        # A step takes longer where more particles can move.
        steps = sum(n * max(1, (k + len(window.slow)) / 5) for k, n in enumerate(counts))
        size = max(steps, sum(counts[-3:-1]) * COMPILED_STEPS / COMPILED_KEPT)
        limit = COMPILED_STEPS
    else:
        size = steps = _steps(counts, field)
        limit = _limit(STEPS, SYMBOLIC_STEPS, field)
    cause = f"The {what} to order {order} needs {_about(steps)} steps in {field.kind} arithmetic"
    check(size, limit, effort, cause, remedy)


def reached(window: Window, order: int) -> list[float]:
    """For each of f_0 to f_(order - 1), roughly how many configurations have weight."""
    model, slow = window.model, sorted(window.slow)
    most = count_configurations(model)
    counts = [count_blocked(model, slow)]
    while len(counts) < order and counts[-1] < most:
        counts.append(min(most, counts[0] * count_excitations(model, slow, len(counts))))
    return counts + [most] * (order - len(counts))


def share_of_balls(blocked: float, steps: float) -> float:
    """The work of a series in longer floats, as a share of its limit."""
    return max((blocked / BALL_UNKNOWNS) ** 2, steps / BALL_STEPS)


def check_slow_bond(terms: int, effort: float) -> None:
    """Refuse too many terms of the one-slow-site series."""
    cause = f"Each term takes four times the memory of the last, and {terms} were asked for"
    remedy = f"Ask for at most {SLOW_BOND_TERMS}, or read tasep.formulas.slow_bond_table()"
    check(4 ** min(terms, 99), 4**SLOW_BOND_TERMS, effort, cause, remedy)


def _check_blocked(window: Window, field: Field, effort: float) -> None:
    blocked = count_blocked(window.model, sorted(window.slow))
    remedy = "Use simulate_series for c1 and c2, or simulate"
    if blocked <= UNKNOWNS["float"]:
        remedy = "Give every other rate a number and pass floats=True, or use simulate_series"
    limit = _limit(UNKNOWNS, SYMBOLIC_UNKNOWNS, Field(window.slow.values(), field.floats))
    size = blocked * max(1, window.model.L / 100_000, len(window.slow) / 25)
    cause = f"The series has {_about(blocked)} blocked configurations in {field.kind} arithmetic"
    check(size, limit, effort, cause, remedy)


def _steps(counts: list[float], field: Field) -> float:
    """Configurations visited over all orders, weighted by the growing length of exact numbers."""
    least, power = (1, 0) if field.floats else (4, 2 + min(len(field.unknowns), 4))
    return min(HUGE, sum(max(n, 10) * max(least, k**power) for k, n in enumerate(counts)))


def _limit(numeric: dict[str, int], symbolic: tuple[int, ...], field: Field) -> int:
    return numeric.get(field.kind) or symbolic[min(len(field.unknowns), len(symbolic)) - 1]


def _about(count: float) -> str:
    return (
        "over 1e+12" if count > 1e12 else f"{count:,.0f}" if count < 1e7 else f"about {count:.0e}"
    )


def check(size: float, limit: int, effort: float, cause: str, remedy: str) -> None:
    """Refuse a `size` past `effort` times the limit."""
    if isinstance(effort, bool) or not isinstance(effort, numbers.Real) or not float(effort) > 0:
        raise ValueError(f"effort multiplies the size limits and must be positive, not {effort!r}.")
    if size > limit * effort:
        needed = math.ceil(size / limit)
        raising = f" To try all the same, pass effort={needed} in Python." if needed <= 1000 else ""
        raise ValueError(f"{cause}, which is past the limit. {remedy}.{raising}")
