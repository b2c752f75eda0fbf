"""`expand` and `solve`: CPU time on one core, peak memory, and how soon refusals come."""

import resource

import sympy
from report import Row, cpu_seconds, report

from tasep import Open, expand, solve

r = sympy.Symbol("r")


def lattice(*slow):
    return Open(1000, dict.fromkeys(slow, r))


def series(name, model, order, target, **options):
    repeat = 3 if target < 1 else 1
    seconds = cpu_seconds(lambda: expand(model, r, order, **options), repeat)
    return Row(name, seconds, "s", at_most=target)


def full_solve(name, model):
    seconds = cpu_seconds(lambda: solve(model))
    return Row(name, seconds, "s", at_most=60)


def refusal(work):
    """The CPU seconds until `work` is refused."""

    def refused():
        try:
            work()
        except ValueError:
            return
        raise AssertionError("not refused")

    return cpu_seconds(refused)


solve(Open(3, {1: 0.5}))  # load the compiled loop of the solver
rows = [
    series("one slow site, order 5", lattice(500), 5, 0.1),
    series("one slow site, order 8", lattice(500), 8, 5),
    series("two slow sites, d=10, order 3", lattice(500, 510), 3, 0.2),
    series("bottleneck, l=10, order 3", lattice(*range(500, 510)), 3, 2),
    series("c1, 17 boxes of 1 (131,072 blocked)", lattice(*range(500, 518)), 1, 60, floats=True),
    series("c1, 5 boxes of 9 (100,000)", lattice(*range(500, 546, 9)), 1, 60, floats=True),
    series("c1, 3 boxes of 46 (103,823)", lattice(500, 546, 592, 638), 1, 60, floats=True),
    series("c1, boxes of 100, 9, 100 (102,010)", lattice(100, 200, 209, 309), 1, 60, floats=True),
    series("c1, 2 boxes of 316 (100,489)", lattice(100, 416, 732), 1, 60, floats=True),
    full_solve("solve, L=20, r=1e-6", Open(20, {10: 1e-6})),
    full_solve("solve, L=20, α=β=0.1", Open(20, alpha=0.1, beta=0.1)),
]
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
hopeless = [
    lambda: solve(Open(60, {30: 0.1})),
    lambda: expand(lattice(500), r, 80),
    lambda: expand(lattice(27, 79, 262, 558, 563, 655, 686, 701, 720, 888), r),
]
rows.append(Row("peak memory of all these", peak, "GB", at_most=4))
rows.append(Row("slowest refusal", max(map(refusal, hopeless)), "s", at_most=1))
report(rows)
