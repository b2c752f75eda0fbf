"""The plot of a sweep: its currents against whatever differs between its lattices."""

import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from tasep.display import style
from tasep.display.chart import Chart, literal
from tasep.model import Lattice, Ring

# Things that vary over a sweep. Each has a label, and a value for each run.
Variables = dict[str, np.ndarray]


def plot_sweep(runs: list[Any], keywords: Variables) -> Chart:
    """The currents against one variable, with a curve for each value of whatever else varies.

    `keywords` has the variables that the user named, if any.
    """
    for name, values in keywords.items():
        if len(values) != len(runs):
            raise ValueError(f"{name} must list one value for each of the {len(runs)} runs.")

    x_label, x, others = _choose_axes(runs, keywords)
    curves = _split_into_curves(len(runs), others)
    if len(curves) > len(style.LOOKS["simulated"]):
        advice = "Draw fewer runs at a time."
        warnings.warn(f"Some of the {len(curves)} curves look alike. {advice}", stacklevel=3)

    chart = Chart()
    panel = chart[0]
    for label, positions in curves.items():
        panel.simulated(x[positions], [runs[i] for i in positions], label)
    legend = "best" if others else None
    panel.set(_title(runs), legend, xlabel=x_label, ylabel="current $j$", ylim=(0, None))
    return chart


def _choose_axes(runs: list[Any], keywords: Variables) -> tuple[str, np.ndarray, Variables]:
    """The label and the values of the x axis, and the variables that tell the curves apart."""
    found = _what_varies(runs)
    if keywords:
        axes = {literal(name): values for name, values in keywords.items()}
    elif len(found) in (1, 2):
        axes = found
    else:
        axes = {"position in the sweep": np.arange(len(runs))}

    x_label, *other_labels = axes
    x = axes[x_label]
    if len(keywords) == 2:
        return x_label, x, {label: axes[label] for label in other_labels}

    others = {label: values for label, values in found.items() if not _is_fixed_by(x, values)}
    if len(others) > 2:
        advice = "Name the other as a second keyword, as in plot(runs, r=..., d=...)."
        warnings.warn(f"The runs differ in more than {x_label}. {advice}", stacklevel=4)
        others = {}
    if other_labels and not others:
        x_label += f" ({other_labels[0]} varies with it)"
    return x_label, x, others


def _is_fixed_by(x: np.ndarray, values: np.ndarray) -> bool:
    """Whether runs with the same x always have the same value, so that one curve is enough."""
    pairs = set(zip(x, values, strict=True))
    return len(pairs) == len(set(x))


def _split_into_curves(count: int, variables: Variables) -> dict[str, list[int]]:
    """Group `count` runs by their values of `variables`. Returns each curve's runs, by label."""
    curves = defaultdict(list)
    for i in range(count):
        settings = [f"{label} = {values[i]:g}" for label, values in variables.items()]
        label = ", ".join(settings) or "simulation"
        curves[label].append(i)
    return curves


def _title(runs: list[Any]) -> str:
    """How many runs stopped short. It is empty if none did."""
    short = sum(not run.converged for run in runs)
    return f"{short} of {len(runs)} not converged" if short else ""


def _what_varies(runs: list[Any]) -> Variables:
    """Each size or rate in which the models differ, the one with the most values first."""
    models = [run.model for run in runs]
    if None in models:
        return {}
    same_bonds = len({model.bonds for model in models}) == 1
    descriptions = [_describe(model, same_bonds) for model in models]

    # Things that are equal to one another in every model count as one variable.
    labels_of = defaultdict(list)
    for label in descriptions[0]:
        values = tuple(description.get(label, 0) for description in descriptions)
        if len(set(values)) > 1:
            labels_of[values].append(label)

    variables = {}
    for values in sorted(labels_of, key=lambda values: -len(set(values))):
        labels = labels_of[values]
        if len(labels) > 3:
            labels = [*labels[:2], "..."]
        variables[" = ".join(labels)] = np.array(values)
    return variables


def _describe(model: Lattice, bond_by_bond: bool) -> dict[str, float]:
    """A model's sizes and rates, by label.

    The inner bonds of lattices of different lengths cannot be paired, so without `bond_by_bond`
    only the slowest of them is listed.
    """
    p = dict(zip(model.bonds, model.float_rates(), strict=True))
    rates = {}
    if not isinstance(model, Ring):
        rates[r"$\alpha$"] = p.pop(0)
    if bond_by_bond:
        rates |= {f"$p_{{{bond}}}$": rate for bond, rate in p.items()}
    else:
        if not isinstance(model, Ring):
            rates["$β$"] = p.pop(model.L)
        rates["slowest rate"] = min(p.values(), default=1)
    return {"$L$": model.L, "$N$": getattr(model, "N", 0), **rates, "footprint": model.footprint}
