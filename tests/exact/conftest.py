import random

import pytest
import sympy

from tasep import Open, Ring


@pytest.fixture
def draw(request):
    """Random lattices with small rate r, seeded by the test's name and parameters."""
    rng = random.Random(request.node.name)
    r = sympy.Symbol("r")

    def lattice(kind, sizes, spread=None, footprints=(1,)):
        """A lattice with one to three slow bonds, within `spread` bonds if that is given."""
        L = rng.choice(sizes)
        first_bond = 1 if kind is Ring else 0
        bonds = list(range(first_bond, L + 1))
        p = {bond: sympy.Rational(rng.randint(1, 6), rng.randint(1, 3)) for bond in bonds}

        near = bonds
        if spread:
            start = rng.randrange(len(bonds))
            in_order = 2 * bonds if kind is Ring else bonds  # on a ring they may wrap round
            near = in_order[start : start + spread]
        slow_bonds = rng.randint(1, min(3, len(near)))
        for bond in rng.sample(near, slow_bonds):
            p[bond] = rng.choice([r, r, 2 * r, r / 3])

        if kind is Ring:
            return Ring(L, rng.randint(1, L - 1), p)
        alpha = p.pop(0)
        return Open(L, p, alpha, footprint=rng.choice(footprints))

    return lattice
