"""`tasep current`: the current for a file of per-site rates."""

from pathlib import Path
from typing import Any

import click

import tasep
from tasep.cli.options import INPUT, OUTPUT, echo_json, lattice_options, with_error
from tasep.files import replacing
from tasep.model import as_rate

EXAMPLES = """\b
Examples:
  tasep current rates.txt --alpha 0.1
  tasep current rates.txt --alpha 0.1 --footprint 10 --series 4 --json
  tasep current dwell.xlsx --times --alpha 0.1 --density rho.csv --plot rho.png
"""


@click.command(epilog=EXAMPLES)
@click.argument("file", type=INPUT)
@lattice_options
@click.option("--rtol", default=1e-3, show_default=True, help="Relative error of the current.")
@click.option("--seed", type=int, help="Repeats a run. By default one is drawn and reported.")
@click.option("--max-seconds", type=float, help="Stop by then, converged or not.")
@click.option("--series", type=int, metavar="ORDER", help="Also expand the current in alpha.")
@click.option("--density", type=OUTPUT, help="Write the density profile to this CSV file.")
@click.option("--plot", type=OUTPUT, help="Draw rates and density in this PNG, PDF or SVG file.")
def current(
    file: Path,
    alpha: str,
    footprint: int,
    column: str | None,
    times: bool,
    as_json: bool,
    rtol: float,
    seed: int | None,
    max_seconds: float | None,
    series: int | None,
    density: Path | None,
    plot: Path | None,
) -> None:
    """Simulate the lattice whose site rates are in FILE. The last rate is the exit rate.

    Alpha and the current have the units of the rates: with rates per second, the current is in
    particles per second.
    """
    files = [path.resolve() for path in (file, density, plot) if path]
    if len(set(files)) < len(files):
        raise ValueError("FILE, --density and --plot must be different files.")
    if plot and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ValueError(f"--plot must end in .png, .pdf or .svg, unlike {plot}.")
    rates, entry = tasep.read_rates(file, column, times), float(as_rate(alpha, "alpha"))
    expansion = {} if series is None else _series(rates, entry, footprint, series)
    model = tasep.Open.from_rates(rates, entry, footprint)
    run = tasep.simulate(model, rtol, seed, density=bool(density or plot), max_seconds=max_seconds)
    if density:
        _write_density(density, rates, run)
    if plot:
        tasep.display.gene_profile(file.name, rates, run).save(plot)
    result: dict[str, Any] = {"sites": len(rates), "alpha": entry, "footprint": footprint}
    measured = "current", "current_error", "converged", "hops", "seed"
    result |= {name: getattr(run, name) for name in measured} | {"units": "those of the rates"}
    if as_json:
        return echo_json(result | expansion)
    lines = {name: result[name] for name in ("sites", "alpha", "footprint", "seed")}
    lines["current"] = with_error(run.current, run.current_error) + " (in the units of the rates)"
    if not run.converged:
        lines["current"] += ", not converged"
    if expansion:
        lines |= {f"c{k}": c for k, c in enumerate(expansion["coefficients"], 1)}
        lines["series"] = with_error(expansion["series"], expansion["series_error"])
    click.echo("\n".join(f"{name:<10} {value}" for name, value in lines.items()))


def _series(rates: list[float], entry: float, footprint: int, order: int) -> dict[str, Any]:
    import sympy

    alpha = sympy.Symbol("alpha")
    series = tasep.expand(tasep.Open.from_rates(rates, alpha, footprint), alpha, order)
    value, error = series.evaluate(entry)
    return {"coefficients": series.coefficients, "series": value, "series_error": error}


def _write_density(path: Path, rates: list[float], run: Any) -> None:
    import pandas

    table = pandas.DataFrame(
        {"rate": rates, "density": run.density, "density_error": run.density_error}
    )
    table.index += 1
    with replacing(path) as draft:
        table.to_csv(draft, index_label="site")
