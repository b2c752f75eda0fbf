"""The rules for tables, on small files: nothing is lost or made, and every cell has a role."""

import math
import warnings

import pytest

from tasep import read_codon_rates, read_rates
from tasep.genes import GENETIC_CODE, read_mean_densities, read_profiles
from tasep.genes.readers.rates import codon_rates

pytestmark = pytest.mark.filterwarnings("error")

READS = {
    "abcA": [93, 17, 88, 62, 69, 137, 90, 95],
    "defB": [15, 20, 84, 25, 63, 25, 49, 61, 20, 14],
    "ghiC": [34, 83, 36, 69, 205, 36, 28],
}
TABLE = {codon: 1 + i / 4 for i, codon in enumerate(GENETIC_CODE)}


def values(profiles):
    assert [profile.problem for profile in profiles if profile.problem] == []
    return {profile.name: profile.values for profile in profiles}


def by_codon(form, header="", reads=READS):
    """A row for each codon, in which {g} is the gene, {i} the position and {n} the reads."""
    lines = [header] if header else []
    for gene, counts in reads.items():
        strand = "+" if gene == "abcA" else "-"
        for i, count in enumerate(counts, 1):
            cells = {"g": gene, "i": i, "n": count, "strand": strand, "total": sum(counts)}
            lines.append(form.format(frame=(i - 1) % 3, **cells))
    return "\n".join(lines)


def by_gene(form, reads=READS, pad=None):
    """A row for each gene, in which {g} is the gene and {n} its reads, with tabs between them."""
    lines = []
    for gene, counts in reads.items():
        padding = [] if pad is None else [pad] * (10 - len(counts))
        joined = "\t".join(map(str, counts + padding))
        cells = {"length": len(counts), "bases": 3 * len(counts), "total": sum(counts)}
        lines.append(form.format(g=gene, n=joined, **cells))
    return "\n".join(lines)


@pytest.fixture
def fasta(saved):
    records = [f">{g}\nATG{'GCA' * (len(n) - 2)}TAA\n" for g, n in READS.items()]
    return saved("".join(records), name="genes.fa")


@pytest.mark.parametrize(
    "text",
    [
        by_codon("{g}\t{strand}\t{i}\t{n}"),
        by_codon("{g} {strand} NA {i} {n}"),
        by_codon("{g}\t{i} {n}", "gene\tposition count"),
        by_codon("{g}\t\t{i}\t{n}", "gene\tposition\tcount"),
        by_codon("{g},{i},{n}", "Ribosome footprints, yeast"),
        by_codon("{g} {i} {n}", "Reads per codon"),
        by_codon("{g};{i};{n}", "#gene;position;read count") + "\n\nSource: our own work",
        by_codon("{g},{i},{n}", "gene,pos,count").replace("defB,1,", "gene,pos,count\ndefB,1,"),
    ],
    ids=range(8),
)
def test_a_row_with_numbers_where_the_body_has_them_is_data(saved, text):
    assert values(read_profiles(saved(text))) == READS


@pytest.mark.parametrize(
    "text",
    [
        "Rates of lacZ, wild type\n1, 8.9\n2, 5.7\n3, 1.2",
        "Lane 4\n1\t8.9\n2\t5.7\n3\t1.2",
        "2016 data\ncodon\telongation rate\nATG\t8.9\nAAA\t5.7\nCCC\t1.2",
        "site,codon,rate\n-,,-\n1,ATG,8.9\n2,AAA,5.7\n3,CCC,1.2",
        'site,note,rate\n1,"two\nlines",8.9\n2,ok,5.7\n3,ok,1.2',
        "Grown at 30 C for 2 hours\n\nAla ok 8.9\nGly ok 5.7\nLys ok 1.2",
        "x;rate;remark\n1;0;8.9;\n2;1;5.7;slow\n3;2;1.2;",
        "1\tAla 8.9\n2\tGly 5.7\n3\tLys 1.2",
        "ATG 8.9\n# a remark\nAAA 5.7\nCCC 1.2",
    ],
)
def test_titles_units_and_remarks_add_no_site_and_cost_none(saved, text):
    assert read_rates(saved(text)) == [8.9, 5.7, 1.2]


@pytest.mark.parametrize("text", ["TAA", "ATG\n-"])
def test_a_codon_table_with_no_rates_is_refused(saved, text):
    with pytest.raises(ValueError, match=r"only stop codons|is missing"):
        read_codon_rates(saved(text))


def test_a_first_row_with_a_gap_is_no_header(saved):
    (profile,) = read_profiles(saved("abcA,\nabcA,5\nabcA,7\nabcA,2"))
    assert math.isnan(profile.values[0]) and profile.values[1:] == [5, 7, 2]


def test_a_first_row_of_dashes_is_a_gap_where_there_is_no_header(saved):
    assert len(read_profiles(saved("-,-\n5,-\n7,-"))[0].values) == 3


def test_a_first_row_whose_words_have_slid_is_no_title(saved):
    with pytest.raises(ValueError, match="line 1: this row has more words"):
        read_mean_densities(saved("abcA heat shock 0.02\ndefB kinase 0.03\nghiC kinase 0.04"))


def test_rows_that_have_lost_their_genes_name_are_not_lost(saved):
    path = saved("ATGAAATAA\n1 2 3\n>defB\nATGCCCTAA\n4 5 6")
    assert values(read_profiles(path)) == {"unnamed": [1, 2, 3], "defB": [4, 5, 6]}
    path = saved("gene,count\nabcA,1\nabcA,2\nabcA,3\n,4\n,5")
    assert "names no gene" in read_profiles(path)[1].problem


def test_numbered_rows_with_distinct_labels_are_not_genes(saved):
    text = "Met,1,93,5,2\nAla,2,17,4,\nGly,3,88,6,1\nLys,4,62,3,9\nSer,5,69,2,7"
    with pytest.raises(ValueError, match="several numeric columns"):
        read_profiles(saved(text))


@pytest.mark.parametrize("text", ["gene\tstrand rho\nabcA\t-\t0.04", "gene\trho\tL\nabcA 0.08\t12"])
def test_densities_whose_columns_have_slid_are_refused(saved, text):
    with pytest.raises(ValueError, match="under the header gene,density"):
        read_mean_densities(saved(text))


def test_a_first_gene_on_a_chromosome_with_a_letter_is_kept(saved):
    path = saved("abcA,X,0.02\ndefB,1,0.03\nghiC,2,0.04\njklD,2,0.05")
    assert list(read_mean_densities(path, 3)[0]) == ["abcA", "defB", "ghiC", "jklD"]


def test_spaces_after_a_tab_part_the_cells_of_the_whole_file(saved):
    text = "\n".join(f"{gene}\t{' '.join(map(str, counts))}" for gene, counts in READS.items())
    assert values(read_profiles(saved(text))) == READS
    assert read_rates(saved("1\t1 284\n2\t916\n3\t12 500")) == [1284, 916, 12500]


def test_one_number_settles_the_marks_for_every_gene(saved):
    text = "gene;count\nabcA;1.284\nabcA;17\ndefB;{}\ndefB;8"
    assert values(read_profiles(saved(text.format("1.730,5"))))["abcA"] == [1284, 17]
    assert values(read_profiles(saved(text.format("2.5"))))["abcA"] == [1.284, 17]
    with pytest.raises(ValueError, match=r"line 2: the mark in '1\.284'"):
        read_profiles(saved(text.format("64")))


def test_positions_may_have_marks_between_thousands(saved):
    text = "\n".join(f"{i:,}\t{i % 7}" for i in range(1, 1003))
    assert read_profiles(saved(f"codon_position\tcount\n{text}"))[0].values[-3:] == [6, 0, 1]


@pytest.mark.parametrize(
    "form",
    [
        "{g}\t{length}\t{n}",
        "{g}\t{n}\t{total}",
        "{g}\t{bases}\t+\t{n}\tkinase",
        "{g}\t{total}\t{length}\t{n}\t",
        "{g}\t7\tchrI\t{n}\t{length}",
    ],
)
@pytest.mark.parametrize("pad", [None, "", "NA"])
def test_the_cells_that_describe_or_pad_a_row_are_no_codons(saved, form, pad):
    profiles = read_profiles(saved(by_gene(form, pad=pad)))
    assert values(profiles) == READS
    assert dict(profiles[0].roles)["not codons"].startswith("column ")


def test_a_length_is_not_the_start_codon_of_a_profile_without_its_stop(saved, fasta):
    short = {gene: counts[:-1] for gene, counts in READS.items()}
    path = saved(by_gene("{g}\t{length}\t{n}", short))
    assert all("--no-stop" in profile.problem for profile in read_profiles(path, sequences=fasta))
    assert values(read_profiles(path, sequences=fasta, stop=False)) == short


def test_one_damaged_length_does_not_make_the_others_codons(saved):
    text = by_gene("{g}\t{length}\t{n}").replace("defB\t10", "defB\tNA")
    with pytest.raises(ValueError, match="line 2: most rows have their length"):
        read_profiles(saved(text))


def test_a_padded_line_of_words_among_genes_is_no_gene(saved):
    text = by_gene("{g}\t{n}").replace("defB", "Second part\t\t\t\t\ndefB")
    assert [bool(profile.problem) for profile in read_profiles(saved(text))] == [0, 1, 0, 0]


def test_a_length_tells_a_last_gap_from_padding(saved):
    text = by_gene("{g}\t{length}\t{n}", pad="NA").replace("\t95", "\tNA")
    assert [len(profile.values) for profile in read_profiles(saved(text))] == [8, 10, 7]


def test_a_column_of_gaps_is_dropped_with_a_warning_but_masked_codons_stay(saved):
    with pytest.warns(UserWarning, match="column 2 is a gap in every row"):
        assert values(read_profiles(saved(by_gene("{g}\tNA\t{n}")))) == READS
    masked = read_profiles(saved(by_gene("{g}\tNA\tNA\tNA\t{n}")))
    assert masked[0].values[3:] == READS["abcA"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (by_gene("{g}\t{n}", pad=0), "zeros that end a row"),
        (by_gene("{g}\t{n}", pad="NA").replace("\t84", "\tNA"), "taken for padding"),
        ("abcA\t-\t93\t17\t88\t62", "a gap at one end"),
        ("abcA\t4\t9\t1\t8\t6\ndefB\t5\t1\t2\t8\t2\t6", "length in every row"),
        ("position,a,count\n1,5,7\n2,3,9\n3,8,NA", "may only pad it"),
    ],
    ids=range(5),
)
def test_a_choice_between_two_readings_is_warned_of(saved, text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read_profiles(saved(text))


def test_a_column_of_frames_shows_counts_by_base(saved, fasta):
    flat = {gene: [5] * 3 * len(counts) for gene, counts in READS.items()}
    path = saved(by_codon("{n},{g},{i},{frame}", "count,gene,position,frame", flat))
    with pytest.raises(ValueError, match=r"count bases.*'frame'.*--sequences"):
        read_profiles(path)
    assert values(read_profiles(path, sequences=fasta))["ghiC"] == [15] * 7


@pytest.mark.parametrize("labels", ["ab", "abc", "abcd"])
def test_samples_that_take_turns_are_not_joined_or_summed(saved, fasta, labels):
    rows = [f"abcA,{label},{count}" for count in READS["abcA"] for label in labels]
    with pytest.raises(ValueError, match="keep the rows of one"):
        read_profiles(saved("\n".join(["gene,replicate,count", *rows])), sequences=fasta)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("ORF\treads\tprofile\nabcA\t198\t[93, 17, 88]\ndefB\t119\t[15, 20, 84]", "holds a list"),
        ("abcA [93 17 88 62 69]\ndefB [15 20 84 25 63 25]", "a list in one cell"),
        ("abcA 93,17,88,62,69\ndefB 15,20,84,25,63,25", "a list in one cell"),
        ("gene,1,2,3,4,5\nabcA,93,17,88,62,69\ndefB,15,20,84,,", "each gene has one row"),
        (">abcA\n93 17 88\n>defB\n15 20 84", "no line of codons"),
        ("# abcA\n93\n17\n# defB\n15\n20", "could begin another gene"),
        ("abcA\t4\t93\t17\t88\t62", "could be the gene's length"),
    ],
    ids=range(7),
)
def test_a_layout_that_is_not_read_is_named_with_the_table_to_write(saved, text, found):
    with pytest.raises(ValueError, match=f"{found}.*gene,position,count") as refusal:
        read_profiles(saved(text))

    # The table that the refusal shows is read as it stands.
    shown = [word for word in refusal.value.problem.split() if word.count(",") >= 2]
    plain = "\n".join(word.strip(",.") for word in shown[-3:])
    assert values(read_profiles(saved(plain))) == {"lacZ": [93, 17]}


def first_values(path, **options):
    return read_profiles(path, **options)[0].values


def densities(path, **options):
    return read_mean_densities(path, **options)[0]


# The reader, the file, the advice that it gets, the file after following that, and its reading.
ADVICE = [
    (read_rates, "1.284\n916", "Remove every mark", "1284\n916", [1284, 916]),
    (read_rates, "1.284\n916", "a fourth decimal", "1.2840\n916", [1.284, 916]),
    (read_rates, "a;1,5\nb;2.5", "Write decimal points", "a;1.5\nb;2.5", [1.5, 2.5]),
    (read_rates, "1,5\n2,7", "header such as site,rate", "site,rate\n1,5\n2,7", [5, 7]),
    (read_rates, "1,5\n2,7", "use decimal points", "1.5\n2.7", [1.5, 2.7]),
    (first_values, "1,5\n2,7", "position,count", "position,count\n1,5\n2,7", [5, 7]),
    (read_rates, "1;6", "under the header site,rate", "site,rate\n1,6", [6]),
    (read_rates, "3 rates\n8.8\n5.7", "# before the title", "# 3 rates\n8.8\n5.7", [8.8, 5.7]),
    (read_rates, "start 0.5\n5.7", "Correct the row", "0.5\n5.7", [0.5, 5.7]),
    (read_rates, "a,8\nb,5\nSum,13", "Put # before it", "a,8\nb,5\n#Sum,13", [8, 5]),
    (read_rates, "a\t69 137\nb\t1284", "Remove the space", "a\t69137\nb\t1284", [69137, 1284]),
    (first_values, "# a\n9\n# b\n7", "remove it", "# a\n9\n7", [9, 7]),
    (
        first_values,
        "abcA X 9 1 8 6\ndefB 2 1 2 8 2 6",
        "remove its column",
        "abcA 9 1 8 6\ndefB 1 2 8 2 6",
        [9, 1, 8, 6],
    ),
    (
        first_values,
        "gene chrom counts\nabcA 7 9 1 8 6\ndefB 2 1 2 8 2 6",
        "Remove every column",
        "gene counts\nabcA 9 1 8 6\ndefB 1 2 8 2 6",
        [9, 1, 8, 6],
    ),
    (
        first_values,
        "name,count\nfirst,9\nsecond,7",
        "remove column 1",
        "count\n9\n7",
        [9, 7],
    ),
    (
        first_values,
        "a,count\n5,9\n4,7\n8,\n6,",
        "remove those rows",
        "a,count\n5,9\n4,7",
        [9, 7],
    ),
    (
        first_values,
        "Reads wt\n1 9\n2 7\n3 1\n4 8\n5 2",
        "title, remove it",
        "1 9\n2 7\n3 1\n4 8\n5 2",
        [9, 7, 1, 8, 2],
    ),
    (densities, "850 0.02", "gene,density", "gene,density\n850,0.02", {"850": 0.02}),
]


@pytest.mark.parametrize(
    ("read", "text", "advice", "mended", "right"), ADVICE, ids=range(len(ADVICE))
)
def test_following_a_refusals_advice_gives_the_right_reading(
    saved, read, text, advice, mended, right
):
    with pytest.raises(ValueError, match=advice):
        read(saved(text))
    assert read(saved(mended)) == right


def test_a_heading_of_reads_does_not_pick_each_genes_total(saved):
    path = saved(by_codon("{g},{i},{total},{n}", "gene,position,reads,profile"))
    with pytest.raises(ValueError, match="--column reads or --column profile"):
        read_profiles(path)
    assert values(read_profiles(path, "profile")) == READS


def test_a_total_below_numbered_sites_is_no_site(saved):
    assert read_rates(saved("site,rate\n1,8.9\n2,5.7\nTotal,14.6")) == [8.9, 5.7]


@pytest.mark.parametrize(
    ("text", "site"),
    [
        (by_codon("{g},{i},{n}", "gene,position,psite_count"), "P"),
        (by_codon("{g},{i},{n}", "gene,position,E-site reads"), "E"),
        (by_codon("{g},{i},{n}", "gene,psite,count"), "P"),
        ("P_codon,count\nATG,5\nAAA,7", "P"),
        ("gene\tpsites\n" + by_gene("{g}\t{n}"), "P"),
    ],
    ids=range(5),
)
def test_a_used_heading_of_the_p_or_e_site_is_warned_of(saved, text, site):
    with pytest.warns(UserWarning, match=f"speaks of the {site} site.*A site"):
        read_profiles(saved(text))


@pytest.mark.parametrize("header", ["gene,position,count,psite", "gene,site,asite_count,p_site"])
def test_an_unused_heading_of_the_p_site_is_not(saved, header):
    with warnings.catch_warnings(action="error"):
        assert values(read_profiles(saved(by_codon("{g},{i},{n},x", header)))) == READS


def codon_table(**changed):
    rows = [f"{codon},{rate}" for codon, rate in (TABLE | changed).items()]
    return "\n".join(["codon,rate", *rows])


@pytest.mark.parametrize("none", ["0", "0.0", "NA", ""])
def test_zero_or_na_for_a_mitochondrial_stop_is_as_leaving_it_out(saved, none):
    rates = read_codon_rates(saved(codon_table(AGA=none, AGG=none, TAA=none, TGA=5)))
    assert rates == {codon: TABLE[codon] for codon in TABLE if codon not in ("AGA", "AGG")}
    assert rates.stops == {"TGA": 5}


def test_a_codon_that_the_code_uses_still_needs_a_rate(saved):
    path = saved(codon_table(TCA=0))
    with pytest.raises(ValueError, match="0 must be positive"):
        read_codon_rates(path)
    assert "TCA" not in codon_rates(path, stops=["TCA", "TAA", "TGA"])[0]


@pytest.mark.parametrize("text", ["nanA  1\t0.0124", "gene\tnote\trho\n1 nanA\twt \t+\t0.0124"])
def test_irregular_white_space_in_a_few_rows_is_refused(saved, text):
    with pytest.raises(ValueError, match=r"could be one cell or several.*single tabs"):
        read_mean_densities(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        'nanA\t"heat  shock"\t0.01',
        "nanA\theat shock\t0.01",
        "nanA\theat  shock\t0.01\nb1\tok\t0.02\nb2\tok\t0.03\nb3\tok\t0.04",
    ],
)
def test_quotes_regular_spaces_or_more_rows_show_that_words_are_one_cell(saved, text):
    densities, _ = read_mean_densities(saved(text))
    assert densities["nanA"] == 0.01


LONG_ROW = "lacZ" + "\t10.5" * 5 + "\t17\t{}\t20.5" + "\t30.5" * 5


@pytest.mark.parametrize(
    ("text", "problem"),
    [(LONG_ROW, "could line the cells up"), ("abcA,kinase,{},93,17,88,62", "the empty cell")],
)
def test_an_empty_cell_that_may_be_no_codon_is_refused_until_it_is_na(saved, text, problem):
    with pytest.raises(ValueError, match=problem):
        read_profiles(saved(text.format("")))
    with warnings.catch_warnings(action="ignore"):
        (profile,) = read_profiles(saved(text.format("NA")))
    assert sum(map(math.isnan, profile.values)) == 1


def test_an_empty_last_row_is_a_gap_if_no_column_is_always_filled(saved):
    with pytest.warns(UserWarning, match="line 5: an empty row is read as a gap"):
        (profile,) = read_profiles(saved("abcA,defB\n93,15\n17,20\n88,\n,\n"), column="abcA")
    assert profile.values == pytest.approx([93, 17, 88, math.nan], nan_ok=True)
