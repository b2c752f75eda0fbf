import gzip

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import BeforePosition, SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from tasep import read_genes

CODONS = ["TTG", "AAA", "CGT"]


def read(tmp_path, content, **options):
    path = tmp_path / "my gene.seq"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [(gene.name, gene.codons) for gene in read_genes(path, **options)]


@pytest.mark.parametrize(
    "content",
    [
        ">a first\nTTGAAACGTTAA\n>a second\nttgaa\nacgt\n",
        "; notes\r\n\r\n> a\r\nUUG AAA CGU UGA\r\n\r\n>a\r\n1 uugaaacgu 9",
        gzip.compress(b">a\rTTGAAACGT\r>a\rTTGAAACGTTAG"),
        ">a\nTTGAAACGT\n>a\nTTGAAACGT".encode("utf-16"),
    ],
    ids=range(4),
)
def test_forms_of_fasta(tmp_path, content):
    assert read(tmp_path, content) == [("a", CODONS)] * 2


def test_a_bare_sequence_takes_the_files_name(tmp_path):
    assert read(tmp_path, "UUGAAAC\nGUUAA") == [("my gene", CODONS)]


def test_a_legacy_encoding_of_a_name_is_announced(tmp_path):
    with pytest.warns(UserWarning, match="not UTF-8"):
        assert read(tmp_path, ">protéine\nTTGAAACGT".encode("cp1252")) == [("protéine", CODONS)]


def test_genbank_features(tmp_path):
    gene = Seq("TTGAAACGTTAA")
    entry = SeqRecord(
        gene + gene.reverse_complement() + "TTGACCCAACGTTAA",
        "X1",
        annotations={"molecule_type": "DNA"},
    )
    features = [
        (SimpleLocation(0, 12, 1), {"gene": ["plain"], "note": ["identity " * 5 + "is now >90%"]}),
        (SimpleLocation(12, 24, -1), {"locus_tag": ["reverse"]}),
        (SimpleLocation(24, 28, 1) + SimpleLocation(31, 39, 1), {"gene": ["joined"]}),
        (SimpleLocation(1, 12, 1), {"gene": ["dead"], "pseudo": [None]}),
        (SimpleLocation(BeforePosition(3), 12, 1), {"gene": ["cut"]}),
    ]
    entry.features = [SeqFeature(place, "CDS", qualifiers=given) for place, given in features]
    SeqIO.write(entry, tmp_path / "entry.gb", "genbank")
    with (
        pytest.warns(UserWarning, match=r"line \d+: cut: the CDS is partial"),
        pytest.warns(UserWarning, match="pseudogenes, first dead"),
    ):
        genes = read(tmp_path, (tmp_path / "entry.gb").read_text(), skip_bad=True)
    assert genes == [(name, CODONS) for name in ("plain", "reverse", "joined")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no sequence"),
        (">a\nATGAAA\n>b\nATGAA", "line 3: b: .*not divisible by three"),
        (">a\nATGAAA\nTAAAAA", "line 3: a: codon 3 is an inner stop"),
        (">a\nATGAAA\nAANAAA", "line 3: a: base 9 is 'N'"),
        (">a\n>b\nATG", "line 1: a: it has no codons"),
        ("ATGAAA\n>b\nATG", "line 1: .*before the first header"),
        (">protein\nMKRLST", "'M', not A, C, G, T or U"),
        ("codon,rate\nAAA,0.5", "not DNA or RNA.*Give FASTA"),
        (b"\x09\x00\x00\x00\x0eSnapGene", "not a text file. Export it as FASTA"),
        ("c\t.\tCDS\t1\t9\t.\t+\t0\tID=x", "annotation with no sequences.*--gff"),
        pytest.param(
            ">chr\n" + "ACGTN" * 40_000, "chr: it is as long as a chromosome.*--gff", id="chr"
        ),
        ("LOCUS broken\nFEATURES\n", "GenBank"),
    ],
)
def test_bad_records_are_explained(tmp_path, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, content)
