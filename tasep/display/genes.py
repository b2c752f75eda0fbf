"""A gene's rates and ribosome density."""

from collections.abc import Sequence
from typing import Any

from tasep.display import style
from tasep.display.chart import Chart, literal


def gene_profile(name: str, rates: Sequence[float], run: Any) -> Chart:
    """The rate of each site, above its simulated density."""
    chart, limits = Chart(2, rows=2, width=style.WIDTH, height=4), (0.5, len(rates) + 0.5)
    chart[0].exact(range(1, len(rates) + 1), rates, "rate", drawstyle="steps-mid", linewidth=0.5)
    chart[0].set(literal(name), None, xlabel="site", ylabel="rate", xlim=limits, ylim=(0, None))
    chart[1].profile(run)
    chart[1].set("", None, xlabel="site", ylabel="density", xlim=limits, ylim=(0, None))
    return chart
