"""Which rows of an earlier run stay, and which tables are refused."""

import json
import shutil
from pathlib import Path

import pandas
import pytest

from tests.genes.tables.runs import GENES, RUN


def test_a_cleared_result_is_computed_again_under_headings_in_capitals(tasep, whole):
    pandas.read_csv("whole.csv").assign(current=None).rename(columns=str.upper).to_csv(
        "out.csv", index=False
    )
    assert json.loads(tasep(f"{RUN} out.csv --json").stdout) == whole


def test_names_that_its_owner_edited_stay(tasep, rows, whole):
    table = pandas.read_csv("whole.csv", dtype=str).assign(symbol="mine")
    table.replace("twin", "renamed").to_csv("out.csv")
    tasep(f"{RUN} out.csv")
    assert (rows("out.csv")[3]["gene"], rows("out.csv")[3]["symbol"]) == ("renamed", "mine")


def test_tables_are_neither_mixed_nor_overwritten(tasep, whole):
    before = Path("whole.csv").read_bytes()
    for other in "--rtol 0.1", "--seed 2", "--control":
        assert "made with other options" in tasep(f"{RUN} whole.csv {other}", code=1).stderr
    assert "made with --alpha 0.2" in tasep(f"{RUN} whole.csv --alpha 0.3", code=1).stderr
    shutil.copy("genes.fa", "other.fa")
    assert "not a table of tasep genes" in tasep(f"{RUN} other.fa", code=1).stderr
    Path("genes.fa").write_text(GENES.replace("CCCGGG", "CCCGGA"), encoding="utf-8")
    assert "Its record 4, twin, is not" in tasep(f"{RUN} whole.csv", code=1).stderr
    assert Path("whole.csv").read_bytes() == before


def test_a_table_of_nothing_but_failures_gives_way_to_the_remedy(tasep, rows, whole):
    run = f"{RUN} out.csv --per-codon codons.csv"
    assert "Raise rtol (--rtol)" in tasep(f"{run} --rtol 1e-9", code=1).stderr
    tasep(f"{run} --control --atol 0.05")
    assert [x["current"] for x in rows("out.csv")] == [x["current"] for x in rows("whole.csv")]
    assert float(rows("out.csv")[0]["initiation_share"]) > 0
    assert float(rows("codons.csv")[0]["share"]) > 0


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--alpha 0.3", "was made with --alpha 0.2."),
        ("--alpha 0.3 --footprint 3", "was made with --alpha 0.2 and --footprint 2."),
        ("--seed 2", "was made with other options, such as"),
    ],
)
def test_with_another_option_the_first_advice_is_another_out(tasep, whole, option, cause):
    message = tasep(f"{RUN} whole.csv {option}", code=1).stderr
    assert message.startswith(f"Error: Choose another --out: whole.csv {cause}")
    assert ("earlier release" in message) == (option == "--seed 2")


def test_a_foreign_table_of_codons_is_named_by_its_own_flag(tasep, whole):
    tasep(f"{RUN} whole.csv --per-codon codons.csv --gene twin")
    message = tasep(f"{RUN} new.csv --per-codon codons.csv --alpha 0.3", code=1).stderr
    assert message.startswith("Error: Choose another --per-codon: codons.csv")


@pytest.mark.parametrize("last", ["ATGAAA", "ATGAA"], ids=["a result", "a bad record"])
def test_a_table_with_one_record_too_many_is_refused(tasep, last):
    Path("genes.fa").write_text(f">a\nATGCCC\n>b\n{last}\n")
    tasep(f"{RUN} out.csv")
    before = Path("out.csv").read_bytes()

    Path("genes.fa").write_text(">a\nATGCCC\n")
    message = tasep(f"{RUN} out.csv", code=1).stderr
    assert "It has a record 2, and this input has only 1" in message
    assert Path("out.csv").read_bytes() == before
