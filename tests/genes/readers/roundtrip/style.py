"""The ways in which people and programs save a grid of cells."""

import gzip
import io
import re

import openpyxl

SEPARATORS = {
    "tab": "\t",
    "comma": ",",
    "comma and space": ", ",
    "semicolon": ";",
    "bar": "|",
    "Markdown": " | ",
    "tab among spaces": " \t ",
    "space": " ",
    "aligned spaces": " ",
    "mixed white space": " ",
    "tab, then spaces": " ",
    "aligned tabs": " ",
    "xlsx": "",
}
WEIGHTS = dict(zip(SEPARATORS, [24, 24, 4, 12, 3, 2, 2, 12, 6, 5, 5, 1, 1], strict=True))
THOUSANDS = {"none": "", "point or comma": ",", "space": "\u202f", "apostrophe": "'"}
TITLES = [
    "Yeast",
    "My data",
    "Table 1",
    "Table S2. Values for the wild type",
    "Replicate 2",
    "Lane 4",
    "2016 data",
    "2021-03-04",
    "Grown at 30 C for 2 hours",
    "Wild type, first try",
    "Exported by run.py v1.2; do not edit",
    "Relative to ATG",
    "Données à 37 °C",
]
NOTES = ["Source: our own measurements", "See Smith et al. (2019) for the method"]
LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Style:
    """How one file separates its cells and writes its numbers and gaps."""

    def __init__(self, sample, weights=WEIGHTS):
        self.sample = sample
        self.name = sample.pick("separator", weights)
        self.separator = SEPARATORS[self.name]
        self.is_spaced = self.separator == " "
        self.is_workbook = self.name == "xlsx"
        self.quotes = sample.pick("quotes", {"where needed": 16, "texts": 3, "all": 1})
        self.notation = sample.pick("numbers", {"short": 14, "fixed": 3, "e": 2, "Fortran": 1})
        self.has_decimal_comma = sample.has("decimal comma", 0.15)

        marks = {"none": 16, "point or comma": 2, "space": 1, "apostrophe": 1}
        gaps = {"NA": 4, "NaN": 2, "-": 1, "#N/A": 1, ".": 1, "": 3}
        if self.is_spaced:  # nobody can read spaces that also stand inside or instead of cells
            del marks["space"], gaps[""]
        self.thousands = THOUSANDS[sample.pick("thousands mark", marks)]
        self.gap = sample.pick("gap", gaps)

    def number(self, value):
        if self.notation == "e":
            text = f"{value:.8e}"
        elif self.notation == "Fortran" and isinstance(value, float):
            text = f"{value:.8E}".replace("E", "D")
        elif self.notation == "fixed" and isinstance(value, float):
            text = f"{value:_.4f}"
        else:
            text = f"{value:_}".removesuffix(".0")

        text = text.replace("_", self.thousands)
        if self.has_decimal_comma:
            return text.translate(str.maketrans(".,", ",."))
        return text

    def text(self, cell):
        if cell is None:
            return self.gap
        if isinstance(cell, str):
            return cell
        return self.number(cell)

    def note_marks(self, values):
        """Record whether these numbers, which share their marks, leave the marks in doubt."""
        if self.is_workbook:
            return
        texts = [self.number(value) for value in values if value is not None]
        marked = [text for text in texts if "." in text or "," in text]
        if marked and all(map(LIKE_THOUSANDS.fullmatch, marked)):
            self.sample.doubts.add("a mark could be decimal or separate thousands")
            has_hundreds = any(len(text) == 3 for text in texts)
            look_decimal = "." in marked[0] and 2 * len(marked) >= len(texts) and not has_hundreds
            if look_decimal and self.thousands:
                self.sample.add_twin("most numbers have one point, which separates thousands")

    def quoted(self, cell):
        text = self.text(cell)
        if self.quotes == "never":
            return text
        mark = self.separator.strip(" ") or " "
        is_text = isinstance(cell, str) and cell != ""
        if self.quotes == "all" or (self.quotes == "texts" and is_text) or mark in text:
            return f'"{text}"'
        return text

    def line(self, cells):
        texts = [self.quoted(cell) for cell in cells]
        if self.name == "aligned spaces":
            return " ".join(text.rjust(10) for text in texts)
        if self.name == "mixed white space":
            spaces = self.sample.rng.choices(["\t", " ", "  ", " \t"], [5, 2, 1, 1], k=len(texts))
            return "".join(map("".join, zip(texts, spaces, strict=True))).rstrip()
        if self.name == "tab, then spaces" and len(texts) > 1:
            return texts[0] + "\t" + " ".join(texts[1:])
        if self.name == "aligned tabs":
            return "".join(text + ("\t" if len(text) > 3 else "\t\t") for text in texts).rstrip()
        if self.name == "Markdown":
            return f"| {' | '.join(texts)} |"
        return self.separator.join(texts)


def save(sample, style, header, body, titles=TITLES):
    """Write the rows of the `body`, with the things that people put around them.

    A row is a list of cells, or else a line that stands as it is. The `header` is a list of rows.
    """
    width = max(len(row) for row in body if isinstance(row, list))
    above = _titles(sample, style, titles, width, has_header=bool(header))
    below = _notes(sample)
    rows = [*header, *body]

    can_be_empty = not style.is_spaced and style.name != "Markdown"
    has_plain_lines = any(isinstance(row, str) and row for row in rows)
    if can_be_empty and not has_plain_lines and sample.has("an empty first column", 0.04):
        rows = [["", *row] if isinstance(row, list) else row for row in rows]
        _shift_answers(sample)
    if can_be_empty and sample.has("a separator ends each row", 0.06):
        rows = [[*row, ""] if isinstance(row, list) else row for row in rows]
    if style.name == "Markdown":  # the first bar leaves an empty column before it
        _shift_answers(sample)
    if style.name == "Markdown" and header and isinstance(header[0], list):
        rows.insert(1, "|" + "---|" * len(header[0]))

    rows = [*above, *rows, *below]
    if style.is_workbook:
        sample.content = _workbook(rows, style)
    else:
        encode(sample, [row if isinstance(row, str) else style.line(row) for row in rows])


def _shift_answers(sample):
    for option, answers in sample.answers.items():
        if option.endswith("column"):
            sample.answers[option] = {x + 1 if isinstance(x, int) else x for x in answers}
    if isinstance(sample.options.get("column"), int):
        sample.options["column"] += 1


def _titles(sample, style, titles, width, has_header):
    kind = sample.pick("title", {"none": 14, "plain": 3, "comment": 2, "padded": 1})
    if kind == "none":
        return []

    title = sample.rng.choice(titles)
    if kind == "comment":
        lines = [sample.rng.choice(["# ", "#", "% ", "// "]) + title]
    elif kind == "padded" and not style.is_spaced and style.name != "Markdown":
        lines = [[title] + [""] * (width - 1)]
    else:
        lines = [title]

    if kind != "comment" and not has_header:
        if title[0].isdigit() and (style.is_spaced or width == 1):
            sample.doubts.add("a title begins with a number, as a row does")
        if re.fullmatch(r"\w+ \d+", title) and style.is_spaced and width == 2:
            sample.add_twin("a title is a word and a number, as the rows are")
    if sample.has("an empty line below the title", 0.4):
        lines.append("")
    return lines


def _notes(sample):
    kind = sample.pick(
        "below the table", {"nothing": 30, "empty lines": 2, "comment": 1, "note": 1}
    )
    if kind == "empty lines":
        return ["", ""]
    if kind == "comment":
        return ["# 3 samples, 2021"]
    if kind == "note":
        return ["", sample.rng.choice(NOTES)]
    return []


def _workbook(rows, style):
    book = openpyxl.Workbook()
    for row in rows:
        cells = [row] if isinstance(row, str) else row
        book.active.append([style.gap if cell is None else cell for cell in cells])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def encode(sample, lines):
    """Store the lines as the sample's bytes."""
    ends = {"LF": "\n", "CRLF": "\r\n", "CR": "\r"}
    end = ends[sample.pick("line ends", {"LF": 14, "CRLF": 5, "CR": 1})]
    text = end.join(lines)
    if sample.has("a last line end", 0.8):
        text += end

    encoding = sample.pick("encoding", {"utf-8": 40, "utf-8-sig": 5, "utf-16": 2, "cp1252": 1})
    if encoding == "cp1252":
        text = text.replace("\u202f", "\xa0")
    sample.content = text.encode(encoding)
    if sample.has("gzip", 0.03):
        sample.content = gzip.compress(sample.content, mtime=0)
