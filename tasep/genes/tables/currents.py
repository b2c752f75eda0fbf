"""The work of `tasep genes`: each gene's current, and on request what controls it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tasep.genes.gene import BadRecord, Gene
from tasep.genes.tables import v1
from tasep.genes.tables.dialect import Fields
from tasep.genes.tables.jobs import Job, Result, Task, digest, rounded
from tasep.model import Open
from tasep.simulation import sensitivity, simulate

# Columns that format v1 did not have come last, for programs that count columns.
COLUMNS = {
    "record": int,
    "gene": str,
    "codons": int,
    "current": float,
    "current_error": float,
    "converged": bool,
    "alpha": float,
    "footprint": int,
    "units": str,
    "seed": int,
    "problem": str,
    "settings": str,
    "symbol": str,
}
CONTROL_COLUMNS = {
    "initiation_share": float,
    "initiation_share_error": float,
    "stretch_start": int,
    "stretch_end": int,
    "stretch_share": float,
    "stretch_share_error": float,
}
PROFILE_COLUMNS = dict.fromkeys(["density", "density_error", "blocked", "blocked_error"], float)
SHARE_COLUMNS = dict.fromkeys(["share", "share_error"], float)


class Settings(NamedTuple):
    """How each gene is simulated. Its shares of control are measured only if there is an `atol`."""

    alpha: float
    footprint: int
    rtol: float
    atol: float | None


@dataclass
class Currents(Job):
    """The genes of a sequence file.

    `v1_file` is the path of that file, or None if the command has options that release 1.0 lacked
    for reading it. A table of format v1 cannot be this job's then.
    """

    rates: Mapping[str, float]
    settings: Settings
    units: str
    v1_file: Path | None

    command = "tasep genes"
    inputs = "genes"
    unrecorded_options = "--codon-rates, --control, --rtol or --seed"
    optional = ("symbol", *CONTROL_COLUMNS, *SHARE_COLUMNS)

    @property
    def options(self) -> list[Any]:
        return [sorted(self.rates.items()), *self.settings]

    @property
    def columns(self) -> dict[str, type]:
        return COLUMNS | CONTROL_COLUMNS if self.settings.atol else COLUMNS

    @property
    def codon_columns(self) -> dict[str, type]:
        columns = {"record": int, "gene": str, "position": int, "codon": str, "rate": float}
        columns |= PROFILE_COLUMNS
        if self.settings.atol:
            columns |= SHARE_COLUMNS
        return columns | {"settings": str}

    @property
    def option_values(self) -> Fields:
        settings = self.settings
        return {"alpha": settings.alpha, "footprint": settings.footprint, "units": self.units}

    def content(self, gene: Gene | BadRecord) -> list[Any]:
        codons = _codons(gene)
        # The rates of stop codons count here and not among the options, so that one for TGA can be
        # added in mid-run without changing the stamps of the other genes.
        stop_rates = getattr(self.rates, "stops", {})
        read_through = [(stop, rate) for stop, rate in stop_rates.items() if stop in codons]
        return [gene.name, "".join(codons), *sorted(read_through)]

    def input_values(self, gene: Gene | BadRecord) -> Fields:
        return {"gene": gene.name, "symbol": gene.symbol or None}

    def task(self, gene: Gene | BadRecord, seed: int, per_codon: bool) -> Task:
        if isinstance(gene, BadRecord):
            return f"line {gene.line}: {gene.problem}"
        return partial(_simulate_gene, gene, self.rates, self.settings, seed, per_codon)

    def made(self, record: int, stamp: str) -> bool:
        if not stamp.startswith("v1-"):
            return super().made(record, stamp)
        if stamp != self._v1_stamp:
            return False
        return self.has_record(record) and record <= len(self._v1_records)

    def changed_reading(self, record: int, stamp: str) -> str:
        if not stamp.startswith("v1-"):
            return ""
        bases_then = self._v1_records[record - 1].bases
        bases_now = "".join(_codons(self.gene(record)))
        if bases_then == bases_now:
            return ""
        return self.then_and_now(record, len(bases_then) // 3)

    @cached_property
    def _v1_records(self) -> list[v1.Record]:
        """The records as release 1.0 read them."""
        return v1.content(self.v1_file) if self.v1_file else []

    @cached_property
    def _v1_stamp(self) -> str | None:
        """The stamp that release 1.0 gave every row of this job, or None if it could not run it."""
        alpha, footprint, rtol, atol = self.settings
        if self.v1_file is None or atol is not None:
            return None
        rates = sorted(self.rates.items())
        whole_run = [self._v1_records, rates, alpha, footprint, rtol, self.seed]
        return f"v1-{digest(whole_run)[:12]}"


def _codons(gene: Gene | BadRecord) -> list[str]:
    return gene.codons if isinstance(gene, Gene) else []


def _simulate_gene(
    gene: Gene, codon_rates: Mapping[str, float], settings: Settings, seed: int, per_codon: bool
) -> Result:
    """A gene's row, and with `per_codon` the rows of its codons.

    Each quantity has a run of its own, so that asking for more never changes a current.
    """
    rates = gene.rates(codon_rates)
    model = Open.from_rates(rates, settings.alpha, settings.footprint)
    run = simulate(model, settings.rtol, seed, density=False, quiet=True)
    row: Fields = {
        "codons": model.L,
        "current": run.current,
        "current_error": run.current_error,
        "converged": run.converged,
    }

    codons: dict[str, list] = {}
    if per_codon:
        profile = simulate(model, settings.rtol, seed, quiet=True)
        row["converged"] &= profile.converged
        codons["position"] = list(range(1, model.L + 1))
        codons["codon"] = gene.codons
        codons["rate"] = rounded(rates)
        for column in PROFILE_COLUMNS:
            codons[column] = rounded(getattr(profile, column))

    if settings.atol is not None:
        control = sensitivity(model, settings.atol, seed, quiet=True)
        row["converged"] &= control.converged
        row |= summarise_control(control)
        if per_codon:  # bond 0 is the entry, and bond i leads out of codon i
            codons["share"] = rounded(control.shares[1:])
            codons["share_error"] = rounded(control.shares_error[1:])
    return Result(row, codons)


def summarise_control(control: Any) -> Fields:
    """Initiation's share, and the shortest stretch of codons that has half of the rest."""
    share, error = control.share_of([0])
    summary: Fields = {"initiation_share": share, "initiation_share_error": error}
    if 1 - share > 2 * error:  # a smaller rest is noise, and there is no telling where it lies
        start, end = shortest_half(control.shares[1:])
        stretch_share, stretch_error = control.share_of(range(start, end + 1))
        summary["stretch_start"] = start
        summary["stretch_end"] = end
        summary["stretch_share"] = stretch_share
        summary["stretch_share_error"] = stretch_error
    return summary


def shortest_half(shares: Sequence[float]) -> tuple[int, int]:
    """The first and last site, from 1, of the shortest stretch that has half of the shares' sum.

    Of two stretches that are equally short, the one with the larger sum is taken.
    """
    # sum_to[i] is the sum of the first i shares. A stretch that begins after site i has half of
    # the whole sum once it reaches site ends[i].
    sum_to = np.concatenate([[0], np.cumsum(shares)])
    ends = np.searchsorted(sum_to, sum_to + sum_to[-1] / 2)

    def rank(i: int) -> tuple[int, float]:
        length = ends[i] - i
        share = sum_to[ends[i]] - sum_to[i]
        return length, -share

    reach_half = np.flatnonzero(ends <= len(shares)).tolist()
    best = min(reach_half, key=rank)
    return best + 1, int(ends[best])
