"""The limits lie where docs/limits.md says. Long work is only sized up here, and not done."""

import pytest
import sympy

from tasep import Open, expand, paper
from tasep.exact.lightcone import Window, light_cone
from tasep.exact.linear.fields import Field
from tasep.exact.plumbing import limits

r = sympy.Symbol("r")
p = sympy.symbols("p1:7")
FIELDS = {
    "floats": Field([], floats=True),
    "fractions": Field([], floats=False),
    **{n: Field(p[:n], floats=False) for n in (1, 2, 3, 4, 6)},  # by the number of symbols
}


def assert_limit(work, most):
    """`work` takes the size `most`, and refuses the next."""
    work(most)
    with pytest.raises(ValueError, match="past the limit"):
        work(most + 1)


@pytest.mark.parametrize(("kind", "most"), list(zip(FIELDS, [21, 11, 8, 6, 5, 4, 4], strict=True)))
def test_the_longest_lattice_for_solve(kind, most):
    assert_limit(lambda L: limits.check_solve(Open(L), FIELDS[kind], effort=1), most)


@pytest.mark.parametrize(("kind", "most"), list(zip(FIELDS, [12, 9, 6, 5, 4, 3, 3], strict=True)))
def test_the_highest_order_for_one_slow_site(kind, most):
    def size_up(order):
        whole = Window(Open(1000, {500: r}), {500: sympy.S.One})
        limits.check_expand(light_cone(whole, order), order, FIELDS[kind], "current", effort=1)

    assert_limit(size_up, most)


@pytest.mark.parametrize(("effort", "most"), [(1, 18), (16, 20)])
def test_the_most_terms_of_the_slow_bond_series(effort, most):
    assert_limit(lambda terms: limits.check_slow_bond(terms, effort), most)


def test_work_that_is_exactly_at_a_limit_is_done():
    assert_limit(lambda order: expand(Open(1, alpha=r), r, order, floats=True), 200)
    assert_limit(lambda L: paper.Method(Open(L, {3: r}), r), 10)  # 1,024 configurations
