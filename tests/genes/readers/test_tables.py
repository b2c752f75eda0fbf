"""Rates and codon tables, in the forms in which people save them."""

import gzip
import json
import pickle
import zipfile
from datetime import date

import openpyxl
import pytest

from tasep import read_codon_rates, read_rates
from tasep.genes import GENETIC_CODE, Gene, ecoli_codon_rates
from tasep.genes.readers.rates import codon_rates, site_rates
from tasep.genes.readers.rows import read_rows

RATES = [8.89, 5.7, 1.78, 12.0]
TABLE = {codon: 1 + i / 4 for i, codon in enumerate(GENETIC_CODE)}


@pytest.mark.parametrize(
    "text",
    [
        "8.89\r\n5.70\r\n1.78\r\n12",
        "8.89\r5.70\r1.78\r12\r\x1a",
        "8.89 5.7  1.78\t12",
        "8.89,5.7,1.78,12\n",
        "8,89;5,7;1,78;12",
        "[8.89, 5.7, 1.78, 12]\n",
        "8.89\n\n5.7\n\n1.78\n\n12\n",
        "8,89 5,7 1,78 12",
        "rate,8.89,5.7,1.78,12",
        "site,1,2,3,4\nrate,8.89,5.7,1.78,12",
        "ATG\tACT\tTTG\tACT\n8.89\t5.7\t1.78\t12",
        "8,89\n5,7\n1,78\n12\n",
        "Rates of gene 42, first try\n\nrate\n8,89\n5,7\n1,78\n12\n",
        "1 8.89\n2 5.7\n3 1.78\n4 12",
        "rate,site\n8.89,1\n5.7,2\n1.78,3\n12,4",
        "1.0e+00 8.89\n2.0e+00 5.7\n3.0e+00 1.78\n4.0e+00 12",
        "site,rate\n-,(1/s)\n1,8.89\n2,5.7\n3,1.78\n4,12",
        "8.89 start codon\n5.7\n1.78\n12",
        "Table 1\n1 8.89\n2 5.7\n3 1.78\n4 12",
        ",0\n0,8.89\n1,5.7\n2,1.78\n3,12",
        "site,rate\n1,8.89\n2,5.7\n,\n3,1.78\n4,12\n,\n",
        'sep=;\n"site";"rate (1/s)"\n"1";"8,89"\n"2";"5,7"\n"3";"1,78"\n"4";"12"',
        'site,rate\n1,"8,89"\n2,"5,7"\n3,"1,78"\n4,12',
        "ATG    8.89\nACT    5.7\nTTG 1.78\nACT\t12",
        "pos\tcodon\trate\t\n1\taug\t8.89\t\n2\tacu\t5.7\t\n3\tuug\t1.78\t\n4\tacu\t12\t",
        "# 4 sites\n8.89  # start\n5.7\n% note\n1.78\n12\n",
        "site,rate\n-,1/s\n1,8.89\n2,5.7\n3,1.78\n4,12",
        "Rates of gene 42, first try\n\n1,8.89\n2,5.7\n3,1.78\n4,12",
        "Elongation rates\nfrom run 7\n1 8.89\n2 5.7\n3 1.78\n4 12",
        "Table 1\nAla,8.89,start\nGly,5.7,\nLys,1.78,\nAla,12,",
        "site,density,rate,rate_error\n1,.1,8.89,1\n2,.2,5.7,1\n3,.1,1.78,1\n4,.3,12,1",
        '{"site": [1, 2, 3, 4], "rate": [8.89, 5.7, 1.78, 12]}',
        "Elongation rates\n# rate\terror\n8.89\t1\n5.7\t1\n1.78\t1\n12\t1",
        '"codon" "rate"\n"1" "ATG" 8.89\n"2" "ACT" 5.7\n"3" "TTG" 1.78\n"4" "ACT" 12',
        "site,rate\n1,8.89,ok\n2,5.7,ok\n3,1.78,slow\n4,12,ok",
        "2016 data\nATG 8.89\nACT 5.7\nTTG 1.78\nACT 12",
        " 0.889D+01\n 5.7d0\n 1.78E+00\n 1.2+001",
    ],
)
@pytest.mark.filterwarnings("ignore:.*'([01]|first try|data)' is taken as a rate")
def test_forms_of_a_rate_file(saved, text):
    assert read_rates(saved(text)) == RATES


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_encodings(saved, encoding):
    with pytest.warns(UserWarning, match="taken as a rate"):
        assert read_rates(saved("Débit à 37 °C\n8.89\n5.7\n1.78\n12", encoding)) == RATES


def test_gzip_and_xlsx(saved, tmp_path):
    assert read_rates(saved(gzip.compress(b"8.89 5.7 1.78 12"))) == RATES
    book = openpyxl.Workbook()
    for row in [
        ["My gene"],
        [],
        [None, "site", "rate"],
        *([None, *x] for x in enumerate(RATES, 1)),
    ]:
        book.active.append(row)
    book.save(tmp_path / "rates.xlsx")
    assert read_rates(tmp_path / "rates.xlsx") == RATES
    book.create_sheet("other").append([1, 2])
    book.save(tmp_path / "rates.xlsx")
    with pytest.raises(ValueError, match="sheets"):
        read_rates(tmp_path / "rates.xlsx")


@pytest.mark.parametrize("rates", ["1,234.5;0.5", "1.234,5;0,5", "1 234,5;0,5", "1'234.5;0.5"])
def test_marks_that_can_only_separate_thousands(saved, rates):
    assert read_rates(saved(f"site;1;2\nrate;{rates}")) == [1234.5, 0.5]


def test_whole_numbers_are_not_taken_for_an_index(saved):
    with pytest.warns(UserWarning, match="count up, as site numbers would"):
        assert read_rates(saved("1\n2\n3\n")) == [1, 2, 3]
    assert read_rates(saved("site;rate\n1;6")) == [6]
    assert read_rates(saved("site,rate\n1,5\n2,7\n")) == [5, 7]


def test_a_column_by_name_or_number_and_times(saved):
    path = saved("site,wild,dwell time\n1,3,0.5\n2,7,0.25\n")
    assert read_rates(path, "WILD") == read_rates(path, 2) == [3, 7]
    assert read_rates(path, "dwell time", times=True) == [2, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("a,b\n3.5,4.5\n7.5,1.5", "line 1: .*several numeric columns: a, b"),
        ("time (s)\n0.5\n0.2", "line 1: .*times=True"),
        ("# dwell times\n0.5\n0.2", "line 1: .*times=True"),
        ("# dwell times, from 01/2016\n0.5\n0.2", "line 1: .*times=True"),
        ("site;rate\n1;1.924\n2;916\n3;5.136", "line 2: .*thousands"),
        ("<0.1\n5.7\n1.2", "line 1: '<0.1' is not a number"),
        ("start 0.5\n5.7\n1.2", "line 1: this could be a title"),
        ("codon_pos,rate\n1,8.9\n2,5.7\n5,4.4", "line 4: a site is missing"),
        ("1,5\n2,7\n3,4", "line 1: .*decimal comma"),
        ("x\t1,234\ny\t2,500", "line 1: .*thousands"),
        ("x\t1,5\ny\t2.5", "line 1: .*decimal"),
        ("8.8x\n5.7\n1.7", "line 1: '8.8x' is not a number"),
        ("NA\n5.7\n1.7", "line 1: 'NA' is not a number"),
        ("8.8\n#N/A\n1.7", "line 2: '#N/A' is not a number"),
        ("8.8\n5.7\n1.7\ntotal 16.2", "line 4"),
        ("8.8\n5.7 2.2\n1.7", "line 2: .*more numbers"),
        ("site,rate\n1,8.8\n2,\n3,1.7", "line 3: .*missing"),
        ("site,rate\n1,8.8\n3,5.7\n4,1.7", "line 3: a site is missing"),
        ("1\t8.8/s\n2\t5.7/s\n3\t1.7/s", "line 1: '8.8/s' is not a number"),
        ("3 rates\n8.8\n5.7\n1.7", "line 1: this could be a title"),
        ("8.8\n0\n1.7", "line 2: 0 must be positive"),
        ("8.8\n−1.5\n1.7", "line 2: -1.5 must be positive"),
        ("8.8\n1e999\n", "line 2: .*finite"),
        ("1.5 2.5 3.5\n4.5 5.5 6.5", "several numeric columns"),
        ("1.5 2.5 3.5\n4.5 5.5 6.5\n7.5", "line 3: a value is missing"),
        ("site,rate\n1,\n2,\n3,", "line 2: there are no rates"),
        ("site\trate\n1\t\n2\t\n3\t", "there are no rates"),
        ("site rate\n1\n2\n3", "there are no rates"),
        ("site\n1\n2\n3", "there are no rates"),
        ("site,rate,k\n1,,2.5\n2,,3.5", "there are no rates"),
        ("site,a,b\n1,,2.5\n2,,3.5", "several numeric columns: a, b"),
        ("site,rate\n1,\n2,5.7\n3,1.7", "line 2: the value is missing"),
        ("site,rate\n1,\n2,\n3,1.7", "line 2: the value is missing"),
        ("site,rate\n1,8.8\n2,5.7\n3,", "line 4: the value is missing"),
        ("name,rate\nfirst,\nsecond,5.7\nthird,1.7", "line 2: the value is missing"),
        ("name,rate\nfirst,about 9\nsecond,5.7\nthird,1.7", "line 2: 'about 9' is not"),
        ("8.8,,1.7,2.5", "the value is missing"),
        ("site,1,2,3\nrate,8.8,5.7,", "the value is missing"),
        ("rate\n８．９\n5.7\n1.7", "line 2: .*not a number"),
        ("rate\n01-Feb\n5.7\n1.7", "line 2: '01-Feb' is not a number"),
        ("1.2.3\n5.7\n1.7", "line 1: '1.2.3' is not a number"),
        ("site rate error\n1 8.9 0.2\n2     0.2\n3 1.7 0.2", "line 3: a value is missing"),
        ("1;6", "line 1: .*one site or two"),
        ("omega,error\n28,0.25", "line 2: .*one site or two"),
        ("Table 1\nAla 8.9\nGly 5.7", "line 1: this could be a title"),
        ("2016 data\n8.9", "line 1: this could be a title"),
        ("Elongation rates\n8.9\t0.1\n5.7\t0.2", "several numeric columns"),
        ("name,rate\nAla,8.9\nGly,5.7\nTotal,14.6", "line 4: this row sums up"),
        ("rate\n10-200\n5.7", "line 2: '10-200' is not a number"),
        ('{"1": 8.8, "2": null}', "'null' is not a number"),
        ('{"1": 8.8,', "not a table in JSON"),
        ("\x00\x01\x02binary", "not a text file"),
        ("\n".join(f"{codon} 1.5" for codon in TABLE), "codon table"),
    ],
)
def test_doubtful_rate_files_are_explained(saved, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_rates(saved(text))


@pytest.mark.parametrize(
    "heading",
    [
        "time per codon (s)",
        "time_per_codon",
        "time (1/rate)",
        "1/rate",
        "ElongationTime_ms",
        "ms per codon",
        "seconds per codon",
        "s/codon",
    ],
)
def test_headings_of_times(saved, heading):
    path = saved(f"site,{heading}\n1,0.5\n2,0.25")
    assert read_rates(path, times=True) == [2, 4]
    with pytest.raises(ValueError, match="speaks of time"):
        read_rates(path)


@pytest.mark.parametrize(
    "heading",
    ["codons per second", "aa/s", "k (s^-1)", "1/time", "1/dwell time", "rate (from dwell time)"],
)
def test_headings_of_rates(saved, heading):
    path = saved(f"site,{heading}\n1,0.5\n2,0.25")
    assert read_rates(path) == [0.5, 0.25]
    with pytest.raises(ValueError, match="says rate"):
        read_rates(path, times=True)


def test_headings_with_units_between_spaces(saved):
    path = saved("site rate (1/s) time (s)\n1 2.0 0.5\n2 4.0 0.25")
    assert read_rates(path, 2) == read_rates(path, 3, times=True) == [2, 4]
    with pytest.raises(ValueError, match="speaks of time"):
        read_rates(path, 3)


@pytest.mark.parametrize("empty", ["", '""'])
def test_a_hole_in_a_lone_column_is_mentioned(saved, empty):
    with pytest.warns(UserWarning, match="line 3: an empty row"):
        assert read_rates(saved(f"rate\n8.89\n{empty}\n5.7\n1.78\n12")) == RATES


def test_files_that_cannot_be_opened(saved, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="Check the path"):
        read_rates(tmp_path / "absent")
    with pytest.raises(ValueError, match="cut short"):
        read_rates(saved(gzip.compress(b"1\n" * 99)[:-9]))
    monkeypatch.setattr("tasep.genes.readers.rows.MOST_BYTES", 100)
    with pytest.raises(ValueError, match="past the limit"):
        read_rates(saved(gzip.compress(b"1\n" * 99)))


def grid(form, across, between="  "):
    cells = [form(c, x) for c, x in {**TABLE, "UAA": 0, "UAG": 0, "UGA": 0}.items()]
    down = 64 // across
    return "\n".join(between.join(cells[i::down]) for i in range(down))


def rows(form):
    return "\n".join(form(codon, rate) for codon, rate in TABLE.items())


@pytest.mark.parametrize(
    "text",
    [
        rows(lambda c, x: f"{c}\t{x}"),
        "UAA 0\n" + rows(lambda c, x: f"{c.replace('T', 'u').lower()} {x}") + "\nTGA NA\nmean 8.5",
        "Table 2\nAA,Codon,rate\n" + rows(lambda c, x: f"{GENETIC_CODE[c]},{c},{x}"),
        "anticodon;codon;rate\n" + rows(lambda c, x: f"{c[::-1]};{c};{x}".replace(".", ",")),
        rows(lambda c, x: f"{list(TABLE).index(c)} {x} {c}"),
        ",".join(TABLE) + "\n" + ",".join(map(str, TABLE.values())),
        "codon,rate\n-,1/s\n" + rows(lambda c, x: f"{c},{x}"),
        "codon,time,time_error,rate,genes\n" + rows(lambda c, x: f"{c},{1 / x},0.1,{x},80"),
        json.dumps(TABLE),
        json.dumps([{"codon": c, "rate": x} for c, x in TABLE.items()], indent=1),
        grid(lambda c, x: f"{c} {x}", 4),
        grid(lambda c, x: f"{c}\t{x}", 16, "\t"),
        "codon,rate,,codon,rate,,codon,rate,,codon,rate\n" + grid(lambda c, x: f"{c},{x},", 4, ","),
    ],
    ids=range(13),
)
def test_forms_of_a_codon_table(saved, text):
    assert read_codon_rates(saved(text)) == TABLE


def test_codon_times(saved):
    path = saved(rows(lambda c, x: f"{c} {x}"), name="codon_times.txt")
    assert read_codon_rates(path, times=True) == {codon: 1 / x for codon, x in TABLE.items()}
    with pytest.warns(UserWarning, match="If it holds times"):
        read_codon_rates(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n2\n", "no column of codons"),
        ("AAA 1\nCCC 2\nx 3 GGG\nx 4 y TTT\nx 5 GGG", "several columns hold codons"),
        ("# ATG\n2\n", "no column of codons"),
        (rows(lambda c, x: f"{c} {x}").replace("TTC", "TTX"), "TTC is missing.*line 2"),
        (rows(lambda c, x: f"{c} {x}") + "\nUUU 9", "line 62: TTT comes again"),
        (rows(lambda c, x: f"{c} {x} {c[::-1]}"), "several columns hold codons"),
        ("codon tRNA tAI\n" + rows(lambda c, x: f"{c} {x} 0.5"), "line 1: .*tRNA, tAI"),
        ("codon time\n" + rows(lambda c, x: f"{c} {x}"), "line 1: .*times=True"),
        ("codon,time,time_error,genes\n" + rows(lambda c, x: f"{c},{x},0.1,80"), "times=True"),
        ("codon,occupancy\n" + rows(lambda c, x: f"{c},{x}"), "occupancy.*--times"),
        ("codon,ribosome density\n" + rows(lambda c, x: f"{c},{x}"), "occupancy.*--times"),
        ("codon,count\n" + rows(lambda c, x: f"{c},{x}"), "usage is not a rate"),
        ("aa,codon,fraction,number\n" + rows(lambda c, x: f"F,{c},0.5,{x}"), "usage is not a rate"),
        ("# Codon usage of yeast\n" + rows(lambda c, x: f"{c} {x}"), "usage is not a rate"),
        (grid(lambda c, x: f"{c} {x:4.1f}({int(400 * x):6})", 4), "usage is not a rate"),
        (grid(lambda c, x: f"{c} F 0.46 {x:4.1f} (714298)", 4), "usage is not a rate"),
        (grid(lambda c, x: f"{c}\t{x}\t(  59800)", 4, "\t"), "usage is not a rate"),
        ("anticodon,abundance\n" + rows(lambda c, x: f"{c},{x}"), "by anticodon"),
        ("Anti-codon,copies\nGAA,2\nCAG,4", "by anticodon"),
        (rows(lambda c, x: f"{c},{x}").replace("TTC,1.25", "TTC,1,25"), "line 2: .*more numbers"),
    ],
    ids=range(20),
)
def test_doubtful_codon_tables_are_explained(saved, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_codon_rates(saved(text))


def test_the_bundled_rates():
    rates = ecoli_codon_rates()
    assert set(rates) == set(GENETIC_CODE)
    assert [rates[c] * 5136 for c in ("AGG", "ATG", "CTG")] == pytest.approx([420, 706, 5136])


@pytest.mark.parametrize("at", [0, 1, 3])
@pytest.mark.parametrize(
    ("cell", "cause"),
    [(None, "the value is missing"), ("=A2*2", "no stored value"), (date(2020, 5, 7), "is a date")],
)
def test_a_workbooks_faulty_cell_is_named_by_line(workbook, at, cell, cause):
    values = [cell if i == at else rate for i, rate in enumerate(RATES)]
    with pytest.raises(ValueError, match=f"line {at + 2}: .*{cause}"):
        read_rates(workbook(["site", "rate"], *enumerate(values, 1)))
    if cell:
        with pytest.raises(ValueError, match=f"line {at + 1}: .*{cause}"):
            read_rates(workbook(*([value] for value in values)))


def test_a_whole_column_of_uncalculated_formulas(workbook):
    for rows in [["site", "rate"], [1, "=1/2"], [2, "=1/4"]], [["rate"], ["=1/2"], ["=1/4"]]:
        with pytest.raises(ValueError, match="line 2: the formula has no stored value"):
            read_rates(workbook(*rows))


def rewritten(path, *changes):
    """The workbook with its XML changed, as another program would write it."""
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:
        for name, text in parts.items():
            for old, new in changes:
                text = text.replace(old, new)
            book.writestr(name, text)
    return path


def test_a_formula_whose_result_is_the_empty_text_is_an_empty_cell(workbook):
    path = workbook(["rate"], [8.9], [5.7], ['=IF(B4="","",1/B4)'])
    assert read_rates(rewritten(path, ('<c r="A4"', '<c r="A4" t="str"'))) == [8.9, 5.7]


def test_a_formatted_cell_in_the_last_column_is_no_part_of_the_table(workbook):
    path = rewritten(workbook([8.9], [5.7]), ("</row>", '<c r="XFD1" s="0"/></row>'))
    assert [row.cells for row in read_rows(path)] == [[8.9], [5.7]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "changes",
    [
        [
            ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
            (
                "schemas.openxmlformats.org/officeDocument/2006",
                "purl.oclc.org/ooxml/officeDocument",
            ),
        ],
        [("<v>8.9", "<v>x")],
        [("<sheet ", '<sheet odd="1" ')],
        [("</sheetData>", "")],
    ],
    ids=["strict", "cell", "attribute", "cut"],
)
def test_a_workbook_that_does_not_open_gets_one_line(workbook, changes):
    with pytest.raises(ValueError, match=r"Strict Open XML.*Save it as CSV"):
        read_rates(rewritten(workbook([8.9], [5.7]), *changes))


def test_a_number_in_a_workbook_is_ambiguous_only_as_text(workbook):
    assert read_rates(workbook([1.924], [916], [5.136])) == [1.924, 916, 5.136]
    with pytest.raises(ValueError, match="thousands"):
        read_rates(workbook(["1.924"], [916], ["5.136"]))


@pytest.mark.parametrize(("text", "line"), [("rate\n\n8.9\n5.7", 2), ('rate\n8.9\n5.7\n""', 4)])
def test_a_hole_at_an_end_of_a_lone_column_is_mentioned(saved, text, line):
    with pytest.warns(UserWarning, match=f"line {line}: an empty row"):
        assert read_rates(saved(text)) == [8.9, 5.7]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("heading", ["density", "rho", "read_count", "Reads", "frequency"])
def test_other_quantities_are_read_only_if_named(saved, heading):
    path = saved(f"site,{heading}\n1,0.5\n2,0.25")
    for times in False, True:
        with pytest.raises(ValueError, match=r"line 1: .*(tasep infer|not a rate)"):
            read_rates(path, times=times)
    assert read_rates(path, heading) == read_rates(path, 2) == [0.5, 0.25]


def test_times_that_are_named_but_not_inverted_warn(saved):
    with pytest.warns(UserWarning, match="--times"):
        assert read_rates(saved("site,dwell\n1,0.5\n2,0.25"), "dwell") == [0.5, 0.25]


def test_a_units_row_can_say_time(saved):
    path = saved("site,t\n-,ms\n1,0.5\n2,0.25")
    assert site_rates(path, times=True) == ([2, 4], "column 2, 't (ms)'")
    with pytest.raises(ValueError, match="speaks of time"):
        read_rates(path)


@pytest.mark.filterwarnings("error")
def test_an_unknown_heading_is_taken_as_a_rate_with_a_warning(saved):
    path = saved("site,tAI\n1,0.5\n2,0.25")
    with pytest.warns(UserWarning, match="column 2, 'tAI' is taken as a rate"):
        assert read_rates(path) == [0.5, 0.25]
    assert site_rates(path, "tai") == ([0.5, 0.25], "column 2, 'tAI'")
    assert site_rates(saved("0.5\n0.25")) == ([0.5, 0.25], "column 1")


@pytest.mark.parametrize("heading", ["time", "occupancy"])
def test_a_table_of_times_with_errors(saved, heading):
    text = f"codon,{heading},{heading}_error,genes\n" + rows(lambda c, x: f"{c},{x},0.1,80")
    expected = {codon: 1 / x for codon, x in TABLE.items()}
    assert codon_rates(saved(text), times=True) == (expected, f"column 2, '{heading}'")


def test_the_rate_of_a_stop_codon_serves_a_gene_that_reads_through_it(saved):
    gene, text = Gene("ND1", ["TTT", "TGA"]), rows(lambda c, x: f"{c} {x}")
    table = read_codon_rates(saved(text + "\nUGA 0.5"))
    assert table == TABLE and gene.rates(pickle.loads(pickle.dumps(table))) == [1, 0.5]
    with pytest.raises(ValueError, match="uses TGA, which the codon table lacks"):
        gene.rates(read_codon_rates(saved(text + "\nUGA 0")))


@pytest.mark.parametrize("between", ["\n", "\r\n", " ", ",", ", "])
@pytest.mark.parametrize("rate", ["1.5", "2", "1.5e-3"])
def test_the_limit_of_sites_is_exact(saved, between, rate):
    assert read_rows(saved(between.join([rate] * 50)), most=50)
    with pytest.raises(ValueError, match="past the limit of 50 sites"):
        read_rows(saved(between.join([rate] * 51)), most=50)


def test_a_wide_table_has_a_limit_too(saved):
    with pytest.raises(ValueError, match="past the limit of 300 numbers"):
        read_rows(saved(("1.5 " * 20 + "\n") * 20), most=50)


def test_a_million_sites_are_the_limit(saved):
    with pytest.raises(ValueError, match="past the limit of 1,000,000 sites"):
        read_rates(saved("1.5\n" * 1_000_001))


@pytest.mark.parametrize(
    "text",
    [
        '"k" "other"\n"1" 0.5 3\n"2" 0.7 9\n"3" 0.9 2',
        "other k\na 3 0.5\nb 9 0.7\nc 2 0.9",
        "codon\tk\tdwell\n1\tATG\t0.5\t3\n2\tAAA\t0.7\t9\n3\tAAA\t0.9\t2",
        "site,k\n1,1,0.5\n2,2,0.7\n3,3,0.9",
    ],
)
def test_a_header_as_r_writes_it_lacks_the_first_heading(saved, text):
    assert read_rates(saved(text), "k") == [0.5, 0.7, 0.9]


@pytest.mark.parametrize(
    "text",
    [
        "site,rate\n1,8,0.1\n2,5,0.2\n3,7,0.1",
        "codon,rate\nATG,8.9,0.1\nAAA,5.7,0.2\nCCC,1.8,0.1",
        "error,rate\n0.1,8.9,3\n0.2,5.7,9\n0.3,1.8,2",
    ],
)
def test_a_header_that_lacks_its_last_heading_is_not_shifted(saved, text):
    with pytest.raises(ValueError, match="several numeric columns"):
        read_rates(saved(text))


def test_anticodons_are_recognised_behind_row_names(saved):
    rows = "".join(f"{i}\t{codon}\t{rate}\n" for i, (codon, rate) in enumerate(TABLE.items(), 1))
    assert read_codon_rates(saved(f"codon\trate\n{rows}")) == TABLE
    with pytest.raises(ValueError, match="by anticodon"):
        read_codon_rates(saved(f"anticodon\trate\n{rows}"))


def test_a_stray_number_in_the_last_row_does_not_make_it_the_whole_table(saved):
    with pytest.raises(ValueError, match="line 3: this row has more numbers"):
        read_rates(saved("ATG 0.5\nAAA 0.6\nCCC 0.7 0.8"))


@pytest.mark.parametrize("odd", ["TAA,1\nTAA,2", "TAA,1.2.3", "TAA,0", "TAA,NA"])
def test_a_stop_codon_without_one_rate_has_none(saved, odd):
    rows = "".join(f"{codon},{rate}\n" for codon, rate in TABLE.items())
    rates = read_codon_rates(saved(f"codon,rate\n{rows}{odd}\nTGA,4"))
    assert rates == TABLE and rates.stops == {"TGA": 4}
