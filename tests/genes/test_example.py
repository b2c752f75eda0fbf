"""The bundled lac operon."""

import pytest

from tasep import Open, simulate
from tasep.genes import ecoli_codon_rates, lac_operon

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.slow
@pytest.mark.parametrize(("footprint", "expected"), [(1, 0.0455), (10, 0.0135)])
def test_the_lac_operon(footprint, expected):
    genes = {gene.name: gene for gene in lac_operon()}
    lengths = {name: len(gene.codons) for name, gene in genes.items()}
    assert lengths == {"lacI": 360, "lacZ": 1024, "lacY": 417, "lacA": 203}
    run = simulate(Open.from_rates(genes["lacZ"].rates(ecoli_codon_rates()), 1, footprint), 3e-3, 1)
    assert run.current == pytest.approx(expected, abs=4 * run.current_error + 5e-5)
