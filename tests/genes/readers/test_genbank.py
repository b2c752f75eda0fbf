"""The CDS features of GenBank and EMBL files."""

import pytest

from tasep import read_genes
from tasep.genes import Gene
from tasep.genes.gene import read_records
from tests.genes.samples import CDS, CODONS, embl, feature, genbank, genbank_with

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("layout", [genbank, embl])
@pytest.mark.parametrize(
    ("cds", "cause"),
    [
        (["join(1..>6,7..15)"], "partial"),
        (["join(<10..15,1..9)"], "partial"),
        (["complement(join(1..6,<7..15))"], "partial"),
        (["1..15", "transl_table=99"], "no genetic code '99'"),
        (["join(Y1.1:1..3,1..15)"], "not inside this entry"),
        (["1-15"], "location cannot be read"),
    ],
)
def test_bad_features(written, layout, cds, cause):
    with pytest.raises(ValueError, match=rf"line \d: g1: .*{cause}"):
        read_genes(written(layout(CDS, cds)))


def test_an_ena_record_of_one_cds_gives_the_place_in_its_parent(written):
    assert read_genes(written(embl(CDS, ["U01210.1:1212..1226"]))) == [Gene("g1", CODONS)]


@pytest.mark.parametrize(
    ("locus", "name"),
    [
        (
            "LOCUS       NODE_7_length_15_cov_18.4021115 bp   DNA    circular",
            "NODE_7_length_15_cov_18.40211",
        ),
        (
            "LOCUS       my plasmid v2        15 bp ds-DNA     circular     07-juin-2022",
            "my plasmid v2",
        ),
        ("LOCUS       p1                        15 bp    DNA     circular", "p1"),
        ("LOCUS       insert 500 bp 15 bp dna CIRCULAR 2022-09-23", "insert 500 bp"),
        ("LOCUS p1 15bp DNA circular", "p1"),
        ("LOCUS\tp1\t15 bp\tDNA\tcircular", "p1"),
        (" LOCUS       p1  circular", "p1"),
    ],
)
def test_an_untidy_locus_line_gives_its_name_and_its_circle(written, locus, name):
    across_origin = genbank_with(CDS[6:] + CDS[:6], feature("CDS", "10..9"), locus=locus)
    genes = read_genes(written(genbank(CDS, ["1..15"]) + across_origin))
    assert genes == [Gene("g1", CODONS), Gene(name, CODONS)]


def test_biopythons_warnings_do_not_reach_the_user(written):
    text = genbank(CDS, ["1..15", 'note= "a "quoted" word"'], locus="LOCUS")
    assert read_genes(written(text.removesuffix("//\n"))) == [Gene("g1", CODONS)]


@pytest.mark.parametrize("layout", [genbank, embl])
def test_a_sequence_of_another_length_than_stated_is_reported(written, layout):
    text = layout(CDS + "CCC", ["1..15"]).replace("aaactg", "ctg")
    with pytest.warns(UserWarning, match="line 1: X1 should have 18 bases, but has 15"):
        read_records(written(text))


@pytest.mark.parametrize("line", ["     CDS  1..15", "     cds             1..15", "\tCDS\t1..15"])
def test_a_cds_that_biopython_passes_over_is_reported(written, line):
    text = genbank_with(CDS, line, feature("CDS", "1..14"))
    with pytest.warns(UserWarning, match="1 of 2 CDS features are left out, first on line 3"):
        (record,) = read_records(written(text))
    assert record.line == 4
