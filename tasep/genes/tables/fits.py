"""The work of `tasep infer`: each gene's dwell times, and the codon times pooled from them."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from tasep._support.export import DataFrame
from tasep.genes.gene import GENETIC_CODE
from tasep.genes.readers.profiles import Profile
from tasep.genes.tables.dialect import Fields
from tasep.genes.tables.filling import Tables
from tasep.genes.tables.jobs import Job, Result, Task, rounded
from tasep.inference import Fit, infer, pool
from tasep.inference.observed import too_few_reads

COLUMNS = {
    "record": int,
    "gene": str,
    "codons": int,
    "alpha": float,
    "alpha_error": float,
    "jammed": bool,
    "current": float,
    "misfit": float,
    "converged": bool,
    "filled_codons": int,
    "unfit_codons": int,
    "has_start": bool,
    "has_stop": bool,
    "mean_density": float,
    "mean_dwell": float,
    "footprint": int,
    "seed": int,
    "problem": str,
    "settings": str,
    "current_error": float,
    "warning": str,
}
CODON_COLUMNS = {
    "record": int,
    "gene": str,
    "position": int,
    "codon": str,
    "observed": float,
    "density": float,
    "dwell": float,
    "dwell_error": float,
    "filled": bool,
    "unfit": bool,
    "settings": str,
}


@dataclass
class Fits(Job):
    """The profiles of a file.

    They are counts of reads if there are `densities`: one mean density for all, or one by name for
    each. Otherwise they are densities themselves.
    """

    footprint: int
    mean_dwell: float
    densities: float | Mapping[str, float] | None

    command = "tasep infer"
    inputs = "profiles or mean densities"
    unrecorded_options = "--seed"
    optional = ("current_error", "warning")  # the first tables of this format lack them

    @property
    def options(self) -> list[Any]:
        return [self.command, self.footprint, self.mean_dwell]

    @property
    def columns(self) -> dict[str, type]:
        return COLUMNS

    @property
    def codon_columns(self) -> dict[str, type]:
        return CODON_COLUMNS

    @property
    def option_values(self) -> Fields:
        return {"mean_dwell": self.mean_dwell, "footprint": self.footprint}

    def mean_density(self, profile: Profile) -> float | None:
        if isinstance(self.densities, Mapping):
            return self.densities.get(profile.name)
        return self.densities

    def content(self, profile: Profile) -> list[Any]:
        ends = profile.has_start, profile.has_stop, list(profile.positions[:1])
        return [profile.name, profile.values, profile.codons, ends, self.mean_density(profile)]

    def input_values(self, profile: Profile) -> Fields:
        values = {
            "gene": profile.name,
            "mean_density": self.mean_density(profile),
            "has_start": profile.has_start,
            "has_stop": profile.has_stop,
        }
        # This is judged from the input, because an older table calls such a gene converged.
        holds_counts = bool(values["mean_density"])
        if holds_counts and (warning := too_few_reads(profile.values)):
            values |= {"warning": warning, "converged": False, "jammed": False}
        return values

    def task(self, profile: Profile, seed: int, per_codon: bool) -> Task:
        if profile.problem:
            return f"line {profile.line}: {profile.problem}"
        if self.mean_density(profile) is None and self.densities is not None:
            return "the table of mean densities lacks it. Add it there."
        return partial(_tabulate, profile, self.fitter(profile, seed))

    def fitter(self, profile: Profile, seed: int) -> Callable[[], Fit]:
        """A function that fits this profile. Unlike a method, it can go to a worker on its own."""
        return partial(
            infer,
            profile.values,
            self.footprint,
            mean_density=self.mean_density(profile),
            mean_dwell=self.mean_dwell,
            seed=seed,
            quiet=True,
        )

    def codon_times(self, tables: Tables) -> DataFrame:
        """The codon times of the chosen genes that converged, without their starts and stops."""
        import pandas

        columns = ["position", "codon", "dwell", "dwell_error", "filled"]
        genes = []
        for row in tables.rows():
            record = row["record"]
            if row["converged"] and self.gene(record).codons:
                gene = pandas.DataFrame(tables.codons(record, columns))
                genes.append(gene.assign(gene=record))
        if not genes:
            raise ValueError(
                "No fit converged, so there is nothing to pool. The genes may have too few reads: "
                "see the column warning in --out."
            )

        sites = pandas.concat(genes, ignore_index=True)
        is_after_start = sites.position > 1
        is_sense = sites.codon.isin(list(GENETIC_CODE))
        times = pool(sites[is_after_start & is_sense])
        times.insert(3, "rate", 1 / times.time)

        missing = sorted(set(GENETIC_CODE) - set(times.codon))
        if missing:
            warnings.warn(
                f"The pooled genes have no {', '.join(missing)}. Pool more genes, or add those "
                "rows, before you give the table to tasep genes.",
                stacklevel=1,
            )
        return times


def _tabulate(profile: Profile, fitter: Callable[[], Fit]) -> Result:
    """Fit a profile, and give its row and its codons' rows."""
    fit = fitter()
    sites = len(profile.values)
    row = {
        "codons": sites,
        "alpha": float(fit.alpha),
        "alpha_error": float(fit.alpha_error),
        "jammed": bool(fit.jammed),
        "current": float(fit.current),
        "current_error": float(fit.current_error),
        "misfit": float(fit.misfit),
        "converged": bool(fit.converged),
        "warning": fit.warning,
        "filled_codons": int(fit.filled.sum()),
        "unfit_codons": int(fit.unfit.sum()),
    }
    codons: dict[str, list] = {
        "position": list(profile.positions),
        "codon": profile.codons or [""] * sites,
        "observed": rounded(fit.observed),
        "density": rounded(fit.density),
        "dwell": rounded(fit.dwell),
        "dwell_error": rounded(fit.dwell_error),
        "filled": fit.filled.tolist(),
        "unfit": fit.unfit.tolist(),
    }
    return Result(row, codons)
