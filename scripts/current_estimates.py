"""Compare simple estimates of a gene's current with simulation, over many genes.

    python scripts/current_estimates.py genome CDS.fasta.gz [--sets-every N] [--out TABLE.csv]
    python scripts/current_estimates.py recodings

`genome` takes the genes of a FASTA file that have at least 100 codons. `recodings` regenerates
tasep/data/lac_recodings.csv, which notebook 07 reads. Both use E. coli's codon rates and a
footprint of 10, at the two initiation rates of that notebook, and print a summary.
"""

from pathlib import Path

import click
import joblib
import numpy as np
import pandas as pd
from Bio.Data.CodonTable import standard_dna_table
from tqdm import tqdm

from tasep import Open, simulate
from tasep.genes import Gene, ecoli_codon_rates, lac_operon, read_genes

TABLE = Path(__file__).parents[1] / "tasep" / "data" / "lac_recodings.csv"
FOOTPRINT = 10
SATURATING, IN_CELL = 1.0, 0.02  # the two initiation rates
RTOL = 0.003  # of a gene's current
SET_RTOL = 0.01  # of the current of one set of codons
RECODINGS = 50  # of each gene
SHORTEST = 100  # codons
ESTIMATES = ["slowest_codon", "mean_dwell", "narrowest_set", "slowest_window", "entrance"]
RATE_OF = ecoli_codon_rates()

workers_option = click.option("--workers", default=-1, help="Processes; all cores by default.")


def current(rates, alpha, rtol, rng):
    """The simulated current of a gene with these rates."""
    model = Open.from_rates(rates, alpha, FOOTPRINT)
    seed = int(rng.integers(2**48))
    return simulate(model, rtol, seed, density=False).current


def uniform_current(rate, alpha):
    """The current of a long gene whose codons all have this rate."""
    entry = min(alpha, rate / (1 + np.sqrt(FOOTPRINT)))  # past this, initiation is saturating
    return entry * (rate - entry) / (rate + (FOOTPRINT - 1) * entry)


def narrowest_codons(p, rng):
    """The least current that the codons of any one rate allow, if all other rates are 1.

    The initiation rate is one of those others.
    """
    least = np.inf
    for rate in np.unique(p):
        if uniform_current(rate, SATURATING) > least:
            break  # even a whole gene of this rate would let more through
        alone = np.where(p == rate, rate, 1.0)
        least = min(least, current(alone, SATURATING, SET_RTOL, rng))
    return least


def rows_of(gene, number, with_set):
    """The gene's current and its estimates, at each of the two initiation rates.

    `number` seeds the simulations. Without `with_set`, the narrowest set is left out.
    """
    p = np.array(gene.rates(RATE_OF))
    window_times = np.convolve(1 / p, np.ones(FOOTPRINT), "valid")
    clearing_time = window_times[0]

    rng = np.random.default_rng([1, number])
    saturated = current(p, SATURATING, RTOL, rng)
    codons_alone = narrowest_codons(p, rng) if with_set else np.nan
    in_cell = current(p, IN_CELL, RTOL, rng)

    rows = []
    for alpha, simulated in (SATURATING, saturated), (IN_CELL, in_cell):
        # The paper counts alpha among the slow rates, so the entrance is a set of its own.
        entrance_alone = uniform_current(1.0, alpha)
        row = {
            "gene": gene.name,
            "alpha": alpha,
            "current": simulated,
            "slowest_codon": p.min(),
            "mean_dwell": 1 / np.mean(1 / p),
            "narrowest_set": np.minimum(codons_alone, entrance_alone),
            "slowest_window": 1 / window_times.max(),
            "entrance": 1 / (1 / alpha + clearing_time),
        }
        rows.append(row)
    return rows


def compare(genes, workers, sets_every=1):
    """A table with the rows of all the genes."""
    tasks = []
    for number, gene in enumerate(genes):
        with_set = number % sets_every == 0
        tasks.append(joblib.delayed(rows_of)(gene, number, with_set))

    finished = joblib.Parallel(workers, return_as="generator")(tasks)
    rows = []
    for rows_of_gene in tqdm(finished, total=len(genes)):
        rows += rows_of_gene
    return pd.DataFrame(rows)


def summarise(table):
    """Print how well each estimate does at each initiation rate.

    The ratio is the median of current / estimate, and the scatter is the standard deviation of its
    logarithm. The correlation is between the logarithms of the current and of the estimate. An
    estimate that is the same for every gene has none.
    """
    for alpha, rows in table.groupby("alpha"):
        log_current = np.log(rows.current)
        log_estimates = np.log(rows[ESTIMATES])
        log_ratios = log_estimates.rsub(log_current, axis=0)
        varying = log_estimates.loc[:, log_estimates.nunique() > 1]
        summary = {
            "genes": log_ratios.count(),
            "ratio": np.exp(log_ratios.median()),
            "scatter": log_ratios.std(),
            "correlation": varying.corrwith(log_current),
        }
        spread = log_current.std()
        print(f"\nalpha = {alpha:g}: the logarithms of the currents scatter by {spread:.3f}")
        print(pd.DataFrame(summary, index=ESTIMATES).round(3))


def recoded(gene, rng):
    """The same protein, with each codon but the first drawn evenly from its synonyms."""
    amino_acid = standard_dna_table.forward_table
    codons = [gene.codons[0]]
    for codon in gene.codons[1:]:
        synonyms = [other for other in amino_acid if amino_acid[other] == amino_acid[codon]]
        codons.append(str(rng.choice(synonyms)))
    return Gene(gene.name, codons)


@click.group(help=__doc__.splitlines()[0])
def main():
    pass


@main.command()
@click.argument("fasta", type=click.Path(exists=True, dir_okay=False))
@click.option(
    "--sets-every",
    type=click.IntRange(1),
    default=1,
    help="Find the narrowest set, which takes most of the time, for only every N-th gene.",
)
@click.option("--out", type=click.File("w", lazy=False), help="Also write each gene's rows here.")
@workers_option
def genome(fasta, sets_every, out, workers):
    """Compare the estimates over the genes of a FASTA file."""
    genes = [gene for gene in read_genes(fasta) if len(gene.codons) >= SHORTEST]
    if len(genes) < 3:
        raise click.ClickException(f"It takes three genes of {SHORTEST} codons or more.")
    table = compare(genes, workers, sets_every)
    if out:
        table.to_csv(out, index=False, float_format="%.5g", lineterminator="\n")
    summarise(table)


@main.command()
@workers_option
def recodings(workers):
    """Regenerate the table of recoded lac genes."""
    rng = np.random.default_rng(1)
    genes = []
    for natural in lac_operon():
        genes += [recoded(natural, rng) for _ in range(RECODINGS)]
    table = compare(genes, workers)
    table.to_csv(TABLE, index=False, float_format="%.4g", lineterminator="\n")
    summarise(table)


if __name__ == "__main__":
    main()
