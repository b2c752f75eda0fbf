"""Genetic codes, and what makes a sequence an open reading frame."""

import pytest
from Bio.Seq import reverse_complement

from tasep import read_genes
from tasep.genes import Gene
from tasep.genes.gene import read_records
from tests.genes.samples import CDS, CODONS, embl, genbank

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("layout", [genbank, embl])
@pytest.mark.parametrize(
    ("bases", "cds", "codons"),
    [
        (CDS, ["1..15"], "ATG AAA CTG GCT"),
        ("ATATGACTGAGA", ["1..12", "transl_table=2"], "ATA TGA CTG"),
        ("ATGAGAT", ["1..7", "transl_table=5", "transl_except=(pos:7,aa:TERM)"], "ATG AGA"),
        ("ATGAAATA", ["1..8", "transl_except=(pos:7..8,aa:TERM)"], "ATG AAA"),
        ("ATGTGAGCTTAA", ["1..12", "transl_except=(pos:4..6,aa:Sec)"], "ATG TGA GCT"),
        ("ATGGCTTGATAA", ["1..12", "transl_except=(pos:7..9,aa:Sec)"], "ATG GCT TGA"),
        (
            reverse_complement("ATGCCCCTAGGCTTAA"),
            ["complement(join(1..9,14..16))", "transl_except=(pos:complement(7..9),aa:Pyl)"],
            "ATG TAG GCT",
        ),
        ("ATGTGAGCTTGA", ["1..12", "transl_table=27"], "ATG TGA GCT"),
    ],
)
def test_codes_and_exceptions(written, layout, bases, cds, codons):
    assert read_genes(written(layout(bases, cds))) == [Gene("g1", codons.split())]


@pytest.mark.parametrize("code", [2, "2", "vertebrate mitochondrial"])
def test_a_genetic_code_for_fasta(written, code):
    path = written(">a\nATATGACTGAGA\n>b\nATGTGATA\n>c [transl_table=11]\nATGAGA")
    genes = read_genes(path, genetic_code=code)
    assert [(len(x.codons), x.genetic_code) for x in genes] == [(3, 2), (2, 2), (2, 11)]
    with pytest.raises(ValueError, match=r"inner stop, TGA.*--genetic-code"):
        read_genes(path)
    with pytest.raises(ValueError, match="no genetic code 7"):
        read_genes(path, genetic_code=7)


def test_several_final_stops(written):
    assert read_genes(written(f">a\n{CDS}TGATAG")) == [Gene("a", CODONS)]


@pytest.mark.parametrize(
    "text", [">p\nMKLAVW*", ">p\nMAGACTKEEL", "ID   P_HUMAN     Reviewed;     6 AA.\n//"]
)
def test_protein_is_recognised(written, text):
    with pytest.raises(ValueError, match="it is protein"):
        read_genes(written(text))


def test_the_remedy_for_a_broken_last_codon_suits_the_file(written):
    (mitochondrial,) = read_records(written(">ND1\nATGTGAAAATA"))
    assert "--genetic-code" in mitochondrial.problem
    (cut_short,) = read_records(written(genbank("ATGAAAAGATAATAA", ["1..8"])))
    assert cut_short.problem.endswith("Check the location of its CDS.")


def test_the_users_mitochondrial_code_comes_before_an_implied_one(written):
    path = written(">ENSCINT1 cds chromosome:KH:MT:1:9:1\nATGAGAAAA")
    assert read_genes(path, genetic_code=13)[0].codons == ["ATG", "AGA", "AAA"]


def test_a_start_is_judged_by_the_records_own_code(written):
    own, standard = read_records(
        written(">a CDS=1-6 [transl_table=11]\nATTTAA\n>b CDS=1-6\nATTTAA")
    )
    assert own.codons == ["ATT"] and "partial" in standard.problem
