"""Known rates, codon tables, mean densities and profiles, written in each layout."""

import json
import random
from itertools import accumulate, chain

from Bio.Data.CodonTable import standard_dna_table
from Bio.SeqUtils import seq3

from tests.genes.readers.roundtrip.fields import arranged, heading, unused_fields, write_table
from tests.genes.readers.roundtrip.sample import Field, Sample
from tests.genes.readers.roundtrip.style import TITLES, WEIGHTS, Style, encode, save

AMINO_ACIDS = standard_dna_table.forward_table
SENSE = sorted(AMINO_ACIDS)
STOPS = standard_dna_table.stop_codons
NAMES = {
    "symbols": ["abcA", "lacZ", "nanA", "infB", "rpoS", "SUM1", "TP53", "Sept2", "ND4L", "mt-Co1"],
    "locus tags": [f"YAL{n:03}W" for n in range(1, 11)],
    "versions": [f"ENST0000033513{n}.{n % 3 + 1}" for n in range(10)],
    "GENCODE's": [f"ENST0{n}.1|ENSG0{n}.2|-|-|A{n}-201|A{n}|90{n}|" for n in range(10)],
    "like other things": [
        "gag",
        "tat",
        "cat",
        "pol",
        "env",
        "18S",
        "1700001C19Rik",
        "14-3-3z",
        "N",
    ],
    "numbers": [str(850_000 + 37 * n * n) for n in range(10)],
}
RATE_TITLES = [*TITLES, "Elongation rates", "Rates of lacZ, wild type"]
PROFILE_TITLES = [*TITLES, "Reads per codon", "Ribosome footprints, yeast", "Footprint counts"]


def draw_names(sample, count):
    kind = sample.pick("names", dict(zip(NAMES, [8, 6, 2, 1, 2, 1], strict=True)))
    return sample.rng.sample(NAMES[kind], count)


def draw_rates(sample, count):
    rng = sample.rng
    kind = sample.pick("rates", {"decimals": 8, "whole": 1, "large": 1, "nearly all 1": 1})
    if kind == "decimals":
        digits = rng.randint(1, 4)
        return [round(rng.uniform(0.1, 20), digits) for _ in range(count)]
    if kind == "whole":
        return [rng.randint(1, 20) for _ in range(count)]
    if kind == "large":
        return [1 + int(rng.lognormvariate(6.5, 1.2)) for _ in range(count)]
    return rng.choices([1, 1, 1, 0.25], k=count)


def draw_genes(sample, count):
    """The codons and the reads of each gene, from its start codon to its stop."""
    rng = sample.rng
    lengths = [rng.randint(6, 30) for _ in range(count)]
    if sample.has("genes of one length", 0.05):
        lengths = lengths[:1] * count
    if sample.has("a gene of over 1,000 codons", 0.002):
        lengths[0] = 1010
    depths = {"thin": 0, "usual": 3.5, "deep": 6}
    depth = depths[sample.pick("reads", {"thin": 2, "usual": 5, "deep": 3})]
    digits = 3 if sample.has("reads with decimals", 0.15) else None
    share_of_gaps = 0.12 if sample.has("gaps among the reads", 0.2) else 0

    codons, reads = {}, {}
    for name, length in zip(draw_names(sample, count), lengths, strict=True):
        codons[name] = ["ATG", *rng.choices(SENSE, k=length - 2), rng.choice(STOPS)]
        values = [round(rng.lognormvariate(depth, 1), digits) for _ in range(length)]
        reads[name] = [None if rng.random() < share_of_gaps else value for value in values]

    sample.fasta = "".join(f">{name}\n{''.join(codons[name])}\n" for name in codons)
    sample.truth = reads
    if sample.has("the user gives the sequences", 0.15):
        sample.options["sequences"] = True
    if count == 1 and sample.has("the file is named after its gene", 0.5):
        sample.filename = f"{next(iter(codons)).split('|')[0]}.txt"
    return codons, reads


def spelled(sample, codons):
    spelling = sample.pick("codons", {"DNA": 6, "RNA": 2, "lower case": 1})
    if spelling == "RNA":
        return [codon.replace("T", "U") for codon in codons]
    if spelling == "lower case":
        return [codon.lower() for codon in codons]
    return codons


def amino_acid_field(sample, codons):
    letters = [AMINO_ACIDS.get(codon, "*") for codon in codons]
    if sample.rng.random() < 0.5:
        letters = [seq3(letter) for letter in letters]
    return Field("unused", "aa", letters)


def rate_field(sample, style, rates):
    """The column of rates, or of times for which the user passes times=True."""
    style.note_marks(rates)
    if sample.has("times", 0.2):
        sample.options["times"] = True
        return heading(sample, "value", rates, ["time", "dwell time", "t (ms)"], ["t"])
    return heading(sample, "value", rates, ["rate", "Rate (1/s)", "speed"], ["k", "tAI", "30C"])


def as_read(sample, values):
    if sample.options.get("times"):
        return [1 / value for value in values]
    return values


def titles_for(sample):
    return TITLES if sample.options.get("times") else RATE_TITLES


def site_rates(sample):
    rng, style = sample.rng, Style(sample)
    count = 1010 if sample.has("over 1,000 sites", 0.002) else rng.randint(3, 25)
    rates = draw_rates(sample, count)
    codons = rng.choices(SENSE, k=count)

    fields = []
    if sample.has("site numbers", 0.6):
        first = rng.choice([0, 1, 1])
        sites = list(range(first, first + count))
        fields.append(heading(sample, "position", sites, ["site", "position", "i"], ["x"]))
    if sample.has("codons", 0.3):
        fields.append(Field("codon", "codon", spelled(sample, codons)))
    fields.append(rate_field(sample, style, rates))
    sample.truth = as_read(sample, rates)

    shape = sample.pick("rates run", {"down": 17, "across": 2, "in JSON": 1})
    if shape == "across":
        across(sample, style, fields[-2:])
    elif shape == "in JSON":
        in_json(sample, fields)
    else:
        unused = unused_fields(sample, [rates])
        if sample.has("unused column: aa", 0.1):
            unused.append(amino_acid_field(sample, codons))
        write_table(sample, style, arranged(sample, fields, unused), titles_for(sample))


def across(sample, style, fields):
    """Each column as a row, with or without its heading in front."""
    rows = [field.cells for field in fields]
    if sample.has("a heading begins each row", 0.5):
        rows = [[field.heading, *field.cells] for field in fields]
    if len(rows[0]) <= 4 and len(rows) > 1:
        sample.doubts.add("a table is about as wide as it is long")
    save(sample, style, [], rows)


def in_json(sample, fields):
    columns = {field.heading: field.cells for field in fields}
    if sample.has("JSON: a list of objects", 0.5):
        rows = zip(*columns.values(), strict=True)
        content = [dict(zip(columns, row, strict=True)) for row in rows]
    elif len(fields) == 1:
        content = fields[0].cells
    else:
        content = dict(list(columns.items())[-2:])
    encode(sample, json.dumps(content, indent=sample.rng.choice([None, 1])).split("\n"))


def codon_table(sample):
    rng, style = sample.rng, Style(sample)
    value = rate_field(sample, style, draw_rates(sample, len(SENSE)))
    table = dict(zip(SENSE, value.cells, strict=True))
    no_rate = rng.choice([0, None])
    if sample.has("AGA and AGG are stops", 0.06):
        del table["AGA"], table["AGG"]
    sample.truth = dict(zip(table, as_read(sample, list(table.values())), strict=True))
    if sample.has("stops with zero or a gap", 0.4):
        table = {codon: table.get(codon, no_rate) for codon in sorted(SENSE + STOPS)}

    codons = list(table)
    if sample.has("rows in any order", 0.4):
        rng.shuffle(codons)
    value.cells = [table[codon] for codon in codons]
    key = heading(sample, "codon", spelled(sample, codons), ["codon", "Codon"], ["triplet"])

    shape = sample.pick("codons run", {"down": 15, "across": 2, "in a grid": 2, "in JSON": 1})
    if shape == "across":
        across(sample, style, [key, value])
    elif shape == "in a grid":
        in_a_grid(sample, style, key, value)
    elif shape == "in JSON":
        encode(sample, [json.dumps(dict(zip(key.cells, value.cells, strict=True)))])
    else:
        unused = unused_fields(sample, [value.cells])
        if sample.has("unused column: aa", 0.3):
            unused.append(amino_acid_field(sample, codons))
        write_table(sample, style, arranged(sample, [key, value], unused), titles_for(sample))


def in_a_grid(sample, style, key, value):
    pairs = list(zip(key.cells, value.cells, strict=True))
    across = sample.rng.choice([2, 4, 8])
    rows = []
    for start in range(0, len(pairs), across):
        rows.append([cell for pair in pairs[start : start + across] for cell in pair])
    header = []
    if sample.has("a header repeats across the grid", 0.5):
        header = [[key.heading, value.heading] * across]
    save(sample, style, header, rows)


def mean_densities(sample):
    rng, style = sample.rng, Style(sample)
    names = draw_names(sample, rng.randint(1, 9))
    densities = [round(rng.uniform(0.001, 0.09), 4) for _ in names]
    if len(names) > 2 and sample.has("genes with a gap", 0.3):
        for i in rng.sample(range(len(names)), len(names) // 3):
            densities[i] = None
    by_name = dict(zip(names, densities, strict=True))
    sample.truth = {name: density for name, density in by_name.items() if density is not None}
    if sample.has("densities in JSON", 0.04):
        encode(sample, [json.dumps(by_name)])
        return

    gene = heading(sample, "gene", names, ["gene", "ORF", "gene_id"], ["systematic name"])
    value = heading(sample, "value", densities, ["density", "rho", "mean_density"], ["wt", "30C"])
    unused = unused_fields(sample, [[rng.randint(1, 900)] for _ in names])
    fields = write_table(sample, style, arranged(sample, [gene, value], unused))
    note_gene_doubts(sample, fields)


def note_gene_doubts(sample, fields):
    """Without a heading that says so, only its place and its letters mark the column of genes."""
    roles = [field.role for field in fields]
    has_header = "header: none" not in sample.forms
    if "gene" not in roles:
        if not has_header and fields[0].role == "unused" and fields[0].heading != "aa":
            sample.doubts.add("a first column of text could name genes")
        return

    gene = fields[roles.index("gene")]
    if has_header and gene.is_known:
        return
    if "names: numbers" in sample.forms:
        sample.doubts.add("genes are named by numbers, and no heading says so")
        sample.has_names = len(sample.truth) > 1 or sample.layout == "mean densities"
    if "names: like other things" in sample.forms:
        sample.doubts.add("genes are named like codons or amino acids, and no heading says so")
        if set(gene.cells) & {"gag", "tat", "cat", "N"}:
            sample.add_twin("with no heading, a gene is named like a codon or an amino acid")
    if has_header or roles[0] != "gene":
        sample.doubts.add("no heading says which column names the genes")
        sample.has_names = len(sample.truth) > 1 or sample.layout == "mean densities"
    texts_before = [x for x in fields[: roles.index("gene")] if x.role == "unused"]
    if not has_header and any(not field.is_numeric for field in texts_before):
        sample.add_twin("with no header, another column of text stands before the genes")


def split_among_bases(sample, reads):
    """The reads of each codon, shared among its three bases with a weak period or a strong one."""
    weights = [8, 1, 1] if sample.has("a strong period of three", 0.5) else [4, 3, 3]
    bases = {}
    for name, values in reads.items():
        reads[name] = [min(int(value or 0), 60) for value in values]
        bases[name] = []
        for count in reads[name]:
            frames = sample.rng.choices(range(3), weights, k=count)
            bases[name] += [frames.count(frame) for frame in range(3)]
    if "sequences" not in sample.options:
        sample.doubts.add("counts by base need the sequences")
    return bases


def row_for_each_codon(sample):
    rng, style = sample.rng, Style(sample)
    sample.has_names = sample.has("a column of genes", 0.7)
    codons, reads = draw_genes(sample, rng.randint(1, 4) if sample.has_names else 1)
    by_base = sample.has("a row for each base", 0.06)
    if by_base:
        reads = split_among_bases(sample, reads)
        codons = {name: [codon for codon in codons[name] for _ in range(3)] for name in codons}

    first = rng.choice([0, 1, 1])
    positions = [first + i for name in reads for i in range(len(reads[name]))]
    fields = used_fields(sample, style, codons, reads, positions)
    unused = unused_profile_fields(sample, codons, reads)
    if by_base:
        sample.codons = {}
        unused += frame_fields(sample, positions)
    fields = arranged(sample, fields, unused)

    breaks = list(accumulate(map(len, reads.values())))[:-1]
    can_rearrange = "a column of positions" in sample.forms and not by_base
    if can_rearrange and rearrange_rows(sample, fields, positions):
        breaks = []
    fields = write_table(sample, style, fields, PROFILE_TITLES, breaks)
    note_gene_doubts(sample, fields)
    note_position_doubts(sample, fields)


def used_fields(sample, style, codons, reads, positions):
    """The column of reads, after any of those of genes, positions and codons."""
    fields = []
    if sample.has_names:
        names = [name for name in reads for _ in reads[name]]
        if not style.is_spaced and sample.has("a gene is named only in its first row", 0.01):
            sample.is_unread = True
            sample.has_names = len(reads) > 1
            names = ["" if i else name for name in reads for i in range(len(reads[name]))]
        fields.append(heading(sample, "gene", names, ["gene", "transcript_id", "name"], ["target"]))
    if sample.has("a column of positions", 0.7):
        fields.append(heading(sample, "position", positions, ["position", "pos", "site"], ["x"]))
    if sample.has("a column of codons", 0.5):
        spelling = spelled(sample, list(chain(*codons.values())))
        fields.append(heading(sample, "codon", spelling, ["codon", "A_site"], ["triplet"]))
        sample.codons = codons

    values = list(chain(*reads.values()))
    style.note_marks(values)
    known = ["count", "reads", "rpf_count", "Read count", "density"]
    return [*fields, heading(sample, "value", values, known, ["cts", "wt", "28nt", "rep1"])]


def unused_profile_fields(sample, codons, reads):
    unused = unused_fields(sample, list(reads.values()))
    if sample.has("unused column: aa", 0.1):
        unused.append(amino_acid_field(sample, list(chain(*codons.values()))))
    if sample.has("unused column: rank", 0.02):
        ranks = []
        for values in reads.values():
            ranks += sample.rng.sample(range(1, len(values) + 1), len(values))
        unused.append(Field("unused", "rank", ranks))
    return unused


def note_position_doubts(sample, fields):
    is_known = any(field.role == "position" and field.is_known for field in fields)
    is_headed = is_known and "header: none" not in sample.forms
    if not is_headed and sample.forms & {"rows: in any order", "unused column: rank"}:
        sample.doubts.add("numbers in no order could be positions or ranks")


def frame_fields(sample, positions):
    if sample.has("unused column: frame", 0.7):
        frames = sample.rng.choice([[0, 1, 2], [3, 1, 2], ["f0", "f1", "f2"]])
        return [Field("unused", "frame", [frames[n % 3] for n in positions])]
    if "sequences" not in sample.options and not sample.forms & {"a column of codons"}:
        sample.add_twin("counts by base, with no frames, codons or sequences")
    return []


def rearrange_rows(sample, fields, positions):
    """Shuffle the rows, or leave out those with no reads. Say whether either was done."""
    by_role = {field.role: field for field in fields}
    order = list(range(len(positions)))
    kind = sample.pick("rows", {"in order": 16, "in any order": 1, "without the zeros": 2})
    if kind == "in order":
        return False

    if kind == "in any order":
        sample.rng.shuffle(order)
    else:
        order = [i for i in order if by_role["value"].cells[i] != 0] or order
        if positions[0] == 0 and all(positions[i] for i in order):
            sample.add_twin("positions count from 0, but no row has 0")
        sample.options |= {"sequences": True, "absent_is_zero": True}
    for field in fields:
        field.cells = [field.cells[i] for i in order]
    return True


def row_for_each_gene(sample):
    rng, style = sample.rng, Style(sample)
    _, reads = draw_genes(sample, rng.choice([1, 2, 2, 3, 3, 4, 6]))
    sample.has_names = len(reads) > 1
    if sample.has("a value for each base", 0.03):
        reads = split_among_bases(sample, reads)
        if "sequences" not in sample.options:
            sample.add_twin("counts by base, with no frames, codons or sequences")
    before, after = end_cells(sample, reads)
    padding = padding_of(sample, style, reads)
    width = max(map(len, reads.values()))
    rows = []
    for name, values in reads.items():
        pads = padding * (width - len(values))
        front = [cells[name] for cells in before.values()]
        back = [cells[name] for cells in after.values()]
        rows.append([name, *front, *values, *pads, *back])

    style.note_marks([cell for row in rows for cell in row if not isinstance(cell, str)])
    header = gene_row_header(sample, style, before, after, width)
    note_row_doubts(sample, style, reads, padding)
    if not header and "chrom" in before:
        sample.add_twin("an unheaded number beside the reads is neither their count nor their sum")
    save(sample, style, header, rows, PROFILE_TITLES)


def end_cells(sample, reads):
    """The cells that stand before and after each gene's values, by their heading and gene."""
    rng = sample.rng
    makers = {
        "strand": lambda _: rng.choice("+-"),
        "symbol": lambda _: rng.choice(["ACT1", "TUB2", "PGK1", None]),
        "description": lambda _: rng.choice(["kinase", "heat shock protein 70"]),
        "score": lambda _: None,
        "length": len,
        "nt_length": lambda values: 3 * len(values),
        "aa_length": lambda values: len(values) - 1,
        "total": lambda values: round(sum(filter(None, values)), 4),
    }
    before, after = {}, {}
    for name in rng.sample(sorted(makers), rng.choice([0, 0, 0, 1, 1, 2, 3])):
        side = before if rng.random() < 0.7 else after
        side[name] = {gene: makers[name](values) for gene, values in reads.items()}
        sample.forms.add(f"beside the values: {name}")
    if sample.has("beside the values: a chromosome's number", 0.01):
        before["chrom"] = {gene: rng.choice([1, 2, 7, "X"]) for gene in reads}

    beside = [cell for side in (before, after) for x in side.values() for cell in x.values()]
    if len(reads) == 1 and any(cell in (None, "-") for cell in beside):
        sample.add_twin("a lone row has a gap beside its reads")
    if len(reads) == 1 and "aa_length" in before | after:
        sample.add_twin("a lone row has a length beside its reads that is not their number")
    if len(reads) == 1 and any(isinstance(cell, int | float) for cell in beside):
        sample.doubts.add("one row cannot show that a number is its length or its sum")
    return before, after


def padding_of(sample, style, reads):
    """What fills each missing place of a short row: a list of one cell, or of none."""
    kinds = {"none": 60, "gaps": 20, "empty cells": 19, "zeros": 1}
    if style.is_spaced:
        del kinds["empty cells"]
    kind = sample.pick("padding", kinds)
    lengths = set(map(len, reads.values()))
    if kind == "zeros" and len(lengths) > 1:
        sample.add_twin("zeros pad the rows")
    return {"none": [], "gaps": [None], "empty cells": [""], "zeros": [0]}[kind]


def gene_row_header(sample, style, before, after, width):
    kind = sample.pick("header", {"none": 14, "short": 3, "behind #": 2, "codon numbers": 1})
    headings = ["gene", *before, "counts", *after]
    if kind == "short":
        return [headings]
    if kind == "behind #" and not style.is_workbook:
        return ["#" + style.line(headings)]
    if kind == "codon numbers":
        sample.is_unread = True
        return [["gene", *before, *map(str, range(1, width + 1)), *after]]
    return []


def note_row_doubts(sample, style, reads, padding):
    rows = list(reads.values())
    lengths = set(map(len, rows))
    if "names: numbers" in sample.forms:
        sample.doubts.add("genes are named by numbers, and no heading says so")
        if len(rows) == 1:
            sample.add_twin("a lone row's name is a number")
    if len(rows) > 1 and len(lengths) == 1 and max(lengths) < 10:
        sample.doubts.add("short rows of one length could be genes by samples")

    if len(rows) < 3 and any(map(is_summary_by_chance, [rows, [values[::-1] for values in rows]])):
        sample.add_twin("by chance, a codon's reads are each gene's length or sum")

    ends_in_gap = [values[-1] is None for values in rows]
    is_level = len(rows) > 1 and (len(lengths) == 1 or padding == [None])
    if any(ends_in_gap) and (is_level or style.gap == ""):
        sample.add_twin("a gene's last codon is a gap, as padding is")
    if len(rows) > 1 and (all(ends_in_gap) or all(values[0] is None for values in rows)):
        sample.add_twin("every gene has a gap at the same end, as an unused column would")
    if len(rows) == 1 and rows[0][0] is None and style.gap == "":
        sample.add_twin("a lone row has a gap beside its reads")


def is_summary_by_chance(rows):
    """Whether the first value of each row is the number or the sum of the others, or nearly so."""
    if any(values[0] is None for values in rows):
        return False
    is_sum = all(values[0] == sum(filter(None, values[1:])) for values in rows)
    in_codons = {values[0] - len(values) for values in rows}
    in_bases = {values[0] / 3 - len(values) for values in rows}
    return is_sum or in_codons in ({0}, {-1}, {-2}) or in_bases in ({0}, {-1}, {-2})


def three_lines(sample):
    weights = {name: WEIGHTS[name] for name in ["tab", "comma", "semicolon", "space"]}
    style = Style(sample, weights | {"comma and space": 4, "mixed white space": 6})
    codons, reads = draw_genes(sample, sample.rng.randint(1, 4))
    sample.codons = codons
    style.note_marks([value for values in reads.values() for value in values])

    mark = sample.pick("name line", {"": 5, ">": 4, "> and a description": 1})
    is_joined = sample.has("the codons are joined", 0.5)
    is_wrapped = is_joined and sample.has("lines are wrapped", 0.2)
    between = [""] if sample.has("between genes: an empty line", 0.15) else []
    width = max(map(len, reads.values()))
    is_padded = not style.is_spaced and not is_wrapped and sample.has("padding: empty cells", 0.1)

    rows = []
    for name, values in reads.items():
        rows.append(f">{name} 30 S protein, 2 of 3" if len(mark) > 1 else mark + name)
        letters = spelled(sample, codons[name])
        step = 10 if is_wrapped else len(values)
        starts = range(0, len(values), step)
        pads = [""] * (width - len(values)) if is_padded else []
        for start in starts:
            piece = letters[start : start + step]
            rows.append("".join(piece) if is_joined else piece + pads)
        rows += [values[start : start + step] + pads for start in starts]
        rows += between
        if style.gap == "" and any(values[start : start + step][-1] is None for start in starts):
            sample.doubts.add("an empty cell at the end of a line is a gap, or a stray separator")
    save(sample, style, [], rows, PROFILE_TITLES)


def other_layouts(sample):
    """Layouts that the readers do not claim. They may read them, but only rightly."""
    style = Style(sample)
    _, reads = draw_genes(sample, sample.rng.randint(2, 4))
    sample.is_unread = True
    style.note_marks([value for values in reads.values() for value in values])
    kinds = ["a list in a cell", "two lines a gene", "blocks under comments", "a column a gene"]
    kind = sample.pick("layout", dict.fromkeys([*kinds, "replicates"], 1))

    if kind == "a list in a cell":
        form = sample.rng.choice(["[{}]", "{}", "c({})"])
        between = sample.rng.choice([", ", ",", ";"])
        rows = []
        for name, values in reads.items():
            listed = between.join("NA" if value is None else str(value) for value in values)
            rows.append([name, len(values), form.format(listed)])
        sample.answers["column"] = {3, "profile"}
        if sample.has("the list is not quoted", 0.5):
            style.quotes = "never"
            sample.answers.clear()
        header = [["gene", "length", "profile"]] if sample.has("header: plain", 0.7) else []
        save(sample, style, header, rows)
    elif kind == "two lines a gene":
        save(sample, style, [], [row for name in reads for row in (f">{name}", reads[name])])
    elif kind == "blocks under comments":
        blocks = [[f"# {name}", *([value] for value in reads[name])] for name in reads]
        save(sample, style, [], [row for block in blocks for row in block])
    elif kind == "a column a gene":
        column_for_each_gene(sample, style, reads)
    else:
        replicates(sample, style, reads)


def column_for_each_gene(sample, style, reads):
    length = max(map(len, reads.values()))
    columns = [values + [None] * (length - len(values)) for values in reads.values()]
    name = next(iter(reads))
    sample.truth, sample.has_names = {name: reads[name]}, False
    sample.answers["column"] = {1, name}
    if len(reads[name]) < length:
        sample.add_twin("gaps pad a gene's column")
    if "names: numbers" in sample.forms:
        sample.add_twin("a header of numbers stands over columns of numbers")
    save(sample, style, [list(reads)], [list(row) for row in zip(*columns, strict=True)])


def replicates(sample, style, reads):
    """Several samples of each gene, which have no one right reading, so that any is wrong."""
    labels = sample.rng.choice([[1, 2], ["a", "b"], ["r1", "r2", "r3"], [1, 2, 3, 4]])
    rows = []
    for name, values in reads.items():
        for position, value in enumerate(values, 1):
            rows += [[name, position, label, value] for label in labels]
    if sample.has("one replicate after the other", 0.5):
        rows.sort(key=lambda row: row[2])

    header = ["gene", "position", "replicate", "count"]
    if not sample.has("a column of positions", 0.5):
        header.remove("position")
        rows = [[name, label, value] for name, _, label, value in rows]
    sample.truth = {}
    save(sample, style, [header], rows)


LAYOUTS = {
    "rates of sites": site_rates,
    "codon table": codon_table,
    "mean densities": mean_densities,
    "profiles, a row for each codon": row_for_each_codon,
    "profiles, a row for each gene": row_for_each_gene,
    "profiles, three lines a gene": three_lines,
    "profiles, other layouts": other_layouts,
}


def write(layout, seed):
    """The file that this seed gives in this layout."""
    sample = Sample(layout, random.Random(f"{layout} {seed}"))
    LAYOUTS[layout](sample)
    return sample
