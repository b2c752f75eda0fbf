"""Explorers of bottlenecks: which bonds control the current, and how their queues fill a gene."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from tasep.display import style
from tasep.explore import runs
from tasep.explore.layout import PAPER, Area, Axis, Line, Plot, Tile, View, points
from tasep.explore.widget import RATE, Slider, explorer
from tasep.model import Open
from tasep.simulation import Sensitivity, sensitivity

HEIGHT, MOST_HOPS = 330, 4e9
# The error to which each share is simulated. For figure 7 a larger one would save no time, since
# the run is already the shortest that gives honest errors.
GENE_ATOL, FIGURE_ATOL = 0.02, 0.025

# Figure 7's lattice.
L, R2 = 1000, 0.3
TYPE_1 = [27, 79, 262, 558, 563, 655, 686, 701, 720, 888]
TYPE_2 = [156, 191, 407, 744, 997]
PAIR = range(558, 564)  # the closest two of type 1, and the bonds between them
PAST_CROSSOVER = 0.38  # an r1 at which the path has left the type 1 bonds
NEGLIGIBLE = 1e-4  # a share far below the errors that are shown

FOOTPRINT = 10
STRETCH = range(715, 751)  # lacZ's slowest stretch


class Group(NamedTuple):
    """Bonds whose shares are drawn in one colour, and added up."""

    name: str
    bonds: Sequence[int]
    color: str


@explorer(r1=RATE)
def critical_path(r1: float = 0.1) -> View:
    """Where the critical path lives in figure 7, and its narrow crossover to the type 2 sites."""
    model, result = _figure_7(r1)
    other_type_1 = [bond for bond in TYPE_1 if bond not in PAIR]
    groups = [
        Group("the closest type 1 pair, 558 to 563", PAIR, style.WALL),
        Group("the other type 1 bonds", other_type_1, style.PURPLE),
        Group(f"the type 2 bonds, of rate {R2}", TYPE_2, style.GREEN),
    ]
    pair_share, _ = result.share_of(PAIR)
    type_2_share, _ = result.share_of(TYPE_2)
    # The close-up shows whichever kind has more of the control.
    window = range(550, 572) if pair_share > type_2_share else range(146, 202)
    left, right = Tile(HEIGHT), Tile(HEIGHT)

    share = Axis("share $s_i$", 0, 0.55, (0, 0.25, 0.5))
    bonds = Axis("", 0, L, range(0, L + 1, 250))
    whole = Plot(left, bonds, share, bottom=140)
    whole.shade(window[0], window[-1], style.GREY)
    whole.dots(TYPE_1, share.high, style.WALL, "type 1", radius=2.5)
    whole.dots(TYPE_2, share.high, PAPER, "type 2", edge=style.GREEN)
    _draw_shares(whole, result, model.bonds, groups, width=2)

    tens = [bond for bond in window if bond % 10 == 0]
    near = Axis("bond $i$", window[0] - 1, window[-1] + 1, tens)
    close_up = Plot(left, near, share, "close-up of the grey band", top=188)
    _draw_shares(close_up, result, window, groups, width=200 / len(window))
    totals = _draw_totals(right, result, model, groups)

    caption = (
        f"At r₁ = {r1:.3g} bonds 558 to 563 have {pair_share:.1%} of the control, and the type 2 "
        f"bonds have {type_2_share:.1%}. The current is {runs.current_text(result)}."
    )
    if not result.converged:
        caption += " In the crossover the path moves so seldom that the errors may be too small."
    return View([left, right], caption, {"model": model, "sensitivity": result, "totals": totals})


@explorer(alpha=Slider(0.001, 1, log=True))
def gene_control(alpha: float = 0.005) -> View:
    """Control of lacZ's protein output passes from initiation to codons 715 to 750."""
    model = Open.from_rates(_rates_of("lacZ"), alpha, FOOTPRINT)
    result = _trace(model, GENE_ATOL)
    stretch, _ = result.share_of(STRETCH)
    first_codons = range(1, FOOTPRINT + 1)
    groups = [
        Group("initiation, $α$", [0], style.WALL),
        Group(f"the first {FOOTPRINT} codons, which must clear", first_codons, style.PURPLE),
        Group("codons 715 to 750", STRETCH, style.GREEN),
    ]
    left, right = Tile(HEIGHT), Tile(HEIGHT)

    codons = Axis("codon $i$", -15, model.L, range(0, model.L, 250))
    share = Axis("share $s_i$", 0, 0.1, (0, 0.05, 0.1))
    plot = Plot(left, replace(codons, label=""), share, "each codon's share", bottom=140)
    _draw_shares(plot, result, model.bonds[1:], groups, width=1.2)
    _draw_crossing_times(left, codons)
    totals = _draw_totals(right, result, model, groups)

    caption = (
        f"At α = {alpha:.3g} initiation has {result.shares[0]:.1%} of the control, and codons "
        f"715 to 750 have {stretch:.1%}. The current is {runs.current_text(result)}."
    )
    return View([left, right], caption, {"model": model, "sensitivity": result, "totals": totals})


def _draw_crossing_times(tile: Tile, codons: Axis) -> None:
    """The mean time that a lone ribosome takes to advance by its footprint, from each codon."""
    dwell = 1 / np.array(_rates_of("lacZ"))
    times = np.convolve(dwell, np.ones(FOOTPRINT), "valid")
    starts = np.arange(1, len(times) + 1)

    longest = times.max()
    up = Axis("time", 0, 1.05 * longest, range(0, int(longest), 25))
    plot = Plot(tile, codons, up, f"mean time to cross the next {FOOTPRINT}, unhindered", top=188)
    plot.shade(STRETCH[0], STRETCH[-1], style.GREEN, 0.3)
    plot.line(starts, times, style.INK, width=0.7)


@explorer(alpha=Slider(0.001, 1, log=True))
def filling_gene(alpha: float = 0.005) -> View:
    """The density on lacI against its dwell times, as initiation fills the gene."""
    dwell = 1 / np.array(_rates_of("lacI"))
    dwell /= dwell.mean()
    model = Open.from_rates(1 / dwell, alpha, FOOTPRINT)
    run = runs.quick(model, density=True)
    relative = run.density / run.density.mean()
    misses = abs(relative / dwell - 1)
    miss = float(np.median(misses))
    covered = FOOTPRINT * run.density.mean()
    left, right = Tile(HEIGHT), Tile(HEIGHT)

    sites = range(1, model.L + 1)
    codons = Axis("codon", 0, model.L + 1, range(0, model.L, 100))
    times = Axis("dwell time", 0, 3.2, range(4))
    densities = replace(times, label="density / mean")
    plot = Plot(left, replace(codons, label=""), times, "the mean wait at each codon", bottom=140)
    plot.line(sites, dwell, style.INK, width=0.7)
    plot = Plot(left, codons, densities, "the profile", top=188)
    plot.line(sites, relative, style.BLUE, width=0.7)

    plot = Plot(right, times, densities)
    plot.line([0, 3], [0, 3], style.GREY, "density = dwell time", width=1)
    plot.dots(dwell, relative, style.BLUE, "a codon", radius=2)

    caption = (
        f"At α = {alpha:.3g} ribosomes cover {covered:.0%} of the gene, and the profile misses "
        f"a typical dwell time by {miss:.0%}. The current is {runs.current_text(run)}."
    )
    return View([left, right], caption, {"model": model, "run": run, "miss": miss})


@lru_cache(128)  # from the crossover on, a run takes a second or more
def _figure_7(r1: float) -> tuple[Open, Sensitivity]:
    """The lattice of figure 7 at this r1, and the shares of its bonds."""
    model = Open(L, dict.fromkeys(TYPE_1, r1) | dict.fromkeys(TYPE_2, R2))
    if r1 > PAST_CROSSOVER:
        # Making the type 1 bonds faster shortens a path by at most the time that it spends on them.
        # If that time is negligible already, the same path stays the longest at every larger r1,
        # and one run serves for them all.
        _, slower = _figure_7(PAST_CROSSOVER)
        if slower.shares[TYPE_1].sum() < NEGLIGIBLE:
            return model, replace(slower, model=model)
    return model, _trace(model, FIGURE_ATOL)


@cache
def _rates_of(gene: str) -> list[float]:
    """The rates of a gene of the lac operon. The biology is loaded only when it is needed."""
    from tasep.genes import ecoli_codon_rates, find_gene, lac_operon

    return find_gene(lac_operon(), gene).rates(ecoli_codon_rates())


def _trace(model: Open, atol: float) -> Sensitivity:
    return sensitivity(model, atol, runs.SEED, max_hops=MOST_HOPS, quiet=True)


def _with_the_rest(groups: list[Group], bonds: Sequence[int]) -> list[Group]:
    """The groups, and a last one for those of `bonds` that are in none of them."""
    grouped: set[int] = set()
    for group in groups:
        grouped.update(group.bonds)
    rest = [bond for bond in bonds if bond not in grouped]
    return [*groups, Group("all the rest", rest, style.BLUE)]


def _draw_shares(
    plot: Plot, result: Sensitivity, bonds: Sequence[int], groups: list[Group], width: float
) -> None:
    """A stem for each of these bonds that has a visible share, in the colour of its group."""
    least_visible = plot.y.high / 1000
    for group in reversed(_with_the_rest(groups, bonds)):  # so that the first group lies on top
        in_view = [bond for bond in group.bonds if bond in bonds]
        visible = [bond for bond in in_view if result.shares[bond] > least_visible]
        plot.stems(visible, 0, result.shares[visible], group.color, width=width)


def _draw_totals(
    tile: Tile, result: Sensitivity, model: Open, groups: list[Group]
) -> dict[str, tuple[float, float]]:
    """Draw a bar for each group's share. Returns each share and its error, by the group's name."""
    left, length = 24, 240  # of a bar's frame, in pixels
    across = np.array([0, 0, length, length, 0])
    down = np.array([0, 24, 24, 0, 0])
    tile.text(left, 12, "share of the control over the current")

    totals = {}
    for row, group in enumerate(_with_the_rest(groups, model.bonds)):
        share, error = result.share_of(group.bonds)
        totals[group.name.replace("$", "")] = share, error

        top = 62 + 68 * row
        bar = points(left + share * across, top + down)
        frame = points(left + across, top + down)
        tile.text(left, top - 12, group.name)
        tile.add(Area(bar, group.color, opacity=1))
        tile.add(Line(frame, style.GREY, width=0.8))
        shown_error = max(error, 0.001)  # a small error must not be rounded to zero
        tile.text(left + length + 8, top + 12, f"{share:.3f} ± {shown_error:.3f}", size=11)
    return totals
