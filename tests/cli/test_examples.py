"""Every example of the command in `--help` and in the README runs as it is written."""

import gzip
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from click.testing import CliRunner

from tasep.cli import main
from tasep.cli.kernels import Outcome
from tasep.genes import GENETIC_CODE

README = (Path(__file__).parents[2] / "README.md").read_text("utf-8")
HELP = [CliRunner().invoke(main, [name, "--help"]).output for name in main.commands]
EXAMPLES = [re.findall(r"^ *(?:\.venv/bin/)?tasep (.*)", x, re.MULTILINE) for x in [README, *HELP]]
LINES = sorted({shlex.join(shlex.split(line, comments=True)) for x in EXAMPLES for line in x})


def write_samples():
    """A small file for each one that an example names."""
    rng = np.random.default_rng(1)
    codons = ["ATG", *rng.choice(list(GENETIC_CODE), 39)]
    gene, rates, reads = "".join(codons) + "TAA", rng.uniform(1, 9, 40), rng.poisson(50, 41)
    texts = {
        "rates.txt": [f"{rate:.2f}" for rate in rates],
        "genes.fasta": [">mine", gene],
        "cds.fasta": [">mine", gene],
        "times.txt": [f"{codon} {0.05 + i / 500:.4f}" for i, codon in enumerate(GENETIC_CODE)],
        "rates.csv": ["codon,rate"]
        + [f"{codon},{5 + i / 5}" for i, codon in enumerate(GENETIC_CODE)],
        "profile.txt": [f"{codon} {n}" for codon, n in zip([*codons, "TAA"], reads, strict=True)],
        "reads.csv": ["gene,position,codon,count"]
        + [f"{x},{i + 1},{codons[i]},{reads[i]}" for x in "ab" for i in range(40)],
        "densities.csv": ["gene,density", "a,0.01", "b,0.02"],
    }
    for name, lines in texts.items():
        Path(name).write_text("\n".join(lines) + "\n")
    Path("cds.fasta.gz").write_bytes(gzip.compress(Path("cds.fasta").read_bytes()))
    book = openpyxl.Workbook()
    for value in ["dwell time", *(1 / rates)]:
        book.active.append([value])
    book.save("dwell.xlsx")
    cds = SeqFeature(SimpleLocation(0, len(gene), 1), "CDS", qualifiers={"gene": ["mine"]})
    plasmid = SeqRecord(Seq(gene), "p", "p", features=[cds], annotations={"molecule_type": "DNA"})
    SeqIO.write(plasmid, "plasmid.gb", "genbank")


def as_if_run(notebooks, out):
    for notebook in notebooks:
        yield Outcome(notebook, None, [])


def test_the_readme_and_every_command_have_examples():
    assert all(EXAMPLES)


@pytest.mark.slow
@pytest.mark.parametrize("line", LINES)
def test_example(tasep, line, request, monkeypatch):
    write_samples()
    words, before = shlex.split(line), set(Path().iterdir())
    if "--scheduler" in words:
        words[words.index("--scheduler") + 1] = request.getfixturevalue("cluster").scheduler_address
    if words[0] == "lab":  # the browser tests start JupyterLab itself
        monkeypatch.setattr(os, "execv", lambda *_: None)
        monkeypatch.setattr(subprocess, "call", lambda *_: 0)
    if words[0] == "figures":  # its parameters are checked, and .ci/wheel runs the notebooks
        monkeypatch.setattr(sys.modules["tasep.cli.figures"], "side_by_side", as_if_run)
    folder = Path.cwd()
    printed = tasep("", *words).output
    os.chdir(folder)
    written = set(Path().iterdir()) - before
    assert printed and "Traceback" not in printed
    assert written >= {Path(words[i + 1]) for i, x in enumerate(words) if x in ("--out", "--plot")}
