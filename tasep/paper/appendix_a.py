"""Appendix A and the recursion under (5): polynomial weights, and series from them."""

from collections.abc import Sequence

import sympy
from sympy.polys.matrices import DomainMatrix

from tasep.exact.plumbing import counting
from tasep.model import Configuration, Lattice, as_integer, as_lattice

MOST_ROWS = 256
# The most configurations for cofactors, with 0, 1, 2, and 3 or more symbols in the rates.
MOST_COFACTORS = (32, 20, 16, 10)


def generator(model: Lattice) -> sympy.Matrix:
    """The matrix L of (A.3), in the order of `model.configurations()`."""
    _refuse_past(model, MOST_ROWS)
    index = {C: i for i, C in enumerate(model.configurations())}
    L = sympy.zeros(len(index))
    for C, j in index.items():
        for bond, after in model.hops(C):
            L[index[after], j] += model.rate(bond)
            L[j, j] -= model.rate(bond)
    return L


def cofactor_weights(model: Lattice) -> dict[Configuration, sympy.Expr]:
    """f(C) of (2) as the diagonal cofactors of -L: polynomials in all the rates."""
    symbols = len(as_lattice(model).symbols)
    _refuse_past(model, MOST_COFACTORS[min(symbols, 3)])

    matrix = DomainMatrix.from_Matrix(-generator(model))
    weights = {}
    for i, C in enumerate(model.configurations()):
        others = [j for j in range(matrix.shape[0]) if j != i]
        cofactor = matrix.extract(others, others).det()
        weights[C] = matrix.domain.to_sympy(cofactor)
    return weights


def taylor_coefficients(a: Sequence, b: Sequence, order: int) -> list[sympy.Expr]:
    """c_0 to c_order of (5), from the coefficients a_k and b_k of the ratio (4)."""
    if len(b) == 0 or sympy.cancel(sympy.sympify(b[0])).is_zero:
        raise ValueError("The recursion divides by b_0, which is 0: cancel the common power first.")
    order = as_integer(order, "order", 0)

    # The powers k on both sides of a = b c give a_k = c_k b_0 + c_(k-1) b_1 + ... + c_0 b_k.
    c: list[sympy.Expr] = []
    for k in range(order + 1):
        a_k = a[k] if k < len(a) else 0
        last = min(k, len(b) - 1)
        known = sum(c[k - n] * b[n] for n in range(1, last + 1))
        c.append(sympy.cancel(sympy.sympify(a_k - known) / b[0]))
    return c


def _refuse_past(model: Lattice, most: int) -> None:
    """Refuse a lattice with more than `most` configurations."""
    if counting.count_configurations(as_lattice(model)) > most:
        raise ValueError(
            f"This lattice has more than {most} configurations, too many to write out in this way. "
            "Choose a smaller one, or use solve."
        )
