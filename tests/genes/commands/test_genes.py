"""`tasep genes`: what it computes and prints."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tasep import Open, solve
from tasep.genes import GENETIC_CODE, ecoli_codon_rates
from tasep.genes.tables.currents import shortest_half
from tests.genes.samples import gff

GENES = ">=1+1\nATGAAAAGG\n>bad\nATGAA\n>twin\nATGCTGTAA\n>twin\nATGCCCGGG\n>SEPT2\nATGAAA\n"
RUN = "genes genes.fa --alpha 0.2 --footprint 2 --workers 1 --out"


def rates_of(codons):
    return [ecoli_codon_rates()[codon] for codon in codons.split()]


def test_bad_records_are_named_and_names_stay_text(tasep, rows):
    Path("genes.fa").write_text(GENES)
    result = tasep(f"{RUN} out.csv --json")
    assert "bad: line 3: its length, 5, is not divisible by three" in result.stderr
    assert [row["gene"] for row in rows("out.csv")] == ["'=1+1", "bad", "twin", "twin", "'SEPT2"]
    first = json.loads(result.stdout)["genes"][0]
    exact = solve(Open.from_rates(rates_of("ATG AAA AGG"), 0.2, footprint=2)).current
    assert first["gene"] == "=1+1"
    assert first["current"] == pytest.approx(exact, abs=4 * first["current_error"])
    assert sorted(os.listdir()) == ["genes.fa", "out.csv"]


def test_the_example_needs_no_files(tasep, rows):
    result = tasep("genes --example --alpha 0.1 --footprint 10 --workers 1 --out lac.csv")
    assert [row["gene"] for row in rows("lac.csv")] == ["lacI", "lacZ", "lacY", "lacA"]
    assert "4 rows: 0 bad" in result.stdout and not result.stderr
    assert "--example" in tasep("genes --alpha 0.1 --out none.csv", code=2).stderr


def test_per_codon_rows_and_control_against_the_exact_solution(tasep, rows):
    codons = "ATG CTG CTG AGG CTG CTG"
    Path("genes.fa").write_text(f">g\n{codons}\n>bad\nA\n")
    result = tasep(f"{RUN} out.csv --per-codon codons.csv --control --atol 0.005 --json")
    gene, sites = json.loads(result.stdout)["genes"][0], rows("codons.csv")
    rates = np.array([0.2, *rates_of(codons)])

    def solved(rates):
        return solve(Open.from_rates(list(rates[1:]), rates[0], footprint=2))

    exact = solved(rates)
    steps = [np.log(solved(rates * (1 + 1e-6 * x)).current / exact.current) for x in np.eye(7)]
    shares, density = np.array(steps) / 1e-6, np.array(exact.density, float)
    # A particle that is not blocked hops at its site's rate.
    blocked = 1 - exact.current / (rates[1:] * density)
    assert [(row["position"], row["codon"]) for row in sites] == [
        (str(i), codon) for i, codon in enumerate(codons.split(), 1)
    ]
    for name, truth in {"density": density, "blocked": blocked, "share": shares[1:]}.items():
        for row, value in zip(sites, truth, strict=True):
            assert float(row[name]) == pytest.approx(
                value, abs=4 * float(row[f"{name}_error"]) + 1e-6
            )
    assert abs(gene["initiation_share"] - shares[0]) < 4 * gene["initiation_share_error"]
    assert (gene["stretch_start"], gene["stretch_end"]) == shortest_half(shares[1:]) == (4, 4)
    assert abs(gene["stretch_share"] - shares[4]) < 4 * gene["stretch_share_error"]
    assert "codons 4-4" in tasep(f"{RUN} out.csv --control --atol 0.005").stdout
    assert json.loads(tasep(f"{RUN} plain.csv --json").stdout)["genes"][
        0
    ].items() - gene.items() == {("settings", rows("plain.csv")[0]["settings"])}


def test_the_shortest_half():
    assert shortest_half([0.3, 0, 0, 0.2, 0.2, 0.15, 0.15]) == (4, 6)
    assert shortest_half([0.25, 0.25, 0, 0.1, 0.2, 0.2]) == (1, 2)
    assert shortest_half([0.4]) == (1, 1)


def test_genes_are_seen_and_chosen_by_symbol(tasep, rows):
    Path("genes.fa").write_text(
        ">c1 [gene=abc]\nATGAAA\n>c2 [gene=old] [pseudo=true]\nATGCCC\n>c3 [gene=xyz]\nCCCAAA\n"
    )
    result = tasep(f"{RUN} all.csv")
    assert "c3    xyz" in result.stdout and "Skipped 1 record" in result.stderr
    assert "No start codon in 1 gene; the first is c3" in result.stderr
    tasep(f"{RUN} some.csv --gene xyz")
    assert [(x["record"], x["symbol"]) for x in rows("some.csv")] == [("3", "xyz")]
    tasep(f"{RUN} some.csv")
    assert Path("some.csv").read_bytes() == Path("all.csv").read_bytes()
    assert "xyz" in tasep(f"{RUN} some.csv --gene xyzz", code=1).stderr


def test_a_gencode_gene_is_printed_by_its_first_identifier(tasep, rows):
    names = [f"ENST{n}.1|ENSG{n}.1|-|-|A{n}-201|A{n}|9|CDS:1-{n}|" for n in (9, 5)]
    Path("genes.fa").write_text(f">{names[0]}\nATGAAATAA\n>{names[1]}\nATGAA\n")
    result = tasep(f"{RUN} out.csv")
    assert "ENST9.1" in result.stdout and "ENST5.1" in result.stderr and "|" not in result.output
    assert [row["gene"] for row in rows("out.csv")] == names


def test_the_column_the_genetic_code_and_gff3_reach_the_readers(tasep, rows):
    table = "".join(f"{codon},2\n" for codon in [*GENETIC_CODE, "TGA"])
    Path("rates.csv").write_text(f"codon,rate (1/s)\n{table}")
    Path("genes.fa").write_text(">t1\nATGTGAAAAAGA\n")
    run = f"{RUN} out.csv --codon-rates rates.csv"
    assert "'rate (1/s)'" in tasep(run, code=1).stderr
    tasep(f"{run} --genetic-code 2")  # a bad record's row gives way
    assert [row["codons"] for row in rows("out.csv")] == ["3"]
    Path("genes.fa").write_text(">t1\nCCATGAAATAACCCC\n")
    Path("cds.gff").write_text("##gff-version 3\nt1\t.\tCDS\t3\t11\t.\t+\t0\tID=c1\n")
    tasep(f"{RUN} cds.csv --gff cds.gff")
    assert [row["codons"] for row in rows("cds.csv")] == ["2"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--rtol 0", "--rtol must be a positive"),
        ("--control --atol nan", "--atol must be a positive"),
        ("--alpha 0", "--alpha is zero"),
        ("--per-codon out.csv", "different files"),
        ("--per-codon genes.fa", "FILE and --per-codon must be different"),
        ("--times", "--codon-rates"),
        ("--genetic-code 99", "99"),
    ],
)
def test_bad_options_are_explained_before_any_work(tasep, options, cause):
    Path("genes.fa").write_text(GENES)
    assert cause in tasep(f"{RUN} out.csv {options}", code=1).stderr
    assert os.listdir() == ["genes.fa"] and Path("genes.fa").read_text() == GENES


def test_a_gene_past_the_limit_is_told_in_flags(tasep, rows):
    Path("genes.fa").write_text(GENES)
    tasep(f"{RUN} out.csv --rtol 1e-9", code=1)
    problem = rows("out.csv")[0]["problem"].split("In Python")[0]
    assert "--rtol" in problem and "max_" not in problem and "density=" not in problem


@pytest.mark.slow
def test_a_greek_name_prints_on_a_cp1252_console(tasep, rows):
    Path("genes.fa").write_text(">α-globin\nATGAAA\n>β-bad\nA\n", encoding="utf-8")
    command = [sys.executable, "-m", "tasep", *f"{RUN} out.csv".split()]
    console = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run(command, env=console, capture_output=True, check=True)
    assert b"-globin" in printed.stdout and b"-bad" in printed.stderr
    assert rows("out.csv")[0]["gene"] == "α-globin"


@pytest.mark.parametrize("command", ["current", "genes", "infer", "figures", "lab"])
def test_help_has_examples(tasep, command):
    assert f"Examples:\n    tasep {command}" in tasep(f"{command} --help").output


def test_a_gff3_file_needs_no_other_and_each_reason_to_skip_is_told(tasep, rows):
    lines = "c CDS 1 9 + 0 ID=a;locus_tag=L1", "c CDS 10 18 + 0 ID=b;pseudo=true"
    sequences = f"##FASTA\n>c\n{'ATGAAATAA' * 2}\n>empty\nCCCC\n"
    Path("genes.fa").write_text(gff(*lines, "lost CDS 1 9 + 0 ID=d") + sequences)
    said = tasep(f"{RUN} out.csv").stderr
    assert [(row["gene"], row["codons"]) for row in rows("out.csv")] == [("a", "2")]
    assert "b: it is a pseudogene" in said and "empty: the annotation gives it no CDS" in said
    assert "The first is d, on lost" in said
    assert "1 row that you chose" in tasep(f"{RUN} out.csv --gene L1").stdout


def test_a_stop_of_the_chosen_code_needs_no_rate(tasep, rows):
    rates = dict.fromkeys(GENETIC_CODE, 2) | {"TCA": "NA"}  # a stop in code 22
    table = "".join(f"{codon},{rate}\n" for codon, rate in rates.items())
    Path("rates.csv").write_text(f"codon,rate\n{table}")
    Path("genes.fa").write_text(">g\nATGAAATCA\n")
    run = f"{RUN} out.csv --codon-rates rates.csv"
    tasep(run, code=1)
    tasep(f"{run} --genetic-code 22")
    assert [row["codons"] for row in rows("out.csv")] == ["2"]
