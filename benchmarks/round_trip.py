"""How often the readers return what was written, on files in all the forms that people give them.

python benchmarks/round_trip.py [FILES]

The default of 100,000 files takes about a quarter of an hour. A file is made again from its layout
and its seed, with `write(layout, seed).content`.
"""

import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from tests.genes.readers.roundtrip import judge
from tests.genes.readers.roundtrip.writers import LAYOUTS, write


def print_table(counts: dict[str, Counter[str]]) -> None:
    print("| layout |", " | ".join(judge.CLASSES), "|")
    print("| --- " * (len(judge.CLASSES) + 1) + "|")
    total = sum(counts.values(), Counter())
    for layout, row in [*counts.items(), ("all", total)]:
        cells = [f"{row[name]:,}" for name in judge.CLASSES]
        print(f"| {layout} |", " | ".join(cells), "|")


def main(files: int) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    twins: Counter[tuple[str, str]] = Counter()
    advised: Counter[str] = Counter()
    faults, forms = [], set()
    layouts = list(LAYOUTS)
    with tempfile.TemporaryDirectory() as folder:
        for number in range(files):
            seed, turn = divmod(number, len(layouts))
            sample = write(layouts[turn], seed)
            verdicts = judge.judge(sample, Path(folder))
            name = judge.classify(sample, verdicts)

            counts[sample.layout][name] += 1
            forms |= sample.forms
            if len(verdicts) > 1:
                advised[verdicts[-1].outcome] += 1
            if name in (judge.TWIN, judge.WARNED) and sample.twins:
                twins[name, min(sample.twins)] += 1
            elif name in (judge.WRONG, judge.WARNED):
                faults.append((sample.layout, seed, name))
            print(f"{number + 1:,} of {files:,}", end="\r", file=sys.stderr)

    print_table(counts)
    print(f"\nAfter following a refusal's advice: {dict(advised)}")
    print("\nThe misread twins:")
    for (name, reason), count in sorted(twins.items()):
        print(f"- {name}, {count}: {reason}")
    print(f"\nThe misread files that have no twin: {faults}")
    print(f"\nThe {len(forms)} forms that were tried: {'; '.join(sorted(forms))}")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
