import numpy as np
import pandas as pd
import pytest

from tasep.inference import pool

TIMES = pd.Series(np.geomspace(0.5, 3, 20), [f"c{n:02}" for n in range(20)])


def genes(count, spread, rng):
    """Genes that differ in their use of codons, each scaled to a mean dwell of 1."""
    tables = []
    for gene in range(count):
        usage = TIMES ** rng.uniform(-2, 2)
        codons = rng.choice(TIMES.index, 200, p=usage / usage.sum())
        # A bias that all uses of a codon in one gene share, which only the genes' spread shows.
        dwell = (TIMES * rng.lognormal(0, spread, len(TIMES)))[codons].to_numpy()
        tables.append(pd.DataFrame({"gene": gene, "codon": codons, "dwell": dwell / dwell.mean()}))
    return pd.concat(tables)


def test_each_gene_has_its_own_clock():
    rows = genes(10, 0, np.random.default_rng(1))
    table = pool(rows).set_index("codon")
    assert (table.time / TIMES).std() < 1e-8 and table.time_error.max() < 1e-8
    assert np.average(table.time, weights=table.sites) == pytest.approx(1)


def test_errors_match_the_spread_between_genes():
    rng, z = np.random.default_rng(2), []
    for _ in range(15):
        table = pool(genes(40, 0.3, rng)).set_index("codon")
        truth = TIMES / np.average(TIMES, weights=table.sites)
        z += list((table.time - truth) / table.time_error)
    assert 0.85 < np.std(z) < 1.2 and np.mean(np.abs(z) < 2) > 0.9


def test_gaps_are_left_out_and_one_gene_gives_no_error():
    rows = pd.DataFrame(
        [("a", "AAA", 1, False), ("a", "CCC", 3, False), ("a", "CCC", 9, True)]
        + [("b", "AAA", 2, False), ("b", "GGG", np.nan, False)] * 2,
        columns=["gene", "codon", "dwell", "filled"],
    )
    table = pool(rows)
    assert table.codon.tolist() == ["AAA", "CCC"] and table.genes.tolist() == [2, 1]
    assert table.time[1] == pytest.approx(3 * table.time[0]) and np.isnan(table.time_error[1])
    for bad in rows[:0], rows.assign(dwell=-1), rows.drop(columns="gene"):
        with pytest.raises(ValueError, match="pool needs"):
            pool(bad)
