"""Pool the dwell times of many genes into one time for each codon."""

import warnings

import numpy as np

from tasep._support.export import DataFrame, data_frame
from tasep.simulation import Vector

# The squared relative error of a dwell that no number of reads removes. With it, genes of many
# more than ten reads a codon count about alike, so that a few deep ones cannot impose their biases.
LEAST_NOISE = 0.1
LONE = 0.9  # the share of a codon's weight past which its time rests on one gene


def pool(rows: DataFrame) -> DataFrame:
    """The time of each codon, from a table with the columns gene, codon and dwell.

    Each gene has its own clock, since its profile has none: a dwell is fitted as the gene's
    clock times the codon's time. The times keep the mean of the dwells. Rows whose dwell is NaN,
    or that are marked in a column `filled`, are left out.

    Give the column dwell_error too, which `Fit.table` has. A gene then counts for less the noisier
    its dwells are, so thin genes do no harm. Without it, all genes count alike. Pass only converged
    genes, without their start and stop codons.

    The result has the columns codon, time, time_error, genes and sites. The error comes from the
    spread between genes, so it includes the biases that differ between them, but none that they
    share. A codon whose time rests on one gene is warned of. If no other has it, its error is NaN.
    """
    rows = _usable(rows)
    cells = rows.groupby(["gene", "codon"], observed=True)["dwell"]
    totals = cells.sum().unstack(fill_value=0)
    codons = totals.columns

    # These arrays are by gene and codon.
    sites = cells.size().unstack(fill_value=0).to_numpy()
    weights = _weights(rows)[:, None]
    dwell = weights * totals.to_numpy(float)
    time, clock = _times_and_clocks(dwell, weights * sites)

    # A codon's time is the sum of its dwells over the sum of these exposures.
    exposure = clock[:, None] * weights * sites
    share = exposure / exposure.sum(axis=0)
    pull = dwell / exposure.sum(axis=0) - share * time
    # A gene draws the time towards itself, and so hides its own share of the spread.
    visible = np.where(share < 1, 1 - share, np.nan)
    variance = (pull**2 / visible).sum(axis=0)

    lone = ", ".join(map(str, codons[share.max(axis=0) > LONE]))
    if lone:
        problem = f"The time of {lone} rests on one gene, so its error is unknown. Pool more genes."
        warnings.warn(problem, stacklevel=2)
    columns = {
        "codon": list(codons),
        "time": time,
        "time_error": np.sqrt(variance),
        "genes": (sites > 0).sum(axis=0),
        "sites": sites.sum(axis=0),
    }
    return data_frame(columns)


def _usable(rows: DataFrame) -> DataFrame:
    """The rows that have a gene, a codon and a measured dwell."""
    for name in "gene", "codon", "dwell":
        if name not in rows:
            raise ValueError(f"pool needs the columns gene, codon and dwell: add {name}.")
    if "filled" in rows:
        rows = rows[~rows["filled"].astype(bool)]
    rows = rows.dropna(subset=["gene", "codon", "dwell"])
    if rows.empty or not rows["dwell"].between(0, np.inf, "neither").all():
        raise ValueError("pool needs at least one dwell time, and all must be positive and finite.")
    return rows


def _weights(rows: DataFrame) -> Vector:
    """One weight for each gene: the inverse of the squared relative error of its dwells.

    Sites get no weights of their own. A site's error grows with its count, so weighing by it would
    favour low counts, and make the times too short.
    """
    with_noise = rows.assign(noise=rows.get("dwell_error", 0) ** 2)
    by_gene = with_noise.groupby("gene", observed=True)
    means = by_gene[["noise", "dwell"]].mean().fillna(0)
    relative_noise = means.noise / means.dwell**2
    return np.asarray(1 / (relative_noise + LEAST_NOISE), float)


def _times_and_clocks(dwell: Vector, sites: Vector) -> tuple[Vector, Vector]:
    """Fit dwell ≈ clock × time × sites, with a clock for each gene and a time for each codon.

    Both arguments are by gene and codon. The clocks are set to match each gene's sum of dwells, and
    then the times to match each codon's, until nothing changes.
    """
    time = dwell.sum(axis=0) / sites.sum(axis=0)
    for _ in range(1000):
        before = time
        clock = dwell.sum(axis=1) / (sites @ time)
        time = dwell.sum(axis=0) / (clock @ sites)
        if np.allclose(time, before, rtol=1e-10, atol=0):
            break

    # Only the products are fixed so far. Scale the times so that they keep the mean of the dwells.
    scale = dwell.sum() / (sites @ time).sum()
    return time * scale, clock / scale
