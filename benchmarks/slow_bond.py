"""`slow_bond_series`: CPU time on one core, and peak memory."""

import resource

from report import Row, cpu_seconds, report

from tasep import slow_bond_series

slow_bond_series(3)  # load the compiled sweep
rows = [
    Row(f"{n} terms", cpu_seconds(lambda n=n: slow_bond_series(n)), "s", at_most=target)
    for n, target in [(14, 5), (16, 20), (17, 600), (18, None)]
]
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
report([*rows, Row("peak memory, 18 terms", peak, "GB", at_most=16)])
