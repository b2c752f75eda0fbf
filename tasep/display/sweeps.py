"""The plot of a sweep: its currents against whatever differs between its lattices."""

import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from tasep.display import style
from tasep.display.chart import Chart, literal
from tasep.display.maps import is_full_grid, plot_map
from tasep.model.variables import what_varies

# Things that vary over a sweep. Each has a label, and a value for each run.
Variables = dict[str, np.ndarray]

MOST_CURVES = 4  # a full grid that would have more is drawn as a map
LABELS = {
    "L": "$L$",
    "N": "$N$",
    "alpha": r"$\alpha$",
    "beta": r"$\beta$",
    "slowest_rate": "slowest rate",
    "footprint": "footprint",
}


def plot_sweep(runs: list[Any], keywords: Variables) -> Chart:
    """The currents as curves against one variable, or as a map over a grid of two.

    `keywords` has the variables that the user named, if any.
    """
    for name, values in keywords.items():
        if len(values) != len(runs):
            raise ValueError(f"{name} must list one value for each of the {len(runs)} runs.")

    found = _find_variables(runs)
    x_label, x, others = _choose_axes(len(runs), keywords, found)
    # Without keywords, a map has its axes in the usual order, with α across and β up.
    variables = {x_label: x, **others} if keywords else found
    if _suits_a_map(variables):
        currents = np.array([run.current for run in runs])
        return plot_map(variables, currents, "current $j$", _title(runs))

    curves = _split_into_curves(len(runs), others)
    if len(curves) > len(style.LOOKS["simulated"]):
        advice = "Draw fewer runs at a time, or sweep a full grid of two variables to get a map."
        warnings.warn(f"Some of the {len(curves)} curves look alike. {advice}", stacklevel=3)

    chart = Chart()
    panel = chart[0]
    for label, positions in curves.items():
        panel.simulated(x[positions], [runs[i] for i in positions], label)
    legend = "best" if others else None
    panel.set(_title(runs), legend, xlabel=x_label, ylabel="current $j$", ylim=(0, None))
    return chart


def _suits_a_map(variables: Variables) -> bool:
    """Whether these are two variables on a full grid, each with too many values for curves."""
    if len(variables) != 2:
        return False
    x, y = variables.values()
    return is_full_grid(x, y) and min(len(set(x)), len(set(y))) > MOST_CURVES


def _choose_axes(
    count: int, keywords: Variables, found: Variables
) -> tuple[str, np.ndarray, Variables]:
    """The label and the values of the x axis, and the variables that tell the curves apart.

    The axis is the first keyword. Without one it is the variable with the most values, if at most
    two were `found` in the `count` runs and every run has them.
    """
    every_run_has_them = all(np.isfinite(values).all() for values in found.values())
    if keywords:
        axes = {literal(name): values for name, values in keywords.items()}
    elif len(found) in (1, 2) and every_run_has_them:
        by_most_values = sorted(found, key=lambda label: -len(set(found[label])))
        axes = {label: found[label] for label in by_most_values}
    else:
        axes = {"position in the sweep": np.arange(count)}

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
        settings = []
        for label, values in variables.items():
            if not np.isnan(values[i]):  # a ring has no α, and an open lattice no N
                settings.append(f"{label} = {values[i]:g}")
        curve = ", ".join(settings) or "simulation"
        curves[curve].append(i)
    return curves


def _title(runs: list[Any]) -> str:
    """How many runs stopped short. It is empty if none did."""
    short = sum(not run.converged for run in runs)
    return f"{short} of {len(runs)} not converged" if short else ""


def _find_variables(runs: list[Any]) -> Variables:
    """Each size or rate in which the runs' models differ. Those that are equal share a label."""
    models = [run.model for run in runs]
    if None in models:
        return {}

    variables = {}
    for variable in what_varies(models):
        labels = [_label(name) for name in variable.names]
        if len(labels) > 3:
            labels = [*labels[:2], "..."]
        variables[" = ".join(labels)] = variable.values
    return variables


def _label(name: str) -> str:
    """A variable's name, such as alpha or p12, as it stands on an axis."""
    if name in LABELS:
        return LABELS[name]
    site = name.removeprefix("p")
    return f"$p_{{{site}}}$"
