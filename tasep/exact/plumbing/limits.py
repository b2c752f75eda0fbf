"""Refuse exact work that cannot finish, before starting it.

The limits admit up to a few minutes of work on one core. docs/limits.md states them.
"""

import math

from tasep.exact.lightcone import Window
from tasep.exact.linear.fields import Field
from tasep.exact.plumbing.counting import HUGE, count_blocked, count_configurations, count_reached
from tasep.model import Lattice, as_positive

# The most unknowns in one linear system: all configurations in `solve`, blocked ones in `expand`.
UNKNOWNS = {"float": 2_200_000, "exact": 2_100}
# The same with 1, 2, 3, ... symbols in the system; the last entry serves for any more.
SYMBOLIC_UNKNOWNS = (260, 64, 35, 20, 20, 16)
# The most steps of the forward pass in Python; see `_steps`.
STEPS = {"float": 10_000_000, "exact": 20_000_000}
SYMBOLIC_STEPS = (1_000_000, 100_000, 40_000, 20_000)
# The most steps of the compiled pass, and the most configurations that it may keep in memory.
COMPILED_STEPS = 3_000_000_000
COMPILED_KEPT = 20_000_000
# The limits on computing again with longer floats, where ordinary ones have lost their digits.
BALL_UNKNOWNS = 500
BALL_STEPS = 2_000_000

ORDER = 200
SLOW_BOND_TERMS = 18


def check(size: float, limit: int, effort: float, cause: str, remedy: str) -> None:
    """Refuse a `size` past `effort` times the limit."""
    if size > limit * as_positive(effort, "effort"):
        message = f"{cause}, which is past the limit. {remedy}."
        needed = math.ceil(size / limit)
        if needed <= 1000:
            message += f" To try all the same, pass effort={needed} in Python."
        raise ValueError(message)


def check_solve(model: Lattice, field: Field, effort: float) -> None:
    """Refuse a master equation that is too large."""
    size = count = count_configurations(model)
    if field.floats:  # memory is then the limit, and long configurations take more of it
        size = count * max(1, model.L / 256)

    cause = f"solve needs {_about(count)} configurations in {field.kind} arithmetic"
    remedy = "Use expand for a series in a small rate, or simulate"
    if size <= UNKNOWNS["float"]:
        remedy = "Give every rate a number and pass floats=True"
    check(size, _limit(UNKNOWNS, SYMBOLIC_UNKNOWNS, field), effort, cause, remedy)


def check_expand(window: Window, order: int, field: Field, what: str, effort: float) -> None:
    """Refuse a series with too many blocked configurations or too many steps.

    `what` is "current", "density" or "weights".
    """
    check(order, ORDER, effort, f"The order is {order}", "Lower the order")
    _check_system_size(window, field, effort)

    counts = count_reached(window, order)
    if field.floats and what != "weights":  # the compiled pass can do these
        steps = _compiled_steps(counts, len(window.slow))
        # It never stores the last order, and holds at most the two before that at once.
        kept = sum(counts[-3:-1])
        size = max(steps, kept * COMPILED_STEPS / COMPILED_KEPT)
        limit = COMPILED_STEPS
    else:
        size = steps = _steps(counts, field)
        limit = _limit(STEPS, SYMBOLIC_STEPS, field)
    cause = f"The {what} to order {order} needs {_about(steps)} steps in {field.kind} arithmetic"
    check(size, limit, effort, cause, _remedy_for_steps(window, field, what))


def check_slow_bond(terms: int, effort: float) -> None:
    """Refuse too many terms of the one-slow-site series."""
    cause = f"Each term takes four times the memory of the last, and {terms} were asked for"
    remedy = f"Ask for at most {SLOW_BOND_TERMS}, or read tasep.formulas.slow_bond_table()"
    check(4 ** min(terms, 99), 4**SLOW_BOND_TERMS, effort, cause, remedy)


def _check_system_size(window: Window, field: Field, effort: float) -> None:
    """Refuse a linear system that is too large. It has an unknown for each blocked configuration.

    `window` is the part of the lattice that the series needs, and `effort` multiplies the limit.
    """
    blocked = count_blocked(window.model, sorted(window.slow))
    # Each blocked configuration costs more on a very long lattice, or with very many slow bonds.
    size = blocked * max(1, window.model.L / 100_000, len(window.slow) / 25)
    # The system holds only the slow rates, so symbols in the other rates do not count.
    field_on_B = Field(window.slow.values(), field.floats)
    limit = _limit(UNKNOWNS, SYMBOLIC_UNKNOWNS, field_on_B)

    cause = f"The series has {_about(blocked)} blocked configurations in {field.kind} arithmetic"
    remedy = "Use simulate_series for c1 and c2, or simulate"
    if blocked <= UNKNOWNS["float"]:
        remedy = (
            "Give numbers for all rates but the small one and pass floats=True, "
            "or use simulate_series"
        )
    check(size, limit, effort, cause, remedy)


def _remedy_for_steps(window: Window, field: Field, what: str) -> str:
    if what != "current":
        remedy = "Lower the order or shorten the lattice, or simulate"
    elif len(window.slow) == 1:
        remedy = "Lower the order, or simulate. In Python, slow_bond_series has more terms of (6)"
    else:
        remedy = "Lower the order, or use simulate_series, which gives c1 and c2 of any lattice"
    if not field.floats:
        remedy += "; numbers with floats=True reach further too"
    return remedy


def _steps(counts: list[float], field: Field) -> float:
    """The work of the pass in Python, given the configurations that each order k reaches."""
    steps: float = 0
    for k, count in enumerate(counts):
        cost = 1
        if not field.floats:  # exact numbers lengthen with k, and faster with each symbol
            power = 2 + min(len(field.unknowns), 4)
            cost = max(4, k**power)
        steps += max(count, 10) * cost
    return min(HUGE, steps)


def _compiled_steps(counts: list[float], slow_bonds: int) -> float:
    """The work of the compiled pass, whose steps take longer where more particles can move."""
    steps: float = 0
    for k, count in enumerate(counts):
        movers = k + slow_bonds
        steps += count * max(1, movers / 5)
    return steps


def _limit(numeric: dict[str, int], symbolic: tuple[int, ...], field: Field) -> int:
    """The limit for `field`: by its kind if it has no symbols, and otherwise by their number."""
    if not field.unknowns:
        return numeric[field.kind]
    symbols = min(len(field.unknowns), len(symbolic))
    return symbolic[symbols - 1]


def _about(count: float) -> str:
    """A count as a message gives it: in full if it is small, and otherwise roughly."""
    if count > 1e12:
        return "over 1e+12"
    if count >= 1e7:
        return f"about {count:.0e}"
    return f"{count:,.0f}"
