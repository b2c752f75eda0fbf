"""Ribosome profiles, in the layouts in which they are published."""

import gzip
import math

import pytest

from tasep.genes import read_mean_densities, read_profiles

pytestmark = pytest.mark.filterwarnings("error")

CODONS = ["ATG", "GCA", "TCC", "AAA", "TAA"]
READS = [12, 0, 7.5, 130, 3]
TWO = {"a": (CODONS, READS), "b": (["ATG", "GGC", "CCC", "TGA"], [4, 5, 6, 1])}


def plain(values):
    return [None if math.isnan(value) else value for value in values]


def long_table(form, first=1):
    return "\n".join(
        form(name, position, codon, count)
        for name, gene in TWO.items()
        for position, (codon, count) in enumerate(zip(*gene, strict=True), first)
    )


@pytest.mark.parametrize(
    "text",
    [
        "12\n0\n7.5\n130\n3",
        "reads\n12\n0\n7,5\n130\n3",
        "12 0 7.5 130 3",
        "# lacZ\n\n12\n0\n7.5\n130\n3",
        "Reads per codon\n\n12\n0\n7.5\n130\n3",
        "  1.2E+001\r\n  0.0\r\n  7.5  \r\n  130.\r\n  3.",
        "position,count\n0,12\n1,0\n2,7.5\n3,130\n4,3",
        "site,rate,density,density_error\n1,1,12,1\n2,1,0,1\n3,1,7.5,1\n4,1,130,1\n5,1,3,1",
    ],
)
def test_a_column_of_counts(saved, text):
    (profile,) = read_profiles(saved(text, name="my gene.txt"))
    assert (profile.name, profile.values, profile.positions) == ("my gene", READS, range(1, 6))
    assert profile.codons is profile.has_start is profile.has_stop is None


def test_without_codons_the_arguments_tell_the_ends(saved):
    (profile,) = read_profiles(saved("12\n0\n7.5\n130\n3"), start=False, past_stop=2)
    assert (profile.values, profile.positions, profile.has_stop) == (READS[:3], range(2, 5), True)


def test_codon_and_count_without_the_start_codon(saved):
    (profile,) = read_profiles(saved("GCA \t 0 \nUCC \t 7.5 \nAAA \t 130 \nUAA \t 3 \n"))
    assert (profile.codons, profile.values, profile.column) == (CODONS[1:], READS[1:], "column 2")
    assert (profile.has_start, profile.has_stop, profile.positions) == (False, True, range(2, 6))


def test_a_doubtful_start_codon_is_asked_about(saved):
    path = saved("GTG 5\nAAA 6\nCCC 7")
    with pytest.raises(ValueError, match=r"GTG could be the start codon.*--no-start"):
        read_profiles(path)
    assert [read_profiles(path, start=x)[0].positions[0] for x in (True, False)] == [1, 2]
    with pytest.raises(ValueError, match="TTG could be the start codon"):
        read_profiles(saved("a\nATG AAA\n1 2\nb\nTTG AAA\n3 4"))


@pytest.mark.parametrize(
    "text",
    [
        "gene,position,codon,count\n" + long_table(lambda *row: ",".join(map(str, row))),
        "gene,pos,codon,count\n" + long_table(lambda *x: ",".join(map(str, x))) + "\nTotal,25,,168",
        long_table(lambda g, i, c, n: f"gene_{g}\t{i}\t{c}\t{n}", 0),
        "reads;codon;aa;ORF\n" + long_table(lambda g, i, c, n: f"{n};{c};Ala;{g}"),
        "".join(f">{g} x\n{''.join(c)}\n{' '.join(map(str, n))}\n" for g, (c, n) in TWO.items()),
        "My reads\n"
        + "".join(f"{g}\n{','.join(c)}\n{','.join(map(str, n))}\n" for g, (c, n) in TWO.items()),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_layouts_of_many_genes(saved, text, pack):
    profiles = read_profiles(saved(pack(text.encode())))
    assert {x.name[-1]: (x.codons, x.values) for x in profiles} == TWO
    assert all(x.has_start and x.has_stop and x.positions[0] == 1 for x in profiles)


def test_a_long_table_in_a_workbook(workbook):
    rows = [["gene", "position", "count"], [851, 2, 1.924], [851, 3, None], [851, 4, 0], [93, 2, 7]]
    good, short = read_profiles(workbook(*rows))
    assert (good.name, plain(good.values), good.positions) == ("851", [1.924, None, 0], range(2, 5))
    assert short.name == "93" and "fewer than two codons" in short.problem


def test_all_genes_together_show_that_the_start_is_left_out(saved):
    genes = {"a": "GCA\tAAA\tTAA", "b": "ATG\tCCC\tTAG", "c": "TCC\tCCC\tTGA"}
    path = saved("".join(f"{name}\n{codons}\n5.\t0.\t12.\n" for name, codons in genes.items()))
    assert [(x.positions, x.values) for x in read_profiles(path)] == [(range(2, 5), [5, 0, 12])] * 3


def test_codons_past_the_stop_are_dropped(saved):
    tails = {"a": "GGCTTT", "b": "TTTTAA", "c": "TGACCC"}
    path = saved("".join(f">{g}\nATGGCAAAATAA{x}\n1 2.5 3 4 5 6\n" for g, x in tails.items()))
    assert [(x.values, x.past_stop) for x in read_profiles(path)] == [([1, 2.5, 3, 4], 2)] * 3


def test_an_inner_stop_is_a_problem_unless_the_true_stop_is_given(saved):
    path = saved(">sec\nATGGCAAAATGACCCTAA\n1 2 3 4 5 6\n")
    assert "codon 4 of 6 is a stop" in read_profiles(path)[0].problem
    assert read_profiles(path, past_stop=0)[0].values == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("gap", ["NA", "nan", "", "-", "#N/A"])
def test_gaps_are_nan_and_zeros_are_data(saved, gap):
    (profile,) = read_profiles(saved(f"codon,count\nATG,{gap}\nAAA,0\nCCC,{gap}\nGGG,4\nTAA,{gap}"))
    assert plain(profile.values) == [None, 0, None, 4, None]


def test_an_empty_row_in_a_lone_column_is_a_gap(saved):
    with pytest.warns(UserWarning, match="line 3: an empty row is read as a gap"):
        assert plain(read_profiles(saved('count\n5\n""\n0\n2'))[0].values) == [5, None, 0, 2]


@pytest.mark.parametrize("header", ["gene,position,count\n", ""])
def test_positions_with_no_row(saved, header):
    path = saved(header + "abc,1,5\nabc,3,2\nabc,6,7")
    with pytest.warns(UserWarning, match=r"no row \(3\) are gaps"):
        assert plain(read_profiles(path)[0].values) == [5, None, 2, None, None, 7]
    assert read_profiles(path, absent_is_zero=True)[0].values == [5, 0, 2, 0, 0, 7]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (">bad\nATGAAATAA\n1 2\n>good\nATGAAATAA\n1 2 3", 1, "3 codons but 2 values"),
        ("bad\nATG AAA TAA\ngood\nATG AAA TAA\n1 2 3", 1, "3 codons but 0 values"),
        (">bad\nATGAAATAA\n1 -2 3\n>good\nATGAAATAA\n1 2 3", 3, "-2 is no count"),
        (">bad\nATGAAATAA\n1 x 3\n>good\nATGAAATAA\n1 2 3", 3, "'x' is not a number"),
        ("gene,pos,count\nbad,1,5\nbad,1,6\ngood,1,1\ngood,2,2\ngood,3,3", 3, "comes again"),
        ("gene,pos,count\nbad,-1,5\ngood,1,1\ngood,2,2\ngood,3,3", 2, "without UTRs"),
    ],
)
def test_a_bad_gene_is_named_and_spoils_no_other(saved, text, line, cause):
    bad, good = read_profiles(saved(text))
    assert (bad.name, bad.line, bad.values) == ("bad", line, []) and cause in bad.problem
    assert (good.name, good.values, good.problem) == ("good", [1, 2, 3], "")


def test_remarks_beside_the_counts_are_no_genes(saved):
    (profile,) = read_profiles(saved("ATG\t5\tstart\nAAA\t0\tok\nCCC\t7\tok"))
    assert profile.values == [5, 0, 7]


def test_a_faulty_first_row_is_not_taken_for_a_header(saved):
    with pytest.raises(ValueError, match="line 1: this could be a title or a row"):
        read_profiles(saved("NNN 5\nAAA 6\nCCC 7"))


def test_positions_that_count_bases(saved):
    path = saved("position,count\n" + "\n".join(f"{i},5" for i in range(1, 30, 3)))
    assert "count bases" in read_profiles(path)[0].problem


def test_rates_are_no_profile_unless_named(saved):
    path = saved("site,rate\n1,0.5\n2,0.25")
    with pytest.raises(ValueError, match="line 1: 'rate' speaks of rate"):
        read_profiles(path)
    assert read_profiles(path, "rate")[0].values == [0.5, 0.25]


@pytest.mark.parametrize(
    "text",
    [
        "YAL1 0.004\nYAL2 NA\nYAL3 0.025",
        "gene,name,L,rho_phys,rho_max\r\nYAL1,,11,0.004,0.1\r\nYAL2,B,12,,0.1\r\nYAL3,C,9,0.025,0.1",
        "density;systematic name\n0,004;YAL1\n0,025;YAL3\n0,004;YAL1",
        "gene,density\nYAL1,0.004\nYAL3,0.025\nTotal,0.029",
        '{"YAL1": 0.004, "YAL2": null, "YAL3": 0.025}',
    ],
)
def test_mean_densities(saved, text):
    assert read_mean_densities(saved(text))[0] == {"YAL1": 0.004, "YAL3": 0.025}


@pytest.mark.parametrize("read", [read_mean_densities, read_profiles])
def test_names_in_an_encoding_that_had_to_be_guessed_are_warned_of(saved, read):
    with pytest.warns(UserWarning, match="not UTF-8: any gene names are read as"):
        read(saved("gene,density\nGène,0.02\nGène,0.02", "cp1252"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.1\n0.2", "no column names the genes"),
        ("YAL1 0.1\nYAL1 0.2", "line 2: YAL1 comes again"),
        ("gene,a,b\nYAL1,0.1,0.3\nYAL2,0.2,0.4", "several numeric columns: a, b"),
        ("gene,RPKM\nYAL1,31.5\nYAL2,2.5", "speaks of counts"),
    ],
)
def test_doubtful_mean_densities_are_explained(saved, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_mean_densities(saved(text))
