"""What the benchmarks share: a CPU timer and the table of targets."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Row:
    """One measured figure, with the bound it should keep, if it has one."""

    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def cpu_seconds(work: Callable[[], object], repeat: int = 1) -> float:
    """The least CPU time that `work` takes in `repeat` tries."""
    times = []
    for _ in range(repeat):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def report(rows: list[Row]) -> None:
    """Print the rows as a Markdown table, and exit with 1 if a target is missed."""
    print("| what | measured | target |\n| --- | --- | --- |")
    for row in rows:
        bounds = [("≥", row.at_least), ("≤", row.at_most)]
        target = ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
        value = f"{float(f'{row.value:.3g}'):g} {row.unit}".strip()
        print(f"| {row.name} | {value} | {target}{'' if row.met else ' (missed)'} |")
    sys.exit(not all(row.met for row in rows))
