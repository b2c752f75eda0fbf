"""How quickly a file past the limit of sites is refused, and how quickly a long one is read.

python benchmarks/readers.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from report import Row, report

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
    report([*rows, Row("reading 100,000 rates", seconds, "s"), Row("its memory", megabytes, "MB")])


if __name__ == "__main__":
    main()
