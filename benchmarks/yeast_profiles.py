"""`infer` on two yeast experiments, against published results (about three CPU minutes).

    python benchmarks/yeast_profiles.py PROFILES CIANDRINI CODON_TIMES OTHER_PROFILES

The four files are other people's, from these GitHub repositories: the reads of Dao Duc and Song
(2018) from rretkute/ML_gene_expression, table S1 of Ciandrini, Stansfield and Romano (2013) from
gittenberg/TRSL, Dao Duc and Song's codon times from tobiasvonderhaar/simulator_manuscript, and a
second experiment from lingxusb/Riboformer. Both experiments are scaled to Ciandrini's mean
densities, and fitted with a footprint of 10. Pooling leaves out start and stop codons.
"""

import argparse
import time

import numpy as np
import pandas as pd
from report import Row, report

from tasep.genes import GENETIC_CODE, read_mean_densities, read_profiles
from tasep.inference import infer, pool


def fit_all(path, densities, depth=None):
    """A row for each gene that has a density, and one for each site of the converged fits.

    With `depth`, reads are dropped at random until about that many a codon are left.
    """
    rng = np.random.default_rng(1)
    genes, sites = [], []
    for profile in read_profiles(path):
        if profile.problem or profile.name not in densities:
            continue
        reads = np.array(profile.values)
        if depth:
            reads = rng.binomial(reads.astype(int), min(1, depth / reads.mean()))
        try:
            fit = infer(reads, 10, mean_density=densities[profile.name], seed=1, quiet=True)
        except ValueError:
            genes.append({"gene": profile.name, "outcome": "refused"})
            continue
        outcome = "converged" if fit.converged else "not converged"
        found = {"alpha": fit.alpha, "jammed": fit.jammed, "warned": bool(fit.warning)}
        genes.append({"gene": profile.name, "outcome": outcome, **found})
        if fit.converged:
            raw = fit.observed / np.nanmean(fit.observed)
            names = {"gene": profile.name, "position": profile.positions, "codon": profile.codons}
            sites.append(fit.table().assign(raw=raw, **names))
    return pd.DataFrame(genes).set_index("gene"), pd.concat(sites)


def codon_times(sites, column="dwell"):
    sense = sites[sites.codon.isin(list(GENETIC_CODE)) & (sites.position > 1)]
    return pool(sense.assign(dwell=sense[column].clip(lower=1e-9))).set_index("codon")


def outcome_rows(name, genes, sites):
    rows = []
    for outcome in "converged", "not converged", "refused":
        rows.append(Row(f"{name}: {outcome}", (genes.outcome == outcome).sum(), "genes"))
    # A gene that was refused has NaN in these two columns.
    jammed = genes.jammed.eq(True).sum()
    warned = genes.warned.eq(True).sum()
    unread = (sites.observed == 0).mean()
    return [
        *rows,
        Row(f"{name}: α hidden by a jam", jammed, "genes"),
        Row(f"{name}: warned of", warned, "genes"),
        Row(f"{name}: sites with no reads", 100 * unread, "%"),
        Row(f"{name}: unfit sites, those included", 100 * sites.unfit.mean(), "%"),
    ]


def agreement_rows(name, a, b):
    return [
        Row(f"{name}: rank correlation", a.corr(b, "spearman"), ""),
        Row(f"{name}: scatter of the log ratio", 100 * np.log(a / b).std(), "%"),
    ]


def published_rows(genes, sites, ciandrini, published):
    fitted, raw = codon_times(sites), codon_times(sites, "raw")
    known = genes[genes.outcome == "converged"].query("jammed == False")
    theirs = ciandrini.loc[known.index]
    return [
        *agreement_rows("fitted codon times against the published", fitted.time, published),
        *agreement_rows("raw mean counts against the published", raw.time, published),
        *agreement_rows("fitted codon times against raw mean counts", fitted.time, raw.time),
        Row("median error of a codon time", 100 * (fitted.time_error / fitted.time).median(), "%"),
        *agreement_rows("α against Ciandrini's", known.alpha, theirs.alpha_phys),
        *agreement_rows("mean density against Ciandrini's α", theirs.rho_phys, theirs.alpha_phys),
    ]


def replicate_rows(first, second):
    both = first.merge(second, on=["gene", "position", "codon"], suffixes=("", "2"))

    def by_gene(a, b):
        return both.groupby("gene")[[a, b]].apply(lambda x: x[a].corr(x[b])).median()

    within = abs(both.dwell - both.dwell2) < 2 * np.hypot(both.dwell_error, both.dwell_error2)
    a, b = (codon_times(x[x.gene.isin(both.gene)]) for x in (first, second))
    times_within = abs(a.time - b.time) < 2 * np.hypot(a.time_error, b.time_error)
    name = "two experiments"
    return [
        Row(f"{name}: in common", both.gene.nunique(), "genes"),
        Row(f"{name}: median correlation of a gene's counts", by_gene("raw", "raw2"), ""),
        Row(f"{name}: median correlation of a gene's dwells", by_gene("dwell", "dwell2"), ""),
        Row(f"{name}: dwells that agree within two errors", 100 * within.mean(), "%"),
        *agreement_rows(f"{name}, codon times", a.time, b.time),
        Row(f"{name}: codon times that agree within two errors", 100 * times_within.mean(), "%"),
    ]


def thinning_rows(path, densities, sites):
    """A quarter of the genes at one read a codon: alone, and added to 40 others with all reads."""
    names = sites.gene.unique()
    _, thin = fit_all(path, {name: densities[name] for name in names[::4]}, depth=1)
    same = sites[sites.gene.isin(thin.gene)]  # the thinned genes, with all their reads
    deep = sites[sites.gene.isin(names[1::4][:40])]
    rest = sites[~sites.gene.isin([*thin.gene.unique(), *deep.gene.unique()])]

    def logs(rows):
        return np.log(codon_times(rows).time)

    slope = np.polyfit(logs(same), logs(thin), 1)[0]
    reference = logs(rest)
    alone = (logs(deep) - reference).std()
    added = (logs(pd.concat([deep, thin])) - reference).std()
    name = "one read a codon"
    return [
        Row(f"{name}: slope of the log times on those from all reads", slope, "", 1.05, 0.95),
        Row("40 genes: scatter of the times about those of other genes", 100 * alone, "%"),
        Row(f"the same with {thin.gene.nunique()} genes of {name}", 100 * added, "%", 100 * alone),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "profiles", "ciandrini", "codon_times", "other_profiles":
        parser.add_argument(name)
    given = parser.parse_args()
    densities, _ = read_mean_densities(given.ciandrini)
    ciandrini = pd.read_csv(given.ciandrini, index_col="gene")
    published = pd.read_csv(given.codon_times, index_col=0).iloc[:, 0]

    start = time.process_time()
    genes, sites = fit_all(given.profiles, densities)
    seconds = (time.process_time() - start) / len(genes)
    shared = {gene: densities[gene] for gene in genes.index}
    other_genes, other_sites = fit_all(given.other_profiles, shared)
    report(
        [
            Row("CPU time a gene", seconds, "s", at_most=0.2),
            *outcome_rows("first experiment", genes, sites),
            *published_rows(genes, sites, ciandrini, published),
            *thinning_rows(given.profiles, densities, sites),
            *outcome_rows("second experiment", other_genes, other_sites),
            *replicate_rows(sites, other_sites),
        ]
    )


if __name__ == "__main__":
    main()
