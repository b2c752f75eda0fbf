"""What the databases' FASTA headers say about a gene."""

import pytest

from tasep.genes.gene import read_records
from tasep.genes.names import choose
from tests.genes.samples import CDS, CODONS, TAGGED

pytestmark = pytest.mark.filterwarnings("error")


def test_ncbi_tags(written):
    good, pseudo, partial, open_end, shifted, recoded = read_records(written(TAGGED))
    assert (good.name, good.symbol, good.codons, shifted.codons) == (
        "lcl|1",
        "abcA",
        CODONS,
        CODONS,
    )
    assert pseudo.skipped and pseudo.symbol == "abcB" and recoded.codons == ["ATG", "TGA"]
    assert all("partial" in x.problem and not x.skipped for x in (partial, open_end))


def test_gencode_headers(written):
    text = (
        f">T1.1|G1.1|-|-|AB-201|AB|23|UTR5:1-4|CDS:5-19|UTR3:20-23|\nCNCC{CDS}TGAG\n"
        ">T2.1|G2.1|-|-|MT-ND1-201|MT-ND1|8|CDS:1-8|\nATATGATA\n"
        ">T3.1|G3.1|-|-|CD-201|CD|9|UTR5:1-3|CDS:4-9|\nCCCATGAAA\n"
        ">T4.1|G4.1|-|-|EF-201|EF|9|CDS:1-6|UTR3:7-9|\nAAATAACCC\n"
        ">T5.1|G5.1|-|-|GH-201|GH|99|CDS:1-60|\nATGTAA\n"
    )
    whole, mitochondrial, no_end, no_start, too_short = records = read_records(written(text))
    assert (whole.symbol, whole.codons, mitochondrial.codons) == ("AB", CODONS, ["ATA", "TGA"])
    assert "partial" in no_end.problem and "partial" in no_start.problem
    assert "not inside its 6 bases" in too_short.problem and choose(records, ["T2.1"]) == [1]


SGD = "SGDID:S000000001, Chr {} from 1-9, Genome Release 64-3-1, {}"


@pytest.mark.parametrize(
    ("header", "symbol", "read_as"),
    [
        ("ENST1.1 cds chromosome:GRCh38:MT:1:9:1 gene_symbol:ND1", "ND1", 2),
        ("ENST1.1 cds chromosome:GRCh38:16:1:9:1 gene_symbol:MT-2", "MT-2", 1),
        ("SPMIT.01 cds chromosome:ASM294v2:MT:1:9:1", "", 1),
        ("Q0045_mRNA cds chromosome:R64-1-1:Mito:1:9:1 gene_symbol:COX1", "COX1", 3),
        ("T|G|-|-|mt-Nd1-201|mt-Nd1|9|CDS:1-9|", "mt-Nd1", 2),
        ("T gene_biotype:polymorphic_pseudogene transcript_biotype:protein_coding", "", 1),
        ("T gene_biotype:IG_V_pseudogene transcript_biotype:IG_V_pseudogene", "", "pseudogene"),
        ("Q0045 COX1 " + SGD.format("Mito", 'Verified ORF, "Subunit I"'), "COX1", 3),
        ("Y1 AB1 " + SGD.format("I", 'Verified ORF, "In some strains, pseudogene"'), "AB1", 1),
        ("Y1 AB1 " + SGD.format("I", 'reverse complement, pseudogene, "A"'), "AB1", "pseudogene"),
        ("c_1 # 1 # 9 # 1 # ID=1_1;partial=00;start_type=ATG", "", 1),
        ("c_1 # 1 # 9 # 1 # ID=1_1;partial=10;start_type=Edge", "", "partial"),
    ],
)
def test_the_marks_in_a_header(written, header, symbol, read_as):
    (record,) = read_records(written(f">{header}\nATGAAATAA"))
    assert record.symbol == symbol
    if isinstance(read_as, int):
        assert (record.genetic_code, record.stop) == (read_as, "TAA")
    else:
        assert read_as in record.problem and record.skipped == (read_as == "pseudogene")
