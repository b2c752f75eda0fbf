"""`slow_bond_series`: CPU time on one core, and peak memory."""

import resource
from functools import partial

from report import Row, cpu_seconds, report

from tasep import slow_bond_series

TARGETS = {14: 5, 16: 20, 17: 600, 18: None}  # in seconds, by the number of terms

slow_bond_series(3)  # load the compiled loops
rows = []
for terms, target in TARGETS.items():
    seconds = cpu_seconds(partial(slow_bond_series, terms))
    rows.append(Row(f"{terms} terms", seconds, "s", at_most=target))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
report([*rows, Row("peak memory, 18 terms", peak, "GB", at_most=16)])
