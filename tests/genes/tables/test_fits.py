"""What the rows and the pool of `tasep infer` make of thin genes and of jams."""

import csv
from pathlib import Path

import numpy as np
import pytest

from tasep import Open, simulate

RUN = "infer reads.txt --mean-density 0.01 --footprint 2 --workers 1 --out fits.csv"
TIMES = {"AAA": 0.5, "CCC": 1, "GGG": 2}


@pytest.fixture
def pooled(tasep, rows):
    """Writes three deep genes and a thin one. Pools some, and gives the output and the times."""
    rng, text = np.random.default_rng(1), ""
    for name in "a", "b", "c", "thin":
        codons = ["ATG", *list(TIMES) * 10, "TAA"]
        reads = rng.poisson([50 * TIMES.get(codon, 1) for codon in codons])
        if name == "thin":
            reads = [0, 1] + [0] * 30
        text += f"{name}\n{' '.join(codons)}\n{' '.join(map(str, reads))}\n"
    Path("reads.txt").write_text(text)

    def run(options=""):
        output = tasep(f"{RUN} --pool pool.csv {options}").output
        return output, [float(row["time"]) for row in rows("pool.csv")]

    return run


def test_a_thin_gene_is_marked_and_not_pooled(pooled, rows):
    output, times = pooled()
    *deep, thin = rows("fits.csv")
    assert (thin["converged"], thin["jammed"]) == ("False", "False")
    assert "Too few reads: 1 on 32 codons" in thin["warning"] and thin["warning"] in output
    assert not any(row["warning"] for row in deep) and "rests on one gene" not in output
    assert times == pooled("--gene a --gene b --gene c")[1]
    assert times[2] / times[0] == pytest.approx(4, rel=0.1)
    assert "AAA, CCC, GGG rests on one gene" in pooled("--gene a --gene thin")[0]


def test_a_thin_gene_that_an_older_table_calls_converged_is_not_pooled(pooled, rows):
    _, times = pooled()
    first, *_, thin = rows("fits.csv")
    with open("fits.csv", "w", newline="") as file:
        older = [name for name in first if name not in ("current_error", "warning")]
        table = csv.DictWriter(file, older, extrasaction="ignore")
        table.writeheader()
        table.writerows([first, thin | {"converged": True, "jammed": True}])
    output, resumed = pooled()
    assert resumed == times and "Too few reads" in output and len(rows("fits.csv")) == 4


def test_a_jam_that_hides_its_queue_is_marked(tasep, rows):
    density = simulate(Open(60, {30: 0.02}), 1e-2, seed=1).density
    np.savetxt("jam.txt", np.random.default_rng(0).poisson(5 * density / density.mean()), "%d")
    options = f"--mean-density {density.mean()} --footprint 1 --start --stop --workers 1"
    result = tasep(f"infer jam.txt {options} --out fits.csv")
    (row,) = rows("fits.csv")
    assert "A jam hides" in row["warning"] and row["warning"] in result.output
    assert float(row["current_error"]) > 0.25 * float(row["current"])
