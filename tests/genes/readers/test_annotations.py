"""What sequence files say about their genes: codes, exceptions, tags and places."""

import pytest
from Bio.Seq import reverse_complement

from tasep import read_genes
from tasep.genes import Gene, find_gene
from tasep.genes.gene import read_records
from tasep.genes.names import GeneIndex, choose, short_name
from tasep.genes.tables import v1

pytestmark = pytest.mark.filterwarnings("error")

CDS = "ATGAAACTGGCTTAA"
CODONS = ["ATG", "AAA", "CTG", "GCT"]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="genes.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def features(prefix, listed):
    lines = []
    for n, (place, *qualifiers) in enumerate(listed, 1):
        lines += [f"{prefix:5}CDS{'':13}{place}"]
        lines += [f"{prefix:21}/{qualifier}" for qualifier in (f'gene="g{n}"', *qualifiers)]
    return "\n".join(lines)


def genbank(bases, *listed):
    return (
        f"LOCUS       X1{len(bases):>26} bp    DNA     linear   SYN 01-JAN-2020\n"
        f"FEATURES             Location/Qualifiers\n{features('', listed)}\n"
        f"ORIGIN\n        1 {bases.lower()}\n//\n"
    )


def embl(bases, *listed):
    return (
        f"ID   X1; SV 1; linear; genomic DNA; STD; SYN; {len(bases)} BP.\nXX\n"
        f"FH   Key             Location/Qualifiers\n{features('FT', listed)}\nXX\n"
        f"SQ   Sequence {len(bases)} BP;\n     {bases.lower():<66}{len(bases):>9}\n//\n"
    )


@pytest.mark.parametrize("layout", [genbank, embl])
@pytest.mark.parametrize(
    ("bases", "feature", "codons"),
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
def test_codes_and_exceptions(saved, layout, bases, feature, codons):
    assert read_genes(saved(layout(bases, feature))) == [Gene("g1", codons.split())]


@pytest.mark.parametrize("layout", [genbank, embl])
@pytest.mark.parametrize(
    ("feature", "cause"),
    [
        (["join(1..>6,7..15)"], "partial"),
        (["join(<10..15,1..9)"], "partial"),
        (["complement(join(1..6,<7..15))"], "partial"),
        (["1..15", "transl_table=99"], "no genetic code '99'"),
        (["join(Y1.1:1..3,1..15)"], "not inside this entry"),
    ],
)
def test_bad_features(saved, layout, feature, cause):
    with pytest.raises(ValueError, match=rf"line \d: g1: .*{cause}"):
        read_genes(saved(layout(CDS, feature)))


def test_an_ena_record_of_one_cds_gives_the_place_in_its_parent(saved):
    assert read_genes(saved(embl(CDS, ["U01210.1:1212..1226"]))) == [Gene("g1", CODONS)]


@pytest.mark.parametrize("code", [2, "2", "vertebrate mitochondrial"])
def test_a_genetic_code_for_fasta(saved, code):
    path = saved(">a\nATATGACTGAGA\n>b\nATGTGATA\n>c [transl_table=11]\nATGAGA")
    genes = read_genes(path, genetic_code=code)
    assert [(len(x.codons), x.genetic_code) for x in genes] == [(3, 2), (2, 2), (2, 11)]
    with pytest.raises(ValueError, match=r"inner stop, TGA.*--genetic-code"):
        read_genes(path)
    with pytest.raises(ValueError, match="no genetic code 7"):
        read_genes(path, genetic_code=7)


TAGGED = f""">lcl|1 [gene=abcA] [protein=[2Fe-2S] protein] [gbkey=CDS]\n{CDS}
>lcl|2 [gene=abcB] [pseudo=true]\n{CDS}
>lcl|3 [gene=abcC] [partial=5',3']\nCAGCCC
>lcl|4 [gene=abcD] [location=join(1..3,7..>9)]\nATGCCC
>lcl|5 [gene=abcA] [frame=2]\nC{CDS}
>lcl|6 [gene=fdhF] [transl_except=(pos:4..6,aa:Sec),(pos:7..7,aa:TERM)]\nATGTGAT
"""


def test_ncbi_tags(saved):
    good, pseudo, partial, open_end, shifted, recoded = read_records(saved(TAGGED))
    assert (good.name, good.symbol, good.codons, shifted.codons) == (
        "lcl|1",
        "abcA",
        CODONS,
        CODONS,
    )
    assert pseudo.skipped and pseudo.symbol == "abcB" and recoded.codons == ["ATG", "TGA"]
    assert all("partial" in x.problem and not x.skipped for x in (partial, open_end))
    with pytest.warns(UserWarning, match="partial") as caught:
        assert len(read_genes(saved(TAGGED), skip_bad=True)) == 3
    assert len(caught) == 2


def test_choosing_by_name_or_symbol(saved):
    records = read_records(saved(TAGGED))
    assert choose(records, ["FDHF", "lcl|2", "abcA"]) == [0, 1, 4, 5]
    genes = [record for record in records if isinstance(record, Gene)]
    assert find_gene(genes, "fdhF").name == "lcl|6"
    with pytest.warns(UserWarning, match="2 genes are called 'abcA'"):
        assert find_gene(genes, "abcA").name == "lcl|1"
    with pytest.raises(ValueError, match=r"No gene is called 'fdhG'.*fdhF"):
        find_gene(genes, "fdhG")


GENCODE = "ENST01.4|ENSG07.2|-|-|AB-201|AB|15|CDS:1-15|"


@pytest.mark.parametrize(
    ("name", "found"),
    [
        *[(name, [0]) for name in (GENCODE, "ENST01.4", "ENST01", "enst01", "ENSG07", "AB")],
        ("ab", [4]),
        ("ENST01.5", []),
        ("ENST02.9", [1]),
        (GENCODE.replace("T01", "T02"), [1]),
        ("AT1G01010", [2, 3]),
        ("AT1G01010.2", [3]),
        ("AT1G01010.3", []),
        ("", []),
    ],
)
def test_a_gene_is_found_with_or_without_its_version(name, found):
    others = [Gene(x, CODONS) for x in ("ENST02", "AT1G01010.1", "AT1G01010.2", "ab")]
    assert GeneIndex([Gene(GENCODE, CODONS, "AB"), *others]).find(name) == found


def test_only_a_gencode_name_is_shortened():
    assert short_name(GENCODE) == "ENST01.4"
    assert all(short_name(x) == x for x in ("lcl|NC_1.3_cds_1", "gi|12|ref|NM_1.2|", "lacZ"))


def test_gencode_headers(saved):
    text = (
        f">T1.1|G1.1|-|-|AB-201|AB|23|UTR5:1-4|CDS:5-19|UTR3:20-23|\nCNCC{CDS}TGAG\n"
        ">T2.1|G2.1|-|-|MT-ND1-201|MT-ND1|8|CDS:1-8|\nATATGATA\n"
        ">T3.1|G3.1|-|-|CD-201|CD|9|UTR5:1-3|CDS:4-9|\nCCCATGAAA\n"
        ">T4.1|G4.1|-|-|EF-201|EF|9|CDS:1-6|UTR3:7-9|\nAAATAACCC\n"
        ">T5.1|G5.1|-|-|GH-201|GH|99|CDS:1-60|\nATGTAA\n"
    )
    whole, mitochondrial, no_end, no_start, too_short = records = read_records(saved(text))
    assert (whole.symbol, whole.codons, mitochondrial.codons) == ("AB", CODONS, ["ATA", "TGA"])
    assert "partial" in no_end.problem and "partial" in no_start.problem
    assert "not inside its 6 bases" in too_short.problem and choose(records, ["T2.1"]) == [1]


def test_several_final_stops(saved):
    assert read_genes(saved(f">a\n{CDS}TGATAG")) == [Gene("a", CODONS)]


@pytest.mark.parametrize(
    "text", [">p\nMKLAVW*", ">p\nMAGACTKEEL", "ID   P_HUMAN     Reviewed;     6 AA.\n//"]
)
def test_protein_is_recognised(saved, text):
    with pytest.raises(ValueError, match="it is protein"):
        read_genes(saved(text))


def test_genes_without_a_start_codon_are_counted(saved):
    with pytest.warns(UserWarning, match="2 of 4 genes lack a start codon, first b"):
        genes = read_genes(saved(">a\nGTGAAA\n>b\nAAACCC\n>c\nATGAAA\n>d\nATAAAA"))
    assert [gene.has_start for gene in genes] == [True, False, True, False]


def gff(*lines):
    return "##gff-version 3\n" + "".join(
        "{}\t.\t{}\t{}\t{}\t.\t{}\t{}\t{}\n".format(*line.split(maxsplit=6)) for line in lines
    )


def test_gff3_in_transcript_coordinates(saved):
    fasta = saved(f">t1\nCACC{CDS}GC\n>noncoding\nCCCC\n>t2\nC{CDS}")
    lines = "t1 UTR5 1 4 + . Name=t1", "t1 CDS 5 19 + . Name=t1", "t2 CDS 2 16 + 0 gene=a%3Bb"
    with pytest.warns(UserWarning, match="no CDS for 1 of 3 records, first noncoding"):
        genes = read_genes(fasta, gff=saved(gff(*lines), "a.gff3"))
    assert genes == [Gene("t1", CODONS), Gene("t2", CODONS)] and genes[1].symbol == "a;b"


@pytest.mark.parametrize("mark", ["##FASTA\n", ""])
def test_gff3_with_its_sequences_at_the_end(saved, mark):
    both = saved(gff("t1 CDS 2 16 + 0 ID=x") + f"\n{mark}>t1\nC{CDS}", "a.gff3")
    assert read_genes(both, gff=both) == [Gene("t1", CODONS)]


def test_the_remedy_for_a_broken_last_codon_suits_the_file(saved):
    (mitochondrial,) = read_records(saved(">ND1\nATGTGAAAATA"))
    assert "--genetic-code" in mitochondrial.problem
    (feature,) = read_records(saved(genbank("ATGAAAAGATAATAA", ["1..8"])))
    assert feature.problem.endswith("Check the location of its CDS.")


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
def test_gff3_in_genome_coordinates(saved, fasta, names):
    genes = read_genes(saved(fasta), gff=saved(ON_GENOME, "a.gff3"))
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
def test_faults_of_a_gff3_file(saved, annotation, cause):
    with pytest.raises(ValueError, match=cause):
        read_genes(saved(f">t1\n{CDS}"), gff=saved(annotation, "a.gff3"))


def annotated(saved, bases, *lines, record="c"):
    """Each record's codons, or its problem."""
    records = read_records(saved(f">{record}\n{bases}"), gff=saved(gff(*lines), "a.gff3"))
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
def test_cds_lines_are_joined_or_kept_apart(saved, bases, lines, genes):
    assert annotated(saved, bases, *[f"c CDS {line}" for line in lines]) == genes


@pytest.mark.parametrize(
    "line",
    [
        'c |x|CDS |4|15|.| - |0| gene_id "g"; transcript_id "t"; gene_name "A";',
        'c|x|CDS|4|15|.|-|0|"gene_id ""g""; transcript_id ""t""; gene_name ""A"";"',
        r'"c"|"x"|"CDS"|4|15|"."|"-"|0|"transcript_id \"t\"; gene_name \"A\";"',
        "c x CDS 4 15 . - 0 transcript_id t; gene_name A",
    ],
)
def test_gtf_that_was_padded_or_quoted(saved, line):
    gtf = saved(line.replace("|", "\t"), "a.gtf")
    (gene,) = read_genes(saved(f">c\n{reverse_complement(CDS)}"), gff=gtf)
    assert (gene.codons, gene.symbol, gene.stop) == (CODONS, "A", "")


def test_trans_spliced_parts_that_were_sorted_are_refused(saved):
    places = "1 4 + 0", "6 10 + 1", "12 15 + 2", "17 21 + 2"
    lines = [f"c CDS {place} ID=x;exception=trans-splicing" for place in places]
    assert "trans-spliced" in annotated(saved, "ATGANCCCCCNGGGGNAATAA", *lines)["c"]


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("places", [["12 26"], ["1 9", "12 17"]])
def test_a_cds_across_the_origin(saved, places, strand):
    cds = CDS if strand == "+" else reverse_complement(CDS)
    lines = [f"c SO:0000316 {place} {strand} 0 ID=x" for place in places]
    found = annotated(saved, f"{cds[6:]}NN{cds[:6]}", "c region 1 17 + . Is_circular=true", *lines)
    assert found == {"c": " ".join(CODONS)}


@pytest.mark.parametrize(
    ("kind", "of_cds", "of_codon"),
    [
        ("stop_codon_redefined_as_selenocysteine", "ID=CDS:T1;Parent=T1", "Parent=CDS:T1"),
        ("stop_codon_redefined_as_selenocysteine", "ID=CDS:T1;Parent=T1", "Parent=T1"),
        ("Selenocysteine", 'transcript_id "T1";', 'transcript_id "T1";'),
    ],
)
def test_selenocysteine_belongs_to_its_own_transcript(saved, kind, of_cds, of_codon):
    lines = f"c CDS 1 12 - 0 {of_cds}", f"c {kind} 7 9 - . {of_codon}", "c CDS 7 12 - 0 Parent=T2"
    found = annotated(saved, reverse_complement("ATGTGAGCTTAA"), *lines)
    assert found == {"T1": "ATG TGA GCT", "T2": "ATG"}


def test_what_an_annotation_says_away_from_the_cds_line(saved):
    parent = "c mRNA 1 15 + . ID=m;biotype=polymorphic_pseudogene"
    assert annotated(saved, CDS, parent, "c CDS 1 15 + 0 Parent=m") == {"c": "it is a pseudogene."}
    line = 'chrM CDS 1 8 + 0 transcript_id "T"; gene_name "MT-ND1";'
    assert annotated(saved, "ATATGATA", line, record="chrM") == {"chrM": "ATA TGA"}
    prodigal = "# Model Data: version=Prodigal.v2.6.3;transl_table=4\n" + gff("c CDS 1 9 + 0 ID=1")
    (gene,) = read_genes(saved(">c\nATGTGATAA"), gff=saved(prodigal, "a.gff3"))
    assert (gene.codons, gene.genetic_code) == (["ATG", "TGA"], 4)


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
def test_the_marks_in_a_header(saved, header, symbol, read_as):
    (record,) = read_records(saved(f">{header}\nATGAAATAA"))
    assert record.symbol == symbol
    if isinstance(read_as, int):
        assert (record.genetic_code, record.stop) == (read_as, "TAA")
    else:
        assert read_as in record.problem and record.skipped == (read_as == "pseudogene")


def test_the_users_mitochondrial_code_comes_before_an_implied_one(saved):
    path = saved(">ENSCINT1 cds chromosome:KH:MT:1:9:1\nATGAGAAAA")
    assert read_genes(path, genetic_code=13)[0].codons == ["ATG", "AGA", "AAA"]


def test_a_start_is_judged_by_the_records_own_code(saved):
    own, standard = read_records(saved(">a CDS=1-6 [transl_table=11]\nATTTAA\n>b CDS=1-6\nATTTAA"))
    assert own.codons == ["ATT"] and "partial" in standard.problem


def test_records_keep_the_numbers_and_the_digest_of_format_v1(saved):
    """The expected lists were printed by release 1.0."""
    sense = CDS[:-3]
    old = [sense, sense, "CAGCCC", "ATGCCC", "", ""]
    assert v1.content(saved(TAGGED)) == [(f"lcl|{n}", x) for n, x in enumerate(old, 1)]
    path = saved(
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
