"""Notebooks 07 and 08 away from their defaults."""

import pandas as pd
import pytest

from tasep import Open, solve
from tasep.genes import ecoli_codon_rates

SHORT_GENES = ">long\nATGAAACTGCCAGCCCACTAA\n>cds_2 [gene=tiny]\nATGCCACTATAA\n"


def curve(folder, figure, name, panel="a"):
    """The x, the y and the errors of one curve of a figure."""
    table = pd.read_csv(folder / f"{figure}.csv")
    rows = table[(table.curve == name) & (table.panel == panel)]
    assert len(rows)
    return rows.x.tolist(), rows.y.tolist(), rows.y_error.fillna(0).tolist()


@pytest.fixture
def short_genes(tmp_path):
    (tmp_path / "short.fasta").write_text(SHORT_GENES, encoding="utf-8")
    return tmp_path / "short.fasta"


def test_a_gene_shorter_than_its_ribosome_chosen_by_symbol(run_notebook, short_genes):
    out = run_notebook("07", sequence_file=short_genes, gene_name="tiny", alpha=1e-6, rtol=0.01)
    dwell = [1 / ecoli_codon_rates()[codon] for codon in ("ATG", "CCA", "CTA")]
    assert curve(out, "genes_profile", "each site")[1] == pytest.approx(dwell)
    # One ribosome at a time: a cycle is the wait to start and the time to cross.
    for alpha, j, error in zip(*curve(out, "genes_initiation", "simulation"), strict=True):
        assert abs(j - 1 / (1 / alpha + sum(dwell))) < 5 * error + 1e-12

    # A set is kept alone, so either the codons or the entrance have the fastest rate, 1.
    entrance = curve(out, "genes_claim_initiation", "entrance alone", "b")
    for alpha, ratio, error in zip(*entrance, strict=True):
        assert abs(ratio - (1 / alpha + sum(dwell)) / (1 / alpha + 3)) < 5 * error
    codons = curve(out, "genes_claim_initiation", "narrowest codons alone", "b")
    for alpha, ratio, error in zip(*codons, strict=True):
        assert abs(ratio - (1 / alpha + sum(dwell)) / (3 + max(dwell))) < 5 * error


def test_the_critical_path_of_point_particles_on_a_short_gene(run_notebook, short_genes):
    lattice = {"type1": [500], "type2": [], "r2": 0.1, "r0": 2, "samples": 2}
    gene = {"sequence_file": short_genes, "footprint": 1, "swaps": 99}
    out = run_notebook("08", atol=0.03, rtol=0.05, **lattice, **gene)
    assert max(curve(out, "path_figure7", "type 2", "b")[1]) == 0
    # The stored runs belong to the paper's lattice and to lacZ, and stay out of these figures.
    assert len(curve(out, "path_figure7", "type 1", "b")[0]) == 4
    # Another number of samples is simulated, not read: two lattices give wider error bars.
    assert max(curve(out, "path_random_disorder", "L = 20")[2]) > 0.03
    rates = [ecoli_codon_rates()[codon] for codon in ("ATG", "AAA", "CTG", "CCA", "GCC", "CAC")]
    alphas, shares, errors = curve(out, "path_gene_control", "initiation")
    for alpha, share, error in zip(alphas, shares, errors, strict=True):
        before, after = (solve(Open.from_rates(rates, alpha * x)).current for x in (1, 1.0001))
        assert abs(share - (after / before - 1) / 0.0001) < 5 * error + 1e-4


@pytest.mark.parametrize(
    ("notebook", "name", "value"),
    [
        ("07", "gene_name", "lacQ"),
        ("07", "footprint", 0),
        ("07", "alpha", -1),
        ("07", "sequence_file", "missing.fasta"),
        ("07", "genetic_code", "martian"),
        ("08", "samples", 1),
        ("08", "swaps", -1),
    ],
)
def test_a_bad_parameter_is_named(refusal, notebook, name, value):
    assert name in refusal(notebook, **{name: value})
