"""Tables that release 1.0 began."""

import shutil
from pathlib import Path

import pytest

from tasep.genes.gene import read_records
from tasep.genes.tables import v1
from tests.genes.samples import CDS, TAGGED, genbank
from tests.genes.tables.runs import OPTIONS

# The tables there were written by release 1.0.0, with OPTIONS.
V1 = Path(__file__).with_name("v1")


def test_records_keep_the_numbers_and_the_digest_of_format_v1(written):
    """The expected lists were printed by release 1.0."""
    sense = CDS[:-3]
    old = [sense, sense, "CAGCCC", "ATGCCC", "", ""]
    assert v1.content(written(TAGGED)) == [(f"lcl|{n}", x) for n, x in enumerate(old, 1)]
    path = written(
        genbank(
            "ATGAAAAGATAATAA",
            ["1..9", "pseudo"],
            ["1..9", "transl_table=2"],
            ["join(1..>3,4..12)"],
            ["<1..12"],
            ["1..15"],
        )
    )
    old = [("g2", "ATGAAAAGA"), ("g3", "ATGAAAAGA"), ("g4", ""), ("g5", "")]
    assert v1.content(path) == old
    assert [record.name for record in read_records(path)] == ["g2", "g3", "g4", "g5", "g1"]


@pytest.mark.parametrize(
    ("table", "inputs", "kept", "changed", "added"),
    [
        ("two", "two.fasta", 1, [], {2: 2}),
        ("tags", "tags.fasta", 1, [], {3: 4, 4: 4, 5: 4, 6: 0, 7: 0, 8: 4, 9: 4, 10: 3}),
        ("tags", "tags.fasta", 8, [2, 3, 4, 5, 6], {9: 4, 10: 3}),
        ("embl", "two.embl", 1, [1], {2: 3}),
        ("mito", "mito.gb", 2, [1, 2], {3: 4, 4: 4}),
        ("occupancy", "tags.fasta --codon-rates occupancy.csv", 8, [2, 3, 4, 5, 6], {9: 4, 10: 3}),
    ],
)
def test_a_half_finished_v1_table_goes_on(tasep, rows, table, inputs, kept, changed, added):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    begun = "".join(Path(f"{table}.v1.csv").read_text().splitlines(True)[: kept + 1])
    Path("out.csv").write_text(begun + "9,half a ro")
    for _ in range(2):
        result = tasep(f"genes {inputs} {OPTIONS} --out out.csv")
        assert Path("out.csv").read_text().startswith(begun)
        new = rows("out.csv")[kept:]
        assert {int(row["record"]): int(row["codons"] or 0) for row in new} == added
        named = [x for x in result.stderr.splitlines() if x.startswith("Warning: Record")]
        assert [int(line.split()[2].rstrip(",")) for line in named] == changed


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("anticodon,copies", "by anticodon"),
        ("# tau of each codon", "speaks of time"),
        ("codon,k,rate", "there are no rates"),
    ],
)
def test_a_v1_table_goes_on_with_rates_that_are_now_refused(tasep, rows, header, cause):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    Path("k.csv").write_text(Path("occupancy.csv").read_text().replace("codon,occupancy", header))
    begun = "".join(Path("occupancy.v1.csv").read_text().splitlines(True)[:2])
    Path("out.csv").write_text(begun)
    run = f"genes tags.fasta --codon-rates k.csv {OPTIONS} --out"
    assert cause in tasep(f"{run} new.csv", code=1).stderr
    warning = tasep(f"{run} out.csv").stderr
    assert "its currents may be wrong" in warning and cause in warning
    assert Path("out.csv").read_text().startswith(begun)
    last, released = rows("out.csv")[-1], rows("occupancy.v1.csv")[-1]
    error = float(last["current_error"]) + float(released["current_error"])
    assert float(last["current"]) == pytest.approx(float(released["current"]), abs=3 * error)


def test_a_rate_for_a_stop_codon_can_be_added_in_mid_run(tasep, rows):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    run = f"genes mito.gb --codon-rates occupancy.csv --times {OPTIONS} --out out.csv"
    assert "uses TGA, which the codon table lacks" in tasep(run).stderr
    before, table = rows("out.csv"), Path("occupancy.csv").read_text()
    Path("occupancy.csv").write_text(table + "TGA,2\n")
    tasep(run)
    changed = [row for row in rows("out.csv") if row not in before]
    assert [(row["gene"], row["codons"]) for row in changed] == [("tga", "4")]
    Path("occupancy.csv").write_text(table + "TGA,3\n")
    assert "Its record 2, tga, is not" in tasep(run, code=1).stderr


def test_a_v1_table_of_other_inputs_is_told_apart(tasep):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    run, text = f"genes tags.fasta {OPTIONS} --out tags.v1.csv", Path("tags.fasta").read_text()
    for other in "--seed 2", "--rtol 0.1", "--genetic-code 2", "--control":
        assert "made from other" in tasep(f"{run} {other}", code=1).stderr
    # A UTR and a pseudogene, which today's reading does not see, and a plain gene.
    for old, new in ("GGGACC", "GGCACC"), ("ATGTTT", "ATGTTC"), ("CCCGGG", "CCCGGA"):
        Path("tags.fasta").write_text(text.replace(old, new))
        assert "made from other" in tasep(run, code=1).stderr
    assert Path("tags.v1.csv").read_bytes() == (V1 / "tags.v1.csv").read_bytes()
    new_table = f"genes two.fasta {OPTIONS} --codon-rates occupancy.csv --out new.csv"
    assert "--times" in tasep(new_table, code=1).stderr


def test_a_v1_table_with_one_record_more_than_that_release_read_is_refused(tasep):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    # Release 1.0 took this file for one record. Today it has two.
    Path("out.csv").write_text(Path("embl.v1.csv").read_text().replace("\n1,", "\n2,"))
    assert "made from other" in tasep(f"genes two.embl {OPTIONS} --out out.csv", code=1).stderr
