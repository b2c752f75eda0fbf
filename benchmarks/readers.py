"""How quickly a file past the limit of sites is refused, and how quickly large ones are read.

python benchmarks/readers.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
from report import Row, cpu_seconds, report

import tasep
from tasep.genes import read_profiles

# A process of its own, so that its time includes the imports and its peak memory is the reader's.
READ = """
import sys, time, psutil, tasep
try:
    outcome = len(tasep.read_rates(sys.argv[1]))
except ValueError as error:
    outcome = "refused" if "past the limit" in str(error) else "failed"
if sys.platform == "win32":
    peak = psutil.Process().memory_info().peak_wset
else:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
print(outcome, time.process_time(), peak / 1e6)
"""


def measure(piece: str, count: int, expected: str) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of reading a file of `count` pieces."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rates.txt"
        path.write_bytes(piece.encode() * count)
        printed = subprocess.check_output([sys.executable, "-c", READ, path], text=True)
    outcome, seconds, megabytes = printed.split()
    assert outcome == expected, outcome
    return float(seconds), float(megabytes)


def far_cell(folder: Path) -> Row:
    """What a formatted empty cell in the last column of each row costs a workbook."""
    seconds = []
    for column in 2, 16384:
        book = openpyxl.Workbook()
        for row in range(1, 2001):
            book.active.cell(row, 1, 1.5)
            book.active.cell(row, column).number_format = "0.0"
        book.save(folder / "rates.xlsx")
        seconds.append(cpu_seconds(lambda: tasep.read_rates(folder / "rates.xlsx"), repeat=2))
    name = "2,000 rates with a formatted cell in column XFD, over the same in column B"
    return Row(name, seconds[1] / seconds[0], "times", at_most=20)


def long_table(folder: Path) -> Row:
    lines = (f"g{i // 500},{i % 500 + 1},{i * i % 97}\n" for i in range(100_000))
    (folder / "reads.csv").write_text("gene,position,count\n" + "".join(lines))
    seconds = cpu_seconds(lambda: read_profiles(folder / "reads.csv"))
    return Row("reading 100,000 rows of profiles", seconds, "s")


def gene_rows(folder: Path) -> Row:
    """Profiles with a row for each gene, after a column of lengths that has to be recognised."""
    lines = []
    for gene in range(200):
        counts = [i * i % 97 for i in range(400 + gene)]
        lines.append("\t".join(map(str, [f"g{gene}", len(counts), *counts])))
    (folder / "reads.tsv").write_text("\n".join(lines))
    seconds = cpu_seconds(lambda: read_profiles(folder / "reads.tsv"))
    return Row("reading 100,000 codons with a row for each gene", seconds, "s")


def main() -> None:
    rows = []
    for name, piece, count in [
        ("12 million rates in a column (48 MB)", "1.5\n", 12_000_000),
        ("12 million rates in a row (48 MB)", "1.5,", 12_000_000),
        ("12 million rates, 20 a line (48 MB)", "1.5 " * 19 + "1.5\n", 600_000),
        ("1,000,001 rates", "1.5\r\n", 1_000_001),
    ]:
        seconds, megabytes = measure(piece, count, "refused")
        rows.append(Row(f"refusing {name}", seconds, "s", at_most=2))
        rows.append(Row("its memory", megabytes, "MB", at_most=500))
    seconds, megabytes = measure("1.5\n2.5\n", 50_000, "100000")
    rows += [Row("reading 100,000 rates", seconds, "s"), Row("its memory", megabytes, "MB")]
    with tempfile.TemporaryDirectory() as folder:
        rows += [benchmark(Path(folder)) for benchmark in (long_table, gene_rows, far_cell)]
    report(rows)


if __name__ == "__main__":
    main()
