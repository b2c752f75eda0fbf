import pytest
import sympy

from tasep import Open, expand, formulas, simulate, slow_bond_series


def test_against_the_exact_terms():
    r = sympy.Symbol("r")
    exact = [float(c) for c in expand(Open(1000, {500: r}), r, 8).coefficients]
    for terms in 1, 2, 3, 8, 12:
        assert slow_bond_series(terms)[:8] == pytest.approx(exact[:terms], rel=0, abs=1e-12)


def test_the_stored_table_is_recomputed():
    table = formulas.slow_bond_table()
    assert len(table) == 20
    for c, (stored, error) in zip(slow_bond_series(14), table, strict=False):
        assert c == pytest.approx(stored, rel=0, abs=2 * error + 1e-15)


def test_the_stored_simulations_are_repeated_roughly():
    for L, r, current, error in formulas.slow_bond_simulations()[:7:3]:
        run = simulate(Open(L, {L // 2: r}), 2e-3, seed=2, density=False)
        assert run.current == pytest.approx(current, abs=4 * (run.current_error + error))


def test_scratch_files_change_nothing_and_are_removed(tmp_path):
    assert slow_bond_series(9, scratch=tmp_path) == slow_bond_series(9)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("terms", "options", "cause"),
    [
        (0, {}, "terms"),
        (19, {}, "effort=4"),
        (10**6, {}, "at most 18"),
        (5, {"scratch": "nowhere"}, "folder"),
    ],
)
def test_refusals_name_the_cause(terms, options, cause):
    with pytest.raises(ValueError, match=cause):
        slow_bond_series(terms, **options)
