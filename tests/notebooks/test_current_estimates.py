"""The script that compares estimates of a gene's current, and the table that it stores for 07."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from Bio.Seq import translate
from click.testing import CliRunner

from tasep.genes import ecoli_codon_rates, lac_operon


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(Path(__file__).parents[2] / "scripts" / "current_estimates.py")


def test_the_stored_table_begins_with_a_recoding_of_lac_i(script):
    natural = lac_operon()[0]
    gene = script["recoded"](natural, np.random.default_rng(1))
    assert gene.codons != natural.codons and gene.codons[0] == natural.codons[0]
    assert translate("".join(gene.codons)) == translate("".join(natural.codons))
    anew = pd.DataFrame(script["rows_of"](gene, 999, True))  # with other random numbers
    stored = pd.read_csv(script["TABLE"], nrows=2)
    tolerances = {"current": 7 * script["RTOL"], "narrowest_set": 7 * script["SET_RTOL"]}
    for column in "alpha", "current", *script["ESTIMATES"]:
        assert np.allclose(anew[column], stored[column], tolerances.get(column, 1e-3), 0)


def test_a_genome_of_genes_with_known_estimates(script, tmp_path):
    # The slowest codon is AGG, but a row of the faster CAC lets less through.
    middles = {"lone": "AGG", "row": "AGG" + 30 * "CTG" + 10 * "CAC", "fast": "GAA"}
    genes = {name: f"ATG{60 * 'CTG'}{middle}{60 * 'CTG'}TAA" for name, middle in middles.items()}
    fasta, out = tmp_path / "genes.fasta", tmp_path / "table.csv"
    text = "".join(f">{name}\n{bases}\n" for name, bases in genes.items())
    fasta.write_text(text + ">short\nATGAAATAA\n", "utf-8")
    command = ["genome", str(fasta), "--workers", "1", "--out", str(out)]
    result = CliRunner().invoke(script["main"], command, catch_exceptions=False)
    assert result.exit_code == 0 and "slowest_window" in result.output
    table = pd.read_csv(out).set_index(["gene", "alpha"])
    assert table.index.unique("gene").tolist() == list(genes)
    row, rate_of = table.loc["row", 1], ecoli_codon_rates()
    assert row.slowest_codon == pytest.approx(rate_of["AGG"], rel=1e-4)
    assert row.slowest_window == pytest.approx(rate_of["CAC"] / 10, rel=1e-4)
    assert row.narrowest_set == pytest.approx(row.current, rel=0.06)

    # In the cell the entrance is a set too. It is the narrowest, unless codons let less through.
    entrance_alone = 0.02 * (1 - 0.02) / (1 + 9 * 0.02)
    assert table.narrowest_set["fast", 0.02] == pytest.approx(entrance_alone, rel=1e-4)
    assert table.narrowest_set["row", 0.02] == row.narrowest_set < entrance_alone

    assert (table.current < 1.02 * table[["slowest_window", "entrance"]].min(axis=1)).all()
