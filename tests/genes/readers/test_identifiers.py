"""A gene answers to every identifier that its record gives it, and to no other gene's."""

import pytest

from tasep.genes.gene import read_records
from tasep.genes.names import GeneIndex
from tests.genes.samples import CDS, embl, feature, genbank_with, gff

pytestmark = pytest.mark.filterwarnings("error")


def check(records, expected):
    """`expected` gives the indices that each identifier finds. Its keys are lists of them."""
    index = GeneIndex(records)
    for identifiers, indices in expected.items():
        for identifier in identifiers.split():
            assert index.find(identifier) == indices, identifier


@pytest.mark.parametrize(
    ("header", "found", "not_found"),
    [
        (
            "lcl|NC_1.3_cds_NP_4.1_1 [gene=thrL] [locus_tag=b0001] [protein=leader] "
            "[db_xref=UniProtKB/Swiss-Prot:P0AD86,GeneID:944742,HGNC:12] [protein_id=NP_4.1]",
            "thrL b0001 NP_4.1 np_4 P0AD86 944742 GeneID:944742 HGNC:12 NC_1.3_cds_NP_4.1_1",
            "leader 12 NP_4.2 NC_1.3",
        ),
        ("lcl|NM_5.6_cds_NP_3.3_1 [gene=TP53]", "NM_5.6 NM_5 TP53", "NM_5.7"),
        ("NM_3.5:132-509 IFITM1 [organism=Homo sapiens] [transcript=1]", "NM_3.5 IFITM1", "1"),
        ("NM_5.6 Homo sapiens tumor protein p53 (TP53), transcript variant 1, mRNA", "TP53", "p53"),
        ("gi|12|ref|NM_1.2|", "NM_1.2 NM_1", "ref"),
        (
            "ENST01.4 cds chromosome:GRCh38:17:1:15:1 gene:ENSG07.2 gene_biotype:protein_coding "
            "gene_symbol:TP53 description:a gene",
            "ENST01 ENSG07.2 ENSG07 TP53",
            "17 protein_coding ENSG07.3",
        ),
        ("T.4|G.2|OTTG.1|-|AB-201|AB|15|CDS:1-15|", "T G OTTG AB-201 AB", "- 15"),
        ("YAL001C TFC3 SGDID:S000000001, Chr I from 1-15", "TFC3 S000000001", "I"),
        ("FBpp01 type=CDS; name=a-RA; parent=FBgn01,FBtr01;", "a-RA FBgn01 FBtr01", "CDS"),
    ],
)
def test_fasta_headers(written, header, found, not_found):
    records = read_records(written(f">other\n{CDS}\n>{header}\n{CDS}"))
    check(records, {found: [1], not_found: []})


def test_genbank_with_two_transcripts_of_one_gene(written):
    gene = 'locus_tag="L1"'
    text = genbank_with(
        "CCATGAAAGTAGCCCTAACC" + CDS,
        feature("gene", "1..20", gene, 'gene="abc"', 'old_locus_tag="O1"', 'gene_synonym="x; y"'),
        feature("mRNA", "join(1..8,13..20)", gene, 'transcript_id="NM_1.1"'),
        feature("mRNA", "join(1..5,13..20)", gene, 'transcript_id="NM_2.1"'),
        feature("CDS", "join(3..8,13..18)", gene, 'protein_id="NP_1.1"'),
        feature("CDS", "join(3..5,13..18)", gene, 'protein_id="NP_2.1"'),
        feature("CDS", "21..35", 'gene="abc2"', 'label="my tag"', 'note="transcript_id=ENST01.1"'),
    )
    records = read_records(written(text))
    expected = {"NM_1.1 NP_1": [0], "NM_2 NP_2.1": [1], "L1 abc O1 x y": [0, 1], "ENST01": [2]}
    check(records, expected | {"X1": []})
    assert "my tag" in records[2].identifiers


def test_a_record_with_one_cds_lends_it_its_accession(written):
    records = read_records(written(embl(CDS, ["1..15", 'locus_tag="L1"', "pseudo"])))
    check(records, {"g1 L1 X1.1 X1": [0]})


def test_gff3_with_genes_above_transcripts(written):
    annotation = gff(
        "c mRNA 1 15 + . ID=transcript:T1;Parent=gene:G1;Name=A-201",
        "c CDS 1 15 + 0 ID=CDS:P1;Parent=transcript:T1",
        "c gene 1 15 + . ID=gene:G1;Name=A;Alias=a1,a2;Dbxref=GeneID:7",
        "c mRNA 1 15 + . ID=rna-T2;Parent=gene:G1",
        "c CDS 1 9 + 0 ID=cds-P2.1;Parent=rna-T2;locus_tag=L2",
        "d gene 1 15 + . ID=gene:G1;Name=elsewhere",
        "d CDS 1 15 + 0 ID=only;Parent=gene:G1",
    )
    records = read_records(written(f">c\n{CDS}\n>d\n{CDS}"), gff=written(annotation, "a.gff"))
    expected = {"T1 transcript:T1 A-201 P1": [0], "T2 P2 L2": [1], "A a1 a2 7": [0, 1]}
    check(records, expected | {"d only elsewhere": [2], "G1": [0, 1, 2], "c": []})


def test_each_cds_of_an_operon_answers_to_its_own_gene(written):
    annotation = gff(
        "c gene 1 15 + . ID=a;Name=A",
        "c gene 16 30 + . ID=b;Name=B",
        "c mRNA 1 30 + . ID=m;Parent=a,b",
        "c CDS 1 15 + 0 Parent=m;Derives_from=a",
        "c CDS 16 30 + 0 Parent=m;Derives_from=b",
    )
    records = read_records(written(f">c\n{CDS}{CDS}"), gff=written(annotation, "a.gff"))
    check(records, {"A": [0], "B": [1], "m": [0, 1]})


def test_gtf_with_a_file_of_transcripts(written):
    ids = 'gene_id "G"; transcript_id "ENST00001";'
    annotation = gff(
        'chr gene 1 15 + . gene_id "G"; old_locus_tag "O1"; old_locus_tag "O2";',
        f'chr transcript 1 15 + . {ids} transcript_name "A-201";',
        f'chr CDS 1 15 + 0 {ids} protein_id "P"; db_xref "SGD:S1"; db_xref "GeneID:7";',
    )
    fasta = written(f">ENST00001.4 gene:G.2\n{CDS}")
    records = read_records(fasta, gff=written(annotation, "a.gtf"))
    check(records, {"ENST00001 G G.2 O1 O2 A-201 P S1 7": [0], "chr ENST00001.5": []})
