"""One result of each kind, and what a user reads from it.

Run under a release, this stores the results and their readings in the folder named on the command
line. `test_pickles.py` then loads them under today's package, and reads them again.
"""

import contextlib
import json
import pickle
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import sympy

import tasep
from tasep import Open, Ring, display, genes, paper
from tasep.simulation import NotConverged

r, p = sympy.symbols("r p")
LINE, RING = Open(6, {3: r}), Ring(5, 2, {3: r, 5: r})
LANE = Open.from_rates([1, 1, 0.25, 1], alpha=0.5)


def read(reader, text, **options):
    """What `reader` makes of a file that holds `text`.

    The file is named by a plain string. A `Path` would end up in the pickle of an error, and one
    that was made on Linux does not load on Windows.
    """
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("file.txt").write_text(text)
        return reader("file.txt", **options)


def used(result, reading):
    """The result with whatever it computes on first use."""
    reading(result)
    return result


def fields(*names):
    return lambda result: [getattr(result, name) for name in names]


def series(result):
    return result.coefficients, result.density, result.weights, result.evaluate(0.01)


def state(result):
    return result.current, result.density, dict(result.probabilities), result.to_json()


def tabled(result):
    return result.to_json(), result.table().to_csv(lineterminator="\n")


def swept(runs):
    """As `tabled`, but without the columns that later releases add after these."""
    first_columns = runs.table().iloc[:, :5]
    return runs.to_json(), first_columns.to_csv(lineterminator="\n")


def noise(result):
    return result.fano, result.to_json()


def rounded_noise(result):
    return round(result.fano, 9)


def first_order(method):
    return method.B, method.f(1)


def each(reading):
    return lambda results: [reading(result) for result in results]


def codon_table():
    return "".join(f"{codon} {i + 1}\n" for i, codon in enumerate(genes.GENETIC_CODE))


def refusal():
    try:
        read(tasep.read_rates, "rate\n1\n0\n")
    except ValueError as error:
        return error


PROFILE = fields(
    *["name", "values", "codons", "positions", "has_start", "has_stop", "past_stop"],
    *["column", "line", "problem"],
)
GENE = fields("name", "symbol", "codons", "genetic_code", "has_start")
BOXES = fields("capacities", "states", "steady_state", "current")

# By name: how the result is made, and how it is read.
RESULTS = {
    "lattices": (lambda: [LINE, RING, LANE, Open(9, footprint=3)], repr),
    "series": (lambda: tasep.expand(LINE, r, 3), series),
    "series_used": (lambda: used(tasep.expand(RING, r, 3), series), series),
    "series_floats": (
        lambda: used(tasep.expand(LINE, r, 2, floats=True), series),
        lambda result: [round(c, 9) for c in (*result.coefficients, *result.density[2])],
    ),
    "series_symbols": (
        lambda: tasep.expand(Open(6, {2: p, 3: r}), r),
        fields("coefficients", "current", "density"),
    ),
    "estimate": (lambda: tasep.expand(LINE, r, 3).evaluate(0.01), fields("value", "error")),
    "state_fractions": (lambda: tasep.solve(Ring(5, 2, {3: "1/3"})), state),
    "state_floats": (lambda: tasep.solve(LANE), state),
    "state_symbols": (lambda: tasep.solve(Open(2, {1: r})), state),
    "state_used": (lambda: used(tasep.solve(Open(3)), state), state),
    "run": (lambda: tasep.simulate(LANE, seed=1), tabled),
    "runs": (lambda: tasep.sweep([LANE, Open(3)], seed=1, workers=1), swept),
    "trajectory": (
        lambda: tasep.trajectory(LANE, 5, seed=1, frames=4),
        lambda result: [result.times.tolist(), result.occupations.tolist()],
    ),
    "sensitivity": (
        lambda: tasep.sensitivity(LANE, atol=0.05, seed=1),
        lambda result: [tabled(result), [round(x, 9) for x in result.share_of([2, 3])]],
    ),
    "simulated_series": (
        lambda: tasep.simulate_series(LINE, r, rtol=0.05, seed=1),
        lambda result: result.to_json(),
    ),
    "fit": (lambda: tasep.infer([31, 18, 0, 25, 90, 22], mean_density=0.05, seed=1), tabled),
    "pure_open": (lambda: paper.pure_open(3), fields("current", "density")),
    "pure_open_used": (
        lambda: used(paper.pure_open(3, 0.5), fields("density")),
        fields("current", "density"),
    ),
    "boxes": (lambda: paper.PartialExclusion(RING, r), BOXES),
    "boxes_used": (lambda: used(paper.PartialExclusion(RING, r), BOXES), BOXES),
    "method": (lambda: paper.Method(RING, r), lambda result: [result.B, result.f(1)]),
    "paths": (lambda: list(paper.Method(RING, r).paths("○●○|○●|", "○○○|●●|")), each(tuple)),
    "appendix_b": (lambda: paper.appendix_b(3), repr),
    "genes": (lambda: read(tasep.read_genes, ">a [gene=abcA]\nATGAAACTGTAA\n"), each(GENE)),
    "codon_rates": (lambda: read(tasep.read_codon_rates, codon_table()), dict),
    "profiles": (
        lambda: read(genes.read_profiles, "codon,reads\nATG,7\nTCC,2\nTAA,0\n"),
        each(PROFILE),
    ),
    "refusal": (refusal, lambda error: isinstance(error, ValueError)),
    "warning": (lambda: NotConverged("too short"), str),
    # These are stored from d2771e7 on.
    "fano_later": (lambda: tasep.solve(Open(3, {2: "1/3"})), fields("fano")),
    "fano_fractions": (lambda: used(tasep.solve(Ring(5, 2, {3: "1/3"})), noise), noise),
    "fano_floats": (lambda: used(tasep.solve(LANE), rounded_noise), rounded_noise),
    "fano_symbols": (lambda: used(tasep.solve(Open(1, alpha=r)), noise), noise),
    "hop_times": (lambda: tasep.hop_times(LANE, 2, samples=2, seed=1), np.ndarray.tolist),
    "series_footprint": (lambda: tasep.expand(Open(7, {4: r}, footprint=2), r), series),
    "method_used": (lambda: used(paper.Method(RING, r), first_order), first_order),
    "gene_with_stop": (lambda: read(tasep.read_genes, ">a\nATGAAATAG\n")[0], fields("stop")),
    "codon_rates_with_stop": (
        lambda: read(tasep.read_codon_rates, codon_table() + "TAA 2\n"),
        fields("stops"),
    ),
    "profile_with_gap": (
        lambda: read(genes.read_profiles, "position,reads\n1,7\n2,2\n4,5\n5,3\n")[0],
        fields("values", "roles", "absent", "utr_rows"),
    ),
    "refusal_text": (refusal, str),
    "typeset": (lambda: display.equation("j", r / 2), fields("plain", "markdown")),
    "film": (
        lambda: display.film({"lane": [[1, 0], [0, 1]]}),
        lambda result: zlib.crc32(result.png),
    ),
}

if __name__ == "__main__":
    folder, readings = Path(sys.argv[1]), {}
    folder.mkdir()
    for name, (make, reading) in RESULTS.items():
        result = make()
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(result))
        readings[name] = repr(reading(result))
    (folder / "readings.json").write_text(json.dumps(readings, indent=1) + "\n")
