"""`tasep infer`."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

from tasep import Open, read_codon_rates, simulate, solve
from tasep.genes import GENETIC_CODE

RUN = "--footprint 2 --workers 1 --out fits.csv"
CODONS = ["ATG", "AAA", "CCC", "GGG", "TTT", "TAA"]
READS = [50, 80, 120, 0, 60, 90]


def test_a_density_gives_back_its_rates(tasep, rows):
    dwell = np.array([1, 2, 0.5, 3, 1.5, 4])
    exact = solve(Open.from_rates(list(1 / dwell), 0.05, footprint=2))
    np.savetxt("rho.txt", np.array(exact.density, float))
    result = tasep(f"infer rho.txt {RUN} --mean-dwell 2 --plot fit.png --json")
    (gene,) = json.loads(result.stdout)["genes"]
    assert gene["converged"] and gene["alpha"] == pytest.approx(0.05, abs=4 * gene["alpha_error"])
    for row, true in zip(rows("fits_codons.csv"), dwell, strict=True):
        assert float(row["dwell"]) == pytest.approx(true, abs=4 * float(row["dwell_error"]))
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
    assert "no clock" in tasep(f"infer rho.txt {RUN} --mean-dwell 2").stdout


def test_every_layout_gives_the_same_fit(tasep, rows):
    reads, pairs = " ".join(map(str, READS)), list(zip(CODONS, READS, strict=True))
    layouts = {
        "column.txt --start --stop": reads.replace(" ", "\n"),
        "codons.txt": "".join(f"{codon} {n}\n" for codon, n in pairs),
        "long.csv --start --stop": "gene,position,count\n"
        + "".join(f"g,{i},{n}\n" for i, n in enumerate(READS, 1)),
        "three.txt": f"g\n{' '.join(CODONS)}\n{reads}\n",
        "fasta.txt": f">g\n{''.join(CODONS)}CCCAAA\n{reads} 1 2\n",
    }
    fits = set()
    for options, text in layouts.items():
        Path(name := options.split()[0]).write_text(text)
        tasep(f"infer {options} --mean-density 0.02 {RUN} --out {name}.csv")
        fits.add(tuple((x["position"], x["dwell"], x["unfit"]) for x in rows(f"{name}_codons.csv")))
    (fit,) = fits
    assert [(int(position), unfit == "True") for position, _, unfit in fit] == [
        (i, n == 0) for i, n in enumerate(READS, 1)
    ]


def test_without_codons_it_asks_about_the_ends(tasep, rows):
    Path("reads.txt").write_text("\n".join(map(str, READS)))
    assert "--mean-density" in tasep(f"infer reads.txt {RUN}", code=1).stderr
    line = f"infer reads.txt {RUN} --mean-density 0.02"
    assert "--no-start" in tasep(line, code=1).stderr and os.listdir() == ["reads.txt"]
    tasep(f"{line} --no-start --stop")
    assert [int(row["position"]) for row in rows("fits_codons.csv")] == [2, 3, 4, 5, 6, 7]


@pytest.fixture
def many(tasep):
    """The command for two good genes, an impossible one, and one with no mean density."""
    lines = f"{' '.join(CODONS)}\n{' '.join(map(str, READS))}\n"
    Path("reads.txt").write_text("".join(f"{x}\n{lines}" for x in ("a/1", "full", "=b", "lost")))
    Path("rho.csv").write_text("gene,density\na/1,0.02\nfull,0.9\n=b,0.05\n")
    return f"infer reads.txt --mean-density rho.csv {RUN}"


def test_bad_genes_are_named_and_passed_over(tasep, rows, many):
    result = tasep(f"{many} --plot fit.svg")
    assert "Record 2, full: " in result.stderr and "Record 4, lost: " in result.stderr
    assert "(--mean-density)" in result.stderr and "4 rows: 2 bad" in result.stdout
    assert {row["gene"] for row in rows("fits_codons.csv")} == {"a/1", "'=b"}
    assert sorted(map(str, Path().glob("*.svg"))) == ["fit_1_a_1.svg", "fit_3__b.svg"]
    Path("rho.csv").write_text(Path("rho.csv").read_text() + "lost,0.01\n")
    assert "4 rows: 1 bad" in tasep(many).stdout


def test_it_goes_on_after_a_cut_and_on_dask(tasep, many, node):
    tasep(many)
    files = {path: path.read_bytes() for path in map(Path, ["fits.csv", "fits_codons.csv"])}
    for path, data in files.items():
        path.write_bytes(data[: len(data) * 2 // 3])
    scheduler = node()
    node(scheduler)
    assert "rows already" in tasep(f"{many} --scheduler {scheduler.address}").stderr
    assert {path: path.read_bytes() for path in files} == files
    assert "made with --mean-dwell 1" in tasep(f"{many} --mean-dwell 2", code=1).stderr
    assert (
        "not a table of tasep genes"
        in tasep("genes --example --alpha 1 --out fits.csv", code=1).stderr
    )


def test_pooled_times_are_the_true_ones_and_tasep_genes_reads_them(tasep, rows):
    rng = np.random.default_rng(1)
    times = dict(zip(GENETIC_CODE, rng.uniform(0.5, 2, 61), strict=True))
    with open("reads.txt", "w") as reads, open("rho.csv", "w") as densities:
        densities.write("gene,density\n")
        for n in range(10):
            codons = ["ATG", *rng.permutation(list(times))]
            rates = [0.2, *(1 / times[codon] for codon in codons[1:]), 0.1]  # slow start and stop
            density = simulate(Open.from_rates(rates, 0.03, footprint=2), 3e-3, seed=n).density
            counts = rng.poisson(density * 200 / density.mean())
            print(
                f"g{n}",
                " ".join([*codons, "TAA"]),
                " ".join(map(str, counts)),
                sep="\n",
                file=reads,
            )
            print(f"g{n},{density.mean()}", file=densities)
    tasep(f"infer reads.txt --mean-density rho.csv {RUN} --pool pool.csv")
    pooled = rows("pool.csv")
    found, errors = (np.array([float(row[x]) for row in pooled]) for x in ("time", "time_error"))
    true = np.array([times[row["codon"]] for row in pooled])
    pulls = (found - true * found.mean() / true.mean()) / errors
    assert len(pooled) == 61 and np.mean(abs(pulls) < 2.3) > 0.85 and 0.7 < pulls.std() < 1.5
    for flag in False, True:
        assert list(read_codon_rates("pool.csv", times=flag).values()) == pytest.approx(1 / found)
    tasep("genes --example --gene lacA --alpha 0.1 --codon-rates pool.csv --out lac.csv")


def test_a_pool_that_lacks_codons_says_so(tasep, rows, many):
    assert "pooled genes have no AAC" in tasep(f"{many} --pool pool.csv").stderr
    assert [row["codon"] for row in rows("pool.csv")] == ["AAA", "CCC", "GGG", "TTT"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--mean-density 2", "ribosomes per codon"),
        ("--mean-density none.csv", "Error: There is no file none.csv"),
        ("--mean-density 0,02", "Error: --mean-density 0,02 is not a number"),
        ("--mean-dwell 0", "--mean-dwell"),
        ("--mean-dwell inf", "--mean-dwell"),
        ("--pool rho.csv", "different files"),
        ("--plot fit.doc", ".png"),
        ("--gene nobody", "nobody"),
    ],
)
def test_bad_options_are_explained_before_any_work(tasep, many, options, cause):
    assert cause in tasep(f"{many} {options}", code=1).stderr
    assert sorted(os.listdir()) == ["reads.txt", "rho.csv"]


def test_a_table_made_with_other_numbers_names_them(tasep):
    Path("g.txt").write_text(f"g\n{' '.join(CODONS)}\n{' '.join(map(str, READS))}\n")
    run = f"infer g.txt {RUN} --mean-density"
    assert "has the dwell times" not in tasep(f"{run} 0.9", code=1).stdout
    tasep(f"{run} 0.02")
    assert "made with --mean-density 0.02" in tasep(f"{run} 0.03", code=1).stderr
    assert "made with --mean-dwell 1" in tasep(f"{run} 0.02 --mean-dwell 2", code=1).stderr


@pytest.mark.parametrize(("scale", "warns"), [(1, False), (1 / 4, False), (1 / 7, True)])
def test_normalised_reads_are_warned_of(tasep, scale, warns):
    reads = "\n".join(str(n * scale) for n in READS)
    Path("g.txt").write_text(f"{reads}\nNA\n10")
    result = tasep(f"infer g.txt {RUN} --mean-density 0.02 --start --stop")
    assert ("give the raw counts" in result.stderr) == warns


def test_it_says_how_it_read_the_file_and_that_the_footprint_was_left(tasep, rows):
    marked = [(-1, "5utr", 9), *((i, "cds", n) for i, n in enumerate(READS)), (6, "3utr", 1)]
    text = "".join(f"g,{i},{region},{n}\n" for i, region, n in marked)
    Path("reads.csv").write_text(f"transcript,from_cds_start,region,S1\n{text}")
    line = "infer reads.csv --mean-density 0.02 --start --stop --workers 1 --out fits.csv"
    said = tasep(line).stderr
    assert "Gene: column 1, 'transcript'. Position: column 2, 'from_cds_start'." in said
    assert "Dropped 2 rows in UTRs" in said and "footprint was left at 1" in said
    result = json.loads(tasep(f"{line} --footprint 1 --json").stdout)
    assert result["roles"]["region"] == "column 3, 'region'" and not result["warnings"]
    assert rows("fits.csv")[0]["codons"] == "6"


def test_the_options_that_a_refusal_shows_can_be_typed(tasep, rows):
    sites = list(enumerate(zip(CODONS, READS, strict=True), 1))
    text = "".join(f"{g},{i},{i},{c},{c},{n}\n" for g in "ab" for i, (c, n) in sites)
    Path("reads.csv").write_text(f"target,site,pos,x,y,count\n{text}")
    Path("rho.csv").write_text("gene,u,v\na,0.02,0.02\nb,0.02,0.02\n")
    line = f"infer reads.csv --mean-density rho.csv {RUN}"
    for flag in "--density-column", "--position-column", "--codon-column", "--gene-column":
        line += " " + re.search(rf"{flag} \w+", tasep(line, code=1).stderr)[0]
    tasep(line)
    assert [(row["gene"], row["codons"]) for row in rows("fits.csv")] == [("a", "6"), ("b", "6")]


def test_without_a_row_for_position_1_it_asks_only_about_the_start(tasep):
    Path("reads.csv").write_text("position,codon,count\n3,AAA,5\n4,CCC,7\n5,TAA,2\n")
    message = tasep(f"infer reads.csv --mean-density 0.02 {RUN}", code=1).stderr
    assert "no row for position 1" in message and "--no-start" in message
    assert "--no-stop" not in message


def test_absent_zeros_are_pooled_with_their_codons_from_the_sequences(tasep):
    codons = ["ATG", *["AAA", "CCC", "GGG"] * 6, "TAA"]
    reads = [30, *[0, 50, 90, 20, 60, 0] * 3, 0]
    Path("genes.fa").write_text(f">g\n{''.join(codons)}\n")
    sites = list(enumerate(zip(codons, reads, strict=True), 1))
    for name, least in ("full", 0), ("sparse", 1):
        text = "".join(f"g,{i},{codon},{n}\n" for i, (codon, n) in sites if n >= least)
        Path(f"{name}.csv").write_text(f"gene,position,codon,count\n{text}")
    tasep(f"infer full.csv --mean-density 0.02 {RUN} --pool all.csv")
    line = f"infer sparse.csv --absent-is-zero --mean-density 0.02 {RUN} --out o.csv --pool p.csv"
    assert "--sequences" in tasep(line, code=1).stderr and not Path("o.csv").exists()
    tasep(f"{line} --sequences genes.fa")
    assert Path("p.csv").read_text() == Path("all.csv").read_text()
    assert "different files" in tasep(f"{line} --sequences genes.fa --pool genes.fa", code=1).stderr


def test_profiles_genes_and_densities_may_each_use_another_identifier(tasep, rows):
    tags = {
        "L1": "[gene=abc] [protein_id=P1]",
        "L2": "[gene=twin]",
        "L3": "[gene=twin]",
        "L4": "[gene_synonym=other]",
    }
    headers = [f">c{tag} [locus_tag={tag}] {more}" for tag, more in tags.items()] + [">other"]
    Path("genes.fa").write_text("".join(f"{header}\n{''.join(CODONS)}\n" for header in headers))
    lines = f"{' '.join(CODONS)}\n{' '.join(map(str, READS))}\n"
    Path("reads.txt").write_text("".join(f"{name}\n{lines}" for name in [*tags, "twin"]))
    Path("rho.csv").write_text("gene,density\nabc,0.02\ntwin,0.03\nother,0.04\n")
    line = f"infer reads.txt --sequences genes.fa --mean-density rho.csv {RUN}"

    assert "such as abc for L1" in tasep(f"{line} --gene P1").stderr
    assert [(row["gene"], row["mean_density"]) for row in rows("fits.csv")] == [("L1", "0.02")]

    # Neither a shared identifier nor another gene's name may give a profile its density or gene.
    tasep(line)
    _, *without_density, shared = rows("fits.csv")
    assert ["lacks it" in row["problem"] for row in without_density] == [True] * 3
    assert "2 sequences have this name: cL2, cL3" in shared["problem"]
