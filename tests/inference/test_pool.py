import numpy as np
import pandas as pd
import pytest
from scipy import stats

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


@pytest.mark.slow
def test_errors_match_the_spread_between_genes():
    rng, z = np.random.default_rng(2), []
    for _ in range(15):
        table = pool(genes(40, 0.3, rng)).set_index("codon")
        truth = TIMES / np.average(TIMES, weights=table.sites)
        z += list((table.time - truth) / table.time_error)
    assert 0.85 < np.std(z) < 1.2 and np.mean(np.abs(z) < 2) > 0.9


def test_genes_that_are_alike_give_the_plain_standard_error_of_the_mean():
    """Every gene has the same two codons and the same mean dwell, so no clock differs."""
    dwells = np.array([0.5, 0.7, 1.2])
    rows = pd.DataFrame({"gene": [*"abc"] * 2, "codon": ["AAA"] * 3 + ["CCC"] * 3})
    table = pool(rows.assign(dwell=[*dwells, *(2 - dwells)]))
    assert table.time.tolist() == pytest.approx([0.8, 1.2])
    assert table.time_error.tolist() == pytest.approx([stats.sem(dwells)] * 2)


def counted(rows, depth, rng):
    """The dwells and errors that Poisson reads of these rows give, where nothing queues."""
    rows = rows.reset_index(drop=True).assign(reads=lambda x: rng.poisson(depth * x.dwell))
    rows = rows.groupby("gene").filter(lambda gene: gene.reads.any())
    per_read = 1 / rows.groupby("gene").reads.transform("mean")
    errors = np.sqrt(rows.reads + 1) * per_read
    return rows.assign(dwell=np.maximum(rows.reads, 1e-3) * per_read, dwell_error=errors)


def misses(rows):
    """Of the logarithms of the pooled times, but for their common unit."""
    miss = np.log(pool(rows).set_index("codon").time / TIMES)
    return miss - miss.mean()


@pytest.mark.parametrize("depth", [0.02, 0.5])
def test_thin_genes_do_not_spoil_the_pool(depth):
    rng = np.random.default_rng(3)
    rows = genes(70, 0, rng)
    deep, thin = counted(rows[rows.gene < 10], 50, rng), counted(rows[rows.gene >= 10], depth, rng)
    both = pd.concat([deep, thin])
    assert misses(both).std() < 1.3 * misses(deep).std()
    assert misses(both.drop(columns="dwell_error")).std() > 2 * misses(deep).std()


def test_the_weights_do_not_shrink_the_times():
    rng = np.random.default_rng(4)
    miss = misses(counted(genes(300, 0, rng), 1, rng))
    (slope, _), covariance = np.polyfit(np.log(TIMES), miss, 1, cov=True)
    assert abs(slope) < 3 * covariance[0, 0] ** 0.5 < 0.04


def test_a_codon_of_one_deep_gene_and_a_thin_one_rests_on_one():
    rows = pd.DataFrame({"gene": [*"aabbcc"], "codon": ["AAA", "CCC"] * 2 + ["AAA"] * 2})
    with pytest.warns(UserWarning, match="The time of CCC rests on one gene"):
        pool(rows.assign(dwell=1.0, dwell_error=[0.1, 0.1, 9, 9, 0.1, np.nan]))


def test_gaps_are_left_out_and_one_gene_gives_no_error():
    rows = pd.DataFrame(
        [("a", "AAA", 1, False), ("a", "CCC", 3, False), ("a", "CCC", 9, True)]
        + [("b", "AAA", 2, False), ("b", "GGG", np.nan, False)] * 2,
        columns=["gene", "codon", "dwell", "filled"],
    )
    with pytest.warns(UserWarning, match="The time of CCC rests on one gene"):
        table = pool(rows)
    assert table.codon.tolist() == ["AAA", "CCC"] and table.genes.tolist() == [2, 1]
    assert table.time[1] == pytest.approx(3 * table.time[0]) and np.isnan(table.time_error[1])
    for bad in rows[:0], rows.assign(dwell=-1), rows.drop(columns="gene"):
        with pytest.raises(ValueError, match="pool needs"):
            pool(bad)
