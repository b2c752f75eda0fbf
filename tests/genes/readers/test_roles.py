"""The two rules for profiles: every column is accounted for, and the sequence is the check."""

import math
import re

import numpy as np
import pytest

from tasep.genes import GENETIC_CODE, read_profiles

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(1)
CODONS = {
    name: ["ATG", *map(str, RNG.choice(sorted(set(GENETIC_CODE) - {"ATG"}), size)), "TAG"]
    for name, size in [("abcA", 28), ("xyzB", 22)]
}
READS = {name: RNG.integers(1, 60, len(codons)).tolist() for name, codons in CODONS.items()}
ROWS = [
    {"g": g, "i": i, "c": c, "n": n, "rna": int(RNG.integers(9, 30)), "other": CODONS[g][i - 2]}
    for g in CODONS
    for i, (c, n) in enumerate(zip(CODONS[g], READS[g], strict=True), 1)
]
ONE = [row for row in ROWS if row["g"] == "abcA"]
SHUFFLED = [ROWS[i] for i in RNG.permutation(len(ROWS))]
BASES = {g: [x for n in READS[g] for x in (n - n // 4, n // 4, 0)] for g in READS}


def table(header, form, rows=ROWS):
    return "\n".join([header, *(form.format(row=k, **row) for k, row in enumerate(rows))])


def replicates(rows):
    return [row | {"rep": rep} for rep in (1, 2) for row in rows]


def lines(values):
    return "\n".join("\t".join(map(str, [name, *x])) for name, x in values.items())


def values(profiles):
    return {profile.name: profile.values for profile in profiles}


def readings(path, **given):
    """The profiles, or else those that come of typing each option that the refusal shows."""
    try:
        return [read_profiles(path, **given)]
    except ValueError as error:
        shown = re.findall(r"--([\w-]*column) (\w+)", str(error))
    options = [{flag.replace("-", "_"): name} for flag, name in shown]
    new = [option for option in options if not option.keys() & given.keys()]
    return [found for option in new for found in readings(path, **given, **option)]


@pytest.fixture
def fasta(saved):
    return saved("".join(f">{g}\n{''.join(c)}\n" for g, c in CODONS.items()), name="genes.fa")


@pytest.mark.parametrize(
    "text",
    [
        table("gene,codon_idx,count", "{g},{i},{n}", sorted(ROWS, key=lambda x: str(x["i"]))),
        table("gene,count,PosCodon", "{g},{n},{i}"),
        table("gene,position,count", "{g},{i:.18e},{n}", SHUFFLED),
        table("X,gene,count", "{row},{g},{n}"),
        table("gene,cts,cod_idx", "{g},{n},{i}"),
        table("index,gene,position,count", "{row},{g},{i},{n}"),
        table("gene,symbol,length,position,read_count", "{g},{g}1,30,{i},{n}"),
        lines(READS | {"Total": READS["abcA"]}),
        "gene\tcounts\n" + lines(READS).replace("\t", ","),
    ],
    ids=range(9),
)
def test_columns_that_leave_no_doubt(saved, text):
    assert values(read_profiles(saved(text))) == READS


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (table("gene_symbol,count", "{g},{n}"), "--gene-column gene_symbol"),
        (table("target_id,cod_idx,cts", "{g},{i},{n}"), "--gene-column target_id"),
        (table("index,the target,count", "{row},{g},{n}"), "--gene-column 2"),
        (table("count,whose", "{n},{g}"), "--gene-column whose"),
        (table("gene,where,count", "{g},{i},{n}", SHUFFLED), "--position-column where"),
        (table("gene,site,pos,count", "{g},{i},{i},{n}"), "site or --position-column pos"),
    ],
    ids=range(6),
)
def test_typing_the_advised_options_gives_the_right_reading(saved, text, option):
    with pytest.raises(ValueError, match=option):
        read_profiles(saved(text))
    found = readings(saved(text))
    assert found and all(values(profiles) == READS for profiles in found)


@pytest.mark.parametrize(
    "text",
    [
        table("gene,rep,count", "{g},{rep},{n}", replicates(ROWS)),
        table("gene,rep,count", "{g},r{rep},{n}", sorted(replicates(ROWS), key=lambda x: x["g"])),
        table("gene,count", "{g},{n}", replicates(ROWS)),
        table("gene,sample,cod_idx,count", "{g},r{rep},{i},{n}", replicates(ROWS)),
        table("whose,rep,where,count", "{g},{rep},{i},{n}", replicates(ROWS)),
        table("cod_idx,count", "{i},{n}"),
        table("gene,cod_idx,size,count", "{g},{i},2{rep},{n}", sorted(replicates(ONE), key=str)),
        table("gene,S1,S2", "{g},{n},{rna}", [ROWS[0], ROWS[-1]]),
        "gene " + " ".join(f"S{i}" for i in range(12)) + "\na" + " 5 7" * 6 + "\nb" + " 3 9" * 6,
    ],
    ids=range(9),
)
def test_no_advised_option_joins_samples_or_genes(saved, text):
    assert all(profile.problem for found in readings(saved(text)) for profile in found)


def test_a_table_of_genes_by_samples_is_not_read_down_a_column(saved):
    path = saved(table("target,S1,S2", "name{i},{n},{rna}", ONE))
    with pytest.raises(ValueError, match=r"'target' could name a gene.*If the rows are codons"):
        read_profiles(path, "S1")
    assert read_profiles(path, "S1", gene_column="none")[0].values == READS["abcA"]


def test_isoforms_are_not_joined(saved):
    path = saved(table("gene,transcript,count", "same,{g},{n}"))
    assert [values(profiles) for profiles in readings(path)] == [READS]


@pytest.mark.parametrize("other", ["rna_count", "gc_count", "input_reads", "mRNA_rpkm"])
def test_counts_of_something_else_do_not_outrank_an_unknown_heading(saved, other):
    path = saved(table(f"gene,position,ribo,{other}", "{g},{i},{n},{rna}"))
    with pytest.raises(ValueError, match=f"ribosome reads.*--column ribo or --column {other}"):
        read_profiles(path)
    assert values(read_profiles(path, "ribo")) == READS


@pytest.mark.parametrize(
    "heading",
    ["rpf_count", "RPF reads (wt)", "footprint density", "Asite_reads", "raw_read_count", "count"],
)
def test_counts_of_ribosomes_or_of_nothing_else_do(saved, heading):
    path = saved(table(f"gene,position,{heading},gc", "{g},{i},{n},{rna}"))
    assert values(read_profiles(path)) == READS


@pytest.mark.parametrize("headings", ["a,b", "a,A", "a,a", "at rest,3", "4,3", "4 (wt),3 (ko)"])
def test_each_option_that_is_shown_picks_its_own_column(saved, headings):
    path = saved(table(f"gene,position,{headings},end", "{g},{i},{n},{rna},x"))
    second = {g: [row["rna"] for row in ROWS if row["g"] == g] for g in READS}
    assert [values(profiles) for profiles in readings(path)] == [READS, second]


@pytest.mark.parametrize("heading", ["A_codon", "A", "codonA", "A-site", "codon"])
def test_of_several_codons_the_a_sites_are_taken(saved, heading):
    path = saved(table(f"gene,P_codon,{heading},count", "{g},{other},{c},{n}"))
    assert {x.name: x.codons for x in read_profiles(path)} == CODONS


def test_codons_that_are_not_told_apart_are_asked_about(saved):
    path = saved(table("gene,x,y,count", "{g},{other},{c},{n}"))
    with pytest.raises(ValueError, match=r"A site.*--codon-column x or --codon-column y"):
        read_profiles(path)
    assert read_profiles(path, codon_column="y")[0].codons == CODONS["abcA"]
    assert read_profiles(path, codon_column="none")[0].codons is None
    with pytest.raises(ValueError, match="holds no codons"):
        read_profiles(path, codon_column="gene")
    with pytest.raises(ValueError, match="no single column is 'z' among: gene, x, y, count"):
        read_profiles(path, codon_column="z")


def test_a_remark_in_blocks_is_no_gene_where_positions_run_on(saved):
    rows = [row | {"part": "head" if row["i"] < 9 else "tail"} for row in ONE]
    (profile,) = read_profiles(saved(table("position,domain,count", "{i},{part},{n}", rows)))
    assert profile.values == READS["abcA"]
    path = saved(table("domain,count", "{part},{n}", rows))
    assert read_profiles(path, gene_column="none")[0].values == READS["abcA"]


def test_thin_counts_of_another_sample_are_not_taken_for_blocks(saved):
    rows = [row | {"thin": int(row["i"] % 11 == 0)} for row in ROWS]
    assert values(read_profiles(saved(table("gene,a,b", "{g},{n},{thin}", rows)), "a")) == READS


def with_utrs():
    """The rows of riboWaltz's codon_coverage, with four codons before each CDS and five after."""
    return [
        {"g": g, "a": 3 * k, "b": 3 * k + 3, "i": k - 4, "j": k - 3 - len(reads), "n": n}
        | {"region": "5utr" if k < 4 else "cds" if k < 4 + len(reads) else "3utr"}
        for g, reads in READS.items()
        for k, n in enumerate([2, 0, 1, 3, *reads, 1, 0, 0, 2, 1])
    ]


def test_rows_that_are_marked_utr_are_dropped_and_counted(saved):
    header = "transcript,start,end,from_cds_start,from_cds_stop,region,S1"
    path = saved(table(header, "{g},{a},{b},{i},{j},{region},{n}", with_utrs()))
    profiles = read_profiles(path)
    assert values(profiles) == READS and [x.utr_rows for x in profiles] == [9, 9]
    assert dict(profiles[0].roles)["position"] == "column 4, 'from_cds_start'"
    assert all("count bases" in x.problem for x in read_profiles(path, position_column="start"))


def test_positions_that_count_a_marked_utr_are_refused(saved):
    rows = [row | {"i": row["i"] + 5} for row in with_utrs()]
    path = saved(table("gene,position,region,count", "{g},{i},{region},{n}", rows))
    assert all("count the 5′ UTR" in x.problem for x in read_profiles(path, absent_is_zero=True))


def test_unmarked_utrs_need_the_sequences(saved, fasta):
    path = saved(table("gene,position,count", "{g},{i},{n}", with_utrs()))
    assert all("--sequences" in x.problem for x in read_profiles(path))
    profiles = read_profiles(path, sequences=fasta)
    assert values(profiles) == READS and (profiles[0].utr_rows, profiles[0].past_stop) == (4, 5)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("track type=bedGraph\nchrI\t0\t6\t0", "bedGraph"),
        ("chrM\t0\t2\t1\nchrI\t0\t6\t0\nchrI\t6\t7\t4\nchrI\t9\t13\t2", "bedGraph"),
        ("track type=wiggle_0\nvariableStep chrom=chrI\n1\t9\n2\t3", "wiggle"),
        ("fixedStep chrom=chrI start=1 step=1\n9\n3\n4", "wiggle"),
    ],
)
@pytest.mark.parametrize("column", [None, 4])
def test_tracks_are_refused_by_name(saved, text, kind, column):
    with pytest.raises(ValueError, match=f"a {kind} track.*Give a table"):
        read_profiles(saved(text), column)


def by_base(header, form):
    rows = [
        {"g": g, "i": i + 1, "n": n, "c": CODONS[g][i // 3], "flat": 5}
        for g in BASES
        for i, n in enumerate(BASES[g])
    ]
    return table(header, form, rows)


@pytest.mark.parametrize(
    "text",
    [
        lines(BASES),
        by_base("gene,position,count", "{g},{i},{n}"),
        by_base("gene,position,codon,count", "{g},{i},{c},{n}"),
    ],
    ids=range(3),
)
def test_counts_by_base_stop_the_reader_or_are_summed_along_the_sequences(saved, fasta, text):
    with pytest.raises(ValueError, match=r"count bases.*--sequences"):
        read_profiles(saved(text))
    assert values(read_profiles(saved(text), sequences=fasta)) == READS


def test_bases_without_a_period_are_known_by_their_heading_or_their_number(saved, fasta):
    for header in "gene,nt,count", "gene,position,reads per base":
        with pytest.raises(ValueError, match="count bases"):
            read_profiles(saved(by_base(header, "{g},{i},{flat}")))
    path = saved(by_base("gene,position,count", "{g},{i},{flat}"))
    assert read_profiles(path, sequences=fasta)[0].values == [15] * 30


def test_bases_with_utrs_or_absent_rows_are_never_cut_to_the_length_of_the_gene(saved, fasta):
    rows = [{"i": i, "n": n} for i, n in enumerate([1] * 9 + BASES["abcA"] + [1] * 9, -9)]
    for heading, kept in ("position", rows), ("nt", [row for row in rows[9:36] if row["n"]]):
        path = saved(table(f"gene,{heading},count", "abcA,{i},{n}", kept))
        (profile,) = read_profiles(path, sequences=fasta, absent_is_zero=True)
        assert "it counts bases" in profile.problem


def test_a_true_period_of_three_is_read_with_a_heading_or_a_sequence(saved, fasta):
    periodic = [9, 1, 2] * 10
    path = saved("\n".join(map(str, ["reads per codon", *periodic * 2])))
    assert read_profiles(path)[0].values == periodic * 2
    path = saved("\n".join(map(str, periodic)), name="abcA.txt")
    assert read_profiles(path, sequences=fasta)[0].values == periodic


def test_noise_and_slopes_have_no_period(saved):
    rng = np.random.default_rng(2)
    noisy = [rng.poisson(rng.lognormal(mean, 1.5, 60)) for mean in np.linspace(-3, 3, 40)]
    for reads in [*noisy, np.linspace(0.9, 0.1, 300)]:
        assert not read_profiles(saved("\n".join(map(str, reads))))[0].problem


def test_sequences_supply_the_codons_the_ends_and_a_missing_tail(saved, fasta):
    kept = [row for row in ROWS if row["i"] in (2, 3, 7, 11, 12, 20)]
    path = saved(table("gene,position,count", "{g},{i},{n}", kept))
    for profile in read_profiles(path, sequences=fasta, absent_is_zero=True):
        expected = [row["n"] * (row in kept) for row in ROWS if row["g"] == profile.name]
        assert (profile.values, profile.codons) == (expected, CODONS[profile.name])
        assert profile.has_start and profile.has_stop and profile.absent == len(expected) - 6
    with pytest.warns(UserWarning, match=r"no row \(40\)"):
        profile, _ = read_profiles(path, sequences=fasta)
    assert profile.positions == range(2, 31) and math.isnan(profile.values[-1])


@pytest.mark.parametrize(
    ("part", "tail", "options"),
    [
        (slice(1, None), 0, {"start": False}),
        (slice(None, -1), 0, {"stop": False}),
        (slice(None), 2, {"past_stop": 2}),
    ],
)
def test_other_ends_are_told_by_the_codons_or_must_be_given(saved, fasta, part, tail, options):
    codons, reads = CODONS["abcA"][part], READS["abcA"][part]
    rows = [{"c": c, "n": n} for c, n in zip(codons, reads, strict=True)]
    rows += [{"c": "GGC", "n": 1}] * tail
    bare = saved(table("gene,count", "abcA,{n}", rows), name="bare.csv")
    assert "--no-start, --no-stop, --past-stop" in read_profiles(bare, sequences=fasta)[0].problem
    (told,) = read_profiles(saved(table("gene,codon,count", "abcA,{c},{n}", rows)), sequences=fasta)
    (given,) = read_profiles(bare, sequences=fasta, **options)
    for profile in told, given:
        assert (profile.values, profile.codons, profile.past_stop) == (reads, codons, tail)
        assert (profile.has_start, profile.has_stop) == (
            "start" not in options,
            "stop" not in options,
        )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*ONE[:4], ONE[4] | {"c": "ATG"}, *ONE[5:]], "site 5 is ATG, but"),
        (ONE[:20], "20 values for 30 codons"),
        ([row | {"g": "else"} for row in ONE], "0 sequences have this name"),
    ],
)
def test_a_profile_that_disagrees_with_its_sequence_spoils_no_other(saved, fasta, rows, cause):
    path = saved(table("gene,pos,codon,count", "{g},{i},{c},{n}", rows + ROWS[len(ONE) :]))
    bad, good = read_profiles(path, sequences=fasta)
    assert cause in bad.problem and not bad.values and good.values == READS["xyzB"]


def test_sequences_with_an_annotation_or_another_code(saved):
    path = saved("5\n6\n7\n8", name="reads.txt")
    transcript = saved(">tx\nCCATGTGAAAATAACC\n", name="tx.fa")
    gff = saved("##gff-version 3\ntx\t.\tCDS\t3\t14\t.\t+\t0\tID=a\n", name="tx.gff3")
    assert "inner stop" in read_profiles(path, sequences=transcript, gff=gff)[0].problem
    (profile,) = read_profiles(path, sequences=transcript, gff=gff, genetic_code=2)
    assert profile.codons == ["ATG", "TGA", "AAA", "TAA"]
    with pytest.raises(ValueError, match="needs sequences"):
        read_profiles(path, gff=gff)
