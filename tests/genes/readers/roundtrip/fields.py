"""A table of named columns: the columns that people add to it, and its header."""

from tests.genes.readers.roundtrip.sample import Field
from tests.genes.readers.roundtrip.style import TITLES, save

REMARKS = ["ok", "ok", "ok", "low", "check this", "seen in 2 runs", "fine, really"]


def heading(sample, role, cells, known, unknown):
    """A column under one of the `known` headings, or sometimes one of the `unknown`."""
    if unknown and sample.has(f"an unusual heading for the {role}", 0.2):
        return Field(role, sample.rng.choice(unknown), cells, is_known=False)
    return Field(role, sample.rng.choice(known), cells)


def unused_fields(sample, groups):
    """Columns that no reader needs. `groups` are the values of each gene, in the rows' order."""
    rng = sample.rng
    count = sum(map(len, groups))

    def by_gene(cell_of):
        return [cell for values in groups for cell in [cell_of(values)] * len(values)]

    makers = {
        "strand": lambda: by_gene(lambda _: rng.choice("+-")),
        "chrom": lambda: by_gene(lambda _: rng.choice(["chrI", "chrII", "chrX"])),
        "length": lambda: by_gene(len),
        "total": lambda: by_gene(lambda values: round(sum(filter(None, values)), 4)),
        "sample": lambda: ["wt"] * count,
        "date": lambda: ["2021-03-04"] * count,
        "note": lambda: rng.choices(REMARKS, k=count),
        "remark": lambda: rng.choices([None, None, None, "slow"], k=count),
        "flag": lambda: rng.choices(["TRUE", "FALSE"], k=count),
        "score": lambda: [None] * count,
        "product": lambda: by_gene(lambda _: rng.choice(["kinase", "heat shock protein"])),
        "sd": lambda: [round(rng.random(), 2) for _ in range(count)],
        "gc": lambda: [round(rng.random(), 2) for _ in range(count)],
    }
    chosen = rng.sample(sorted(makers), rng.choice([0, 0, 0, 1, 1, 2, 3]))
    sample.forms.update(f"unused column: {name}" for name in chosen)
    return [Field("unused", name, makers[name](), is_known=name != "gc") for name in chosen]


def arranged(sample, fields, unused):
    """The columns in their usual order with the unused ones among them, or in any order."""
    fields = list(fields)
    for field in unused:
        fields.insert(sample.rng.randint(1, len(fields)), field)
    if sample.has("columns in any order", 0.12):
        sample.rng.shuffle(fields)
    return fields


def write_table(sample, style, fields, titles=TITLES, breaks=()):
    """Save the columns under some kind of header. A new gene begins at each row of `breaks`."""
    kinds = {"plain": 12, "none": 5, "behind #": 2, "R's": 1, "pandas'": 1}
    if style.is_spaced or style.name == "Markdown":
        del kinds["pandas'"]
    if style.is_workbook or style.name == "Markdown":
        del kinds["behind #"], kinds["R's"]
    kind = sample.pick("header", kinds)

    if style.is_spaced:
        for field in fields:
            field.heading = field.heading.replace(" ", "_")
    if kind in ("R's", "pandas'"):
        first = 1 if kind == "R's" else 0
        numbers = [str(n + first) for n in range(len(fields[0].cells))]
        fields = [Field("row names", "", numbers), *fields]

    header = _header(style, kind, [field.heading for field in fields])
    body = [list(row) for row in zip(*(field.cells for field in fields), strict=True)]
    if kind == "plain" and not style.is_spaced and sample.has("a row of units", 0.03):
        header.append(["(a.u.)" if field.role == "value" else "-" for field in fields])
    if style.is_spaced and sample.has("texts with spaces are not quoted", 0.05):
        style.quotes = "never"
        if any(" " in str(cell) for row in body for cell in row):
            sample.doubts.add("spaces part both the cells and the words in a cell")
    _note_answers(sample, fields, has_header=bool(header))
    _note_doubts(sample, style, fields, kind)
    _interrupt(sample, body, header, breaks)
    if sample.has("a row of totals", 0.03):
        body += _totals(sample, style, fields)
    save(sample, style, header, body, titles)
    return fields


def _header(style, kind, headings):
    if kind == "none":
        return []
    if kind == "behind #":
        return [style.sample.rng.choice(["#", "# "]) + style.line(headings)]
    if kind == "R's":
        return [headings[1:]]
    return [headings]


def _interrupt(sample, body, header, breaks):
    """Put between the genes what a loop or the joining of files leaves there."""
    if not breaks:
        return
    kinds = {"nothing": 20, "an empty line": 1, "a comment": 1, "the header": 1}
    kind = sample.pick("between genes", kinds)
    between = {"nothing": [], "an empty line": [""], "a comment": ["# next"], "the header": header}
    for row in reversed(breaks):
        body[row:row] = between[kind]


def _totals(sample, style, fields):
    if fields[0].role == "value":
        sample.forms.remove("a row of totals")
        return []
    row = ["Total"]
    for field in fields[1:]:
        if field.role == "value":
            row.append(round(sum(filter(None, field.cells)), 4))
        elif not style.is_spaced:
            row.append("")
    return [row]


def _note_answers(sample, fields, has_header):
    """Record what a user would type for each role: the column's number or heading, or none."""
    options = {"value": "column"}
    options |= {role: f"{role}_column" for role in ("gene", "position", "codon")}
    for option in options.values():
        sample.answers[option] = {"none"}

    for number, field in enumerate(fields, 1):
        if field.role in options:
            sample.answers[options[field.role]] = {number, field.heading}
        if field.role == "value" and sample.has("the user names the column", 0.12):
            by_heading = has_header and sample.rng.random() < 0.5
            sample.options["column"] = field.heading if by_heading else number


def _note_doubts(sample, style, fields, header_kind):
    """Record the ways in which a careful person could take the table for another."""
    has_header = header_kind != "none"
    (value,) = [field for field in fields if field.role == "value"]
    numeric = [field for field in fields if field.is_numeric and field is not value]
    rivals = [field for field in numeric if field.role != "position"]
    if has_header:
        rivals = [field for field in rivals if not field.is_known and not value.is_known]
    if rivals and "column" not in sample.options:
        sample.doubts.add("several columns of numbers, and no heading says which")

    headed = [field for field in fields if field.is_numeric or field.role == "codon"]
    if has_header and all(field.heading[:1].isdigit() for field in headed):
        sample.doubts.add("the only heading over numbers begins with a digit, as they do")

    if style.name == "aligned tabs" and header_kind in ("none", "R's"):
        sample.add_twin("with no full header, tabs that align the columns are also empty columns")
    are_texts = [not field.is_numeric and field.role != "codon" for field in fields[1:]]
    if style.name == "tab, then spaces" and len(are_texts) > 1 and all(are_texts):
        sample.add_twin("texts that only spaces part are also one text of several words")

    is_pair_of_wholes = len(fields) == 2 and all(_is_whole(field) for field in fields)
    if style.name == "comma" and is_pair_of_wholes and not has_header:
        sample.add_twin("a lone comma parts two whole numbers, or is a decimal mark")

    texts = [style.text(cell) for cell in value.cells]
    if len(fields) == 1 and any("," in text or "\u202f" in text for text in texts):
        sample.doubts.add("a mark in a lone column could part two cells")
    if len(fields) == 1 and "" in (texts[0], texts[-1]):
        sample.add_twin("an empty cell at the end of a lone column is an empty line")


def _is_whole(field):
    return all(str(cell).removesuffix(".0").isdecimal() for cell in field.cells)
