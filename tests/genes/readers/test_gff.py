"""Cutting coding sequences out of chromosomes and transcripts."""

import pytest
from Bio.Seq import reverse_complement

from tasep import read_genes
from tasep.genes import Gene
from tasep.genes.gene import read_records
from tests.genes.samples import CDS, CODONS, gff

pytestmark = pytest.mark.filterwarnings("error")


def test_gff3_in_transcript_coordinates(written):
    fasta = written(f">t1\nCACC{CDS}GC\n>noncoding\nCCCC\n>t2\nC{CDS}")
    lines = "t1 UTR5 1 4 + . Name=t1", "t1 CDS 5 19 + . Name=t1", "t2 CDS 2 16 + 0 gene=a%3Bb"
    with pytest.warns(UserWarning, match="no CDS for 1 of 3 records, first noncoding"):
        genes = read_genes(fasta, gff=written(gff(*lines), "a.gff3"))
    assert genes == [Gene("t1", CODONS), Gene("t2", CODONS)] and genes[1].symbol == "a;b"


@pytest.mark.parametrize("mark", ["##FASTA\n", ""])
def test_gff3_with_its_sequences_at_the_end_is_its_own_annotation(written, mark):
    lines = gff("c CDS 2 16 + 0 ID=x", "c CDS 17 25 - 0 ID=y")
    both = written(f"{lines}\n{mark}>c\nC{CDS}TTAGGGCAT", "a.gff3")
    expected = [Gene("x", CODONS), Gene("y", ["ATG", "CCC"])]
    assert read_genes(both) == read_genes(both, gff=both) == expected

    other = written(gff("c CDS 2 7 + 0 ID=z"), "other.gff3")
    assert read_genes(both, gff=other) == [Gene("c", ["ATG", "AAA"])]


def test_a_remark_above_fasta_records_is_no_annotation(written):
    assert read_genes(written(f"# the CDS 1 15 of a\n>a CDS 1 15 \n{CDS}")) == [Gene("a", CODONS)]


def test_a_cds_on_a_missing_sequence_is_reported(written):
    lines = "c1 CDS 1 15 + 0 ID=x", "c2 CDS 1 15 + 0 ID=y", "c2 exon 20 30 + . Parent=noncoding"
    with pytest.warns(UserWarning, match=r"a.gff3: 1 of 2 transcripts .* first is y, on c2"):
        genes = read_genes(written(f">c1\n{CDS}"), gff=written(gff(*lines), "a.gff3"))
    assert genes == [Gene("c1", CODONS)]


def test_a_cds_whose_transcript_is_missing_is_reported(written):
    with pytest.warns(UserWarning, match="1 of 2 transcripts .* first is ENST00001, on chr1"):
        read_genes(written(f">back\n{TRANSCRIPT}"), gff=written(ON_GENOME, "a.gff3"))


def test_cds_lines_below_the_sequences_are_reported(written):
    files = [gff(f"{name} CDS 1 15 + 0 ID=x") + f"##FASTA\n>{name}\n{CDS}\n" for name in "ab"]
    with pytest.warns(UserWarning, match="CDS lines below its first sequence"):
        read_records(written("".join(files)))


@pytest.mark.parametrize("strand", "+-")
def test_parts_may_overlap_by_two_bases_but_not_by_three(written, strand):
    def read(bases, second_start):
        places = [(1, 6), (second_start, len(bases))]
        if strand == "-":
            bases = reverse_complement(bases)
            places = [(len(bases) + 1 - end, len(bases) + 1 - start) for start, end in places]
        lines = [f"c CDS {start} {end} {strand} 0 ID=x" for start, end in places]
        return annotated(written, bases, *lines)["c"]

    assert read("ATGAACCTAA", second_start=5) == "ATG AAC ACC"
    assert "lines overlap" in read("ATGAACCCCTAA", second_start=4)


# The transcript CC ATG TG|A GCT TAA G, with an intron of five bases, on either strand.
TRANSCRIPT = "CCATGTGAGCTTAAG"
UNSPLICED = TRANSCRIPT[:7] + "GTNAG" + TRANSCRIPT[7:]
FORWARD = "Parent=transcript:ENST00001;transl_except=(pos:join(6..7%2C13)%2Caa:Sec)"
ON_GENOME = gff(
    "chr1 exon 1 7 + . Parent=transcript:ENST00001",
    "chr1 exon 13 20 + . Parent=transcript:ENST00001",
    f"chr1 CDS 3 7 + 0 {FORWARD}",
    f"chr1 CDS 13 19 + 1 {FORWARD}",
    "chr1 three_prime_UTR 21 21 - . Parent=rna-back",
    "chr1 CDS 22 28 - 1 Parent=rna-back;transl_table=4",
    "chr1 CDS 34 38 - 0 Parent=rna-back;transl_table=4",
    "chr1 five_prime_UTR 39 40 - . Parent=rna-back",
)


@pytest.mark.parametrize(
    ("fasta", "names"),
    [
        (f">chr1\n{UNSPLICED}{reverse_complement(UNSPLICED)}", ["ENST00001", "back"]),
        (f">ENST00001.4\n{TRANSCRIPT}\n>back\n{TRANSCRIPT}AAAA", ["ENST00001.4", "back"]),
    ],
)
def test_gff3_in_genome_coordinates(written, fasta, names):
    genes = read_genes(written(fasta), gff=written(ON_GENOME, "a.gff3"))
    assert genes == [Gene(name, ["ATG", "TGA", "GCT"]) for name in names]


@pytest.mark.parametrize(
    ("annotation", "cause"),
    [
        (gff("other CDS 1 15 + 0 ID=x"), "a.gff3: it has no CDS on 't1'"),
        (gff("t1 CDS 1 18 + 0 ID=x"), "not inside this entry"),
        (gff("t1 CDS 1 15 + 1 ID=x"), "partial"),
        (gff("t1 CDS 1 15 + 0 ID=x;tag=basic,cds_end_NF"), "partial"),
        (gff("chr1 exon 1 30 + . Parent=t1", "chr1 CDS 1 15 + 0 Parent=t1"), "exons .* have 30"),
        (gff('t1 CDS 1 12 + 0 name "x";'), "line 2: .*no transcript_id"),
        (gff("t1 CDS 9 8 + 0 ID=x"), "line 2: .*ends before it starts"),
        (gff("t1 CDS 1 15 + 0 ID=1_1;partial=01"), "partial"),
        (gff("t1 CDS 1 15 + 0 ID=x;end_range=15,."), "partial"),
        (gff("t1 CDS 1 15 + 0 ID=x;start_range=.,1"), "partial"),
        (gff('t1 CDS 1 12 + 0 transcript_id "x"; tag "cds_end_NF"; tag "basic";'), "partial"),
        (gff("t1 CDS 10 21 + 0 ID=x"), "Is_circular=true"),
        (gff("t1 CDS 1 15 + 0 Parent=m", "t1 CDS 5 15 + 0 Parent=m"), "lines overlap"),
        (gff("t1 CDS 1 14 + 0 ID=x;exception=RNA editing"), "exception, RNA editing"),
        (gff("t1 CDS 1 6 - 0 ID=x", "t1 CDS 10 15 + 0 ID=x"), "both strands"),
        (gff("t1 CDS 1 6 + 0 ID=x;exception=trans-splicing"), "trans-spliced"),
        (gff("chr1 exon 1 15 + . Parent=t1", "chr1 CDS 4 18 + 0 Parent=t1"), "inside its exons"),
        (gff("t1 CDS 1 15 -1 0 ID=x"), "line 2: this is not a line of GFF3"),
        ("t1,1,15", "line 1: this is not a line of GFF3"),
    ],
)
def test_faults_of_a_gff3_file(written, annotation, cause):
    with pytest.raises(ValueError, match=cause):
        read_genes(written(f">t1\n{CDS}"), gff=written(annotation, "a.gff3"))


def annotated(written, bases, *lines, record="c"):
    """Each record's codons, or its problem."""
    records = read_records(written(f">{record}\n{bases}"), gff=written(gff(*lines), "a.gff3"))
    return {x.name: " ".join(x.codons) if isinstance(x, Gene) else x.problem for x in records}


@pytest.mark.parametrize(
    ("bases", "lines", "genes"),
    [
        pytest.param(
            "ATGAAAATGCCCTAA",
            ["1 15 + 0 ID=a;Parent=m", "7 15 + 0 ID=b;Parent=m"],
            {"a": "ATG AAA ATG CCC", "b": "ATG CCC"},
            id="two starts",
        ),
        pytest.param(
            "ATGAAAATGGTAGCCCTAA",
            [f"{x} + 0 ID={y};Parent=m" for x, y in [("1 9", "a"), ("7 9", "b")]]
            + [f"14 19 + 0 ID={y};Parent=m" for y in "ab"],
            {"a": "ATG AAA ATG CCC", "b": "ATG CCC"},
            id="two starts, spliced",
        ),
        pytest.param(
            "ATGAAACATGCCC",
            ["1 6 + 0 ID=a;Parent=m", "8 13 + 0 ID=b;Parent=m"],
            {"a": "ATG AAA", "b": "ATG CCC"},
            id="an operon without stops",
        ),
        pytest.param(
            "ATGAAATAACGTGCCCTAG",
            ["1 9 + 0 Parent=m", "11 19 + 0 Parent=m"],
            {"m:1": "ATG AAA", "m:2": "GTG CCC"},
            id="an operon without IDs",
        ),
        pytest.param(
            "ATGAAACGTGCCC",
            ["1 6 + 0 Parent=m;Derives_from=a", "8 13 + 0 Parent=m;Derives_from=b"],
            {"a": "ATG AAA", "b": "GTG CCC"},
            id="an operon as specified",
        ),
        pytest.param(
            "ATGAAAGTAGATGCCCTAA",
            ["1 6 + 0 ID=a;Parent=m", "11 19 + 0 ID=b;Parent=m"],
            {"c": "ATG AAA ATG CCC"},
            id="an ID for each part",
        ),
        pytest.param(
            "ATGAAAGTAGATGCCC",
            [f'{x} + 0 gene_id "g"; transcript_id "t";' for x in ("1 6", "11 16")],
            {"c": "ATG AAA ATG CCC"},
            id="GTF, with an exon that begins with ATG",
        ),
        pytest.param(
            "ATGAAACGTGCCC",
            [
                f'{x} + 0 gene_id "{y}"; transcript_id "unknown_transcript_1"; note "a; pseudo b";'
                for x, y in [("1 6", "a"), ("8 13", "b")]
            ],
            {"a": "ATG AAA", "b": "GTG CCC"},
            id="NCBI's GTF",
        ),
        pytest.param(
            "ATGAAACCTAA",
            ["1 6 + 0 ID=x", "6 11 + 0 ID=x"],
            {"c": "ATG AAA ACC"},
            id="a frameshift",
        ),
        pytest.param(
            "ATGAAATAAATGCCCTAA",
            ["1 9 + 0 Parent=A.1,A.1-Protein;", "10 18 + 0 Parent=B%2C1,B.2,"],
            {"A.1": "ATG AAA", "B,1": "ATG CCC", "B.2": "ATG CCC"},
            id="several parents",
        ),
        pytest.param(
            "GGGTTTCATTTTGGGCACTAA",
            ["1 9 - 0 ID=x", "13 21 + 0 ID=x"],
            {"c": "ATG AAA CCC GGG CAC"},
            id="two strands",
        ),
        pytest.param(
            "CCTAAGGATGAAAC",
            [f"{x};ID=x;exception=trans-splicing" for x in ("1 5 + 2 part=2", "8 14 + 0 part=1")],
            {"c": "ATG AAA CCC"},
            id="numbered parts",
        ),
        pytest.param(
            CDS,
            ["1 15 + 0 ID=x;pseudo=false;partial=00"],
            {"c": "ATG AAA CTG GCT"},
            id="marks that are false",
        ),
    ],
)
def test_cds_lines_are_joined_or_kept_apart(written, bases, lines, genes):
    assert annotated(written, bases, *[f"c CDS {line}" for line in lines]) == genes


def test_trans_spliced_parts_that_were_sorted_are_refused(written):
    places = "1 4 + 0", "6 10 + 1", "12 15 + 2", "17 21 + 2"
    lines = [f"c CDS {place} ID=x;exception=trans-splicing" for place in places]
    assert "trans-spliced" in annotated(written, "ATGANCCCCCNGGGGNAATAA", *lines)["c"]


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("places", [["12 26"], ["1 9", "12 17"]])
def test_a_cds_across_the_origin(written, places, strand):
    cds = CDS if strand == "+" else reverse_complement(CDS)
    lines = [f"c SO:0000316 {place} {strand} 0 ID=x" for place in places]
    found = annotated(
        written, f"{cds[6:]}NN{cds[:6]}", "c region 1 17 + . Is_circular=true", *lines
    )
    assert found == {"c": " ".join(CODONS)}


@pytest.mark.parametrize(
    ("kind", "of_cds", "of_codon"),
    [
        ("stop_codon_redefined_as_selenocysteine", "ID=CDS:T1;Parent=T1", "Parent=CDS:T1"),
        ("stop_codon_redefined_as_selenocysteine", "ID=CDS:T1;Parent=T1", "Parent=T1"),
        ("Selenocysteine", 'transcript_id "T1";', 'transcript_id "T1";'),
    ],
)
def test_selenocysteine_belongs_to_its_own_transcript(written, kind, of_cds, of_codon):
    lines = f"c CDS 1 12 - 0 {of_cds}", f"c {kind} 7 9 - . {of_codon}", "c CDS 7 12 - 0 Parent=T2"
    found = annotated(written, reverse_complement("ATGTGAGCTTAA"), *lines)
    assert found == {"T1": "ATG TGA GCT", "T2": "ATG"}


def test_what_an_annotation_says_away_from_the_cds_line(written):
    parent = "c mRNA 1 15 + . ID=m;biotype=polymorphic_pseudogene"
    assert annotated(written, CDS, parent, "c CDS 1 15 + 0 Parent=m") == {
        "c": "it is a pseudogene."
    }
    line = 'chrM CDS 1 8 + 0 transcript_id "T"; gene_name "MT-ND1";'
    assert annotated(written, "ATATGATA", line, record="chrM") == {"chrM": "ATA TGA"}
    prodigal = "# Model Data: version=Prodigal.v2.6.3;transl_table=4\n" + gff("c CDS 1 9 + 0 ID=1")
    (gene,) = read_genes(written(">c\nATGTGATAA"), gff=written(prodigal, "a.gff3"))
    assert (gene.codons, gene.genetic_code) == (["ATG", "TGA"], 4)
