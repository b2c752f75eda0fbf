"""A gene's rates and ribosome density."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tasep.display import style
from tasep.display.chart import Chart, literal

SMOOTHING = 21  # sites; a long gene's trend is otherwise lost among its peaks


def gene_profile(name: str, rates: Sequence[float], run: Any) -> Chart:
    """The rate of each site, above its simulated density."""
    chart, sites = Chart(2, rows=2, width=style.WIDTH, height=4.2), np.arange(1, len(rates) + 1)
    chart[0].exact(sites, rates, "each site", color=style.GREY, linestyle="", marker=".", ms=3)
    chart[1].profile(run, "each site", linewidth=0.5, color=style.SKY)
    quantities = [(literal(name), "rate", rates), ("", "density", run.density)]
    for panel, (title, label, values) in zip(chart, quantities, strict=True):
        if len(sites) > 3 * SMOOTHING:
            x, y = (
                np.convolve(z, np.ones(SMOOTHING), "valid") / SMOOTHING for z in (sites, values)
            )
            panel.exact(x, y, f"mean of {SMOOTHING}", color=style.INK, linewidth=1)
        panel.set(
            title, None, xlabel="site", ylabel=label, xlim=(0, len(sites) + 1), ylim=(0, None)
        )
        panel.ax.legend(
            loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, fontsize=8.5
        )
    return chart
