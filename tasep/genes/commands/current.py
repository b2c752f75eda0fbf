"""`tasep current`: the current for a file of per-site rates."""

import math
from pathlib import Path
from typing import Any

import click

import tasep
from tasep._support.export import with_error
from tasep.genes.commands import options
from tasep.genes.commands.options import INPUT, OUTPUT, require_positive
from tasep.genes.commands.outputs import check_outputs, write_table
from tasep.genes.commands.printing import echo_columns, echo_json
from tasep.model import as_rate

EXAMPLES = """\b
Examples:
  tasep current rates.txt --alpha 0.1
  tasep current rates.txt --alpha 1 --bonds 5
  tasep current rates.txt --alpha 0.1 --footprint 10 --series 4 --json
  tasep current dwell.xlsx --times --alpha 0.1 --density rho.csv --plot rho.png
"""


@click.command(epilog=EXAMPLES)
@click.argument("file", type=INPUT)
@options.lattice_options
@click.option("--rtol", default=1e-3, show_default=True, help="Relative error of the current.")
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    help="Repeats a run. By default one is drawn and reported.",
)
@click.option("--max-seconds", type=float, help="Stop each simulation by then, converged or not.")
@click.option("--series", type=int, metavar="ORDER", help="Also expand the current in alpha.")
@click.option("--bonds", type=int, metavar="N", help="Also list the N bonds that matter most.")
@click.option("--atol", default=5e-3, show_default=True, help="Error of each of their shares.")
@click.option("--density", type=OUTPUT, help="Write the density profile to this CSV file.")
@click.option("--plot", type=OUTPUT, help="Draw rates and density in this PNG, PDF or SVG file.")
@options.json_option
def current(
    file: Path,
    alpha: str,
    footprint: int,
    column: str | None,
    times: bool,
    rtol: float,
    seed: int | None,
    max_seconds: float | None,
    series: int | None,
    bonds: int | None,
    atol: float,
    density: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Simulate the lattice whose site rates are in FILE. The last rate is the exit rate.

    Alpha and the current have the units of the rates: with rates per second, the current is in
    particles per second.

    Bond i leads out of site i, and bond 0 is the entry. If a bond's share is 0.3, then making it
    1% faster raises the current by 0.3%. All shares add up to 1.
    """
    from tasep.genes.readers.rates import site_rates

    check_outputs({"--density": density, "--plot": plot}, {"FILE": file})
    require_positive({"--rtol": rtol, "--atol": atol, "--max-seconds": max_seconds})
    require_positive({"--series": series, "--bonds": bonds})
    entry_rate = float(as_rate(alpha, "--alpha"))
    rates, heading = site_rates(file, column, times)

    # The series comes first, so that an order past the limit is refused before the simulation.
    expansion = _series(rates, entry_rate, footprint, series) if series else {}
    model = tasep.Open.from_rates(rates, entry_rate, footprint)
    needs_density = bool(density or plot)
    run = tasep.simulate(model, rtol, seed, density=needs_density, max_seconds=max_seconds)
    if density:
        write_table(run.table(), density, index=True)
    if plot:
        tasep.display.gene_profile(file.name, rates, run).save(plot)

    result = {
        "sites": len(rates),
        "column": heading,
        "alpha": entry_rate,
        "footprint": footprint,
        "current": run.current,
        "current_error": run.current_error,
        "converged": run.converged,
        "hops": run.hops,
        "seed": run.seed,
        "units": "those of the rates",
        **expansion,
    }
    if bonds:
        control = tasep.sensitivity(model, atol, run.seed, max_seconds=max_seconds)
        result |= _largest_shares(control, [entry_rate, *rates], bonds)

    if as_json:
        echo_json(result)
    else:
        _echo(result, times)


def _series(rates: list[float], entry_rate: float, footprint: int, order: int) -> dict[str, Any]:
    """The coefficients of the current in powers of alpha, and their sum at this entry rate."""
    import sympy

    alpha = sympy.Symbol("alpha")
    model = tasep.Open.from_rates(rates, alpha, footprint)
    series = tasep.expand(model, alpha, order)
    value, error = series.evaluate(entry_rate)
    coefficients = [float(c) for c in series.coefficients]
    return {"coefficients": coefficients, "series": value, "series_error": error}


def _largest_shares(control: Any, bond_rates: list[float], count: int) -> dict[str, Any]:
    """The `count` bonds with the largest shares of control, and the share that they have in all."""
    by_share = sorted(range(len(bond_rates)), key=lambda bond: -control.shares[bond])
    largest = by_share[:count]

    bonds = []
    for bond in largest:
        share, error = control.shares[bond], control.shares_error[bond]
        bonds.append({"bond": bond, "rate": bond_rates[bond], "share": share, "share_error": error})

    together, together_error = control.share_of(largest)
    return {
        "bonds": bonds,
        "bonds_share": together,
        "bonds_share_error": together_error,
        "bonds_converged": control.converged,
    }


def _echo(result: dict[str, Any], times: bool) -> None:
    """Print the result for a person to read."""
    _echo_line("times" if times else "rates", result["column"])
    for name in "sites", "alpha", "footprint", "seed":
        _echo_line(name, result[name])
    measured = with_error(result["current"], result["current_error"])
    _echo_line("current", f"{measured} (in the units of the rates)", result["converged"])

    if "series" in result:
        for power, coefficient in enumerate(result["coefficients"], 1):
            _echo_line(f"c{power}", coefficient)
        summed = with_error(result["series"], result["series_error"])
        if not math.isfinite(result["series_error"]):
            summed += " (no guide at this alpha)"
        _echo_line("series", summed)

    if "bonds" in result:
        together = with_error(result["bonds_share"], result["bonds_share_error"])
        _echo_line("control", f"{together} lies with these bonds", result["bonds_converged"])
        click.echo()
        echo_columns([_shown(bond, result["sites"]) for bond in result["bonds"]])


def _echo_line(label: str, value: object, converged: bool = True) -> None:
    remark = "" if converged else ", not converged"
    click.echo(f"{label:<10} {value}{remark}")


def _shown(bond: dict[str, Any], sites: int) -> dict[str, str]:
    """A bond as it is shown on the screen."""
    label = str(bond["bond"])
    if bond["bond"] == 0:
        label += " (entry)"
    elif bond["bond"] == sites:
        label += " (exit)"
    share = with_error(bond["share"], bond["share_error"])
    return {"bond": label, "rate": f"{bond['rate']:g}", "share": share}
