import random

import pytest
import sympy

from tasep import Open, Ring


@pytest.fixture
def draw(request):
    """Random lattices with small rate r, seeded by the test's name and parameters."""
    rng, r = random.Random(request.node.name), sympy.Symbol("r")

    def lattice(kind, sizes, spread=None, footprints=(1,)):
        L = rng.choice(sizes)
        bonds = list(range(kind is Ring, L + 1))
        p = {bond: sympy.Rational(rng.randint(1, 6), rng.randint(1, 3)) for bond in bonds}
        start = rng.randrange(len(bonds)) if spread else 0
        near = (bonds * (1 + (kind is Ring)))[start : start + (spread or len(bonds))]
        for bond in rng.sample(near, rng.randint(1, min(3, len(near)))):
            p[bond] = rng.choice([r, r, 2 * r, r / 3])
        if kind is Ring:
            return Ring(L, rng.randint(1, L - 1), p)
        alpha = p.pop(0)
        return Open(L, p, alpha, footprint=rng.choice(footprints))

    return lattice
