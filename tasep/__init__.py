"""A companion to Szavits-Nossan, "Disordered exclusion process revisited" (arXiv:1305.0376).

Describe a lattice with `Open` or `Ring`, then find its current by any of three independent
routes: `expand` (series), `solve` (full master equation) or `simulate`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tasep.model import Lattice, Open, Ring

if TYPE_CHECKING:
    from tasep import check, display, explore, formulas, paper
    from tasep.exact.master import solve
    from tasep.exact.series import expand
    from tasep.exact.slow_bond import slow_bond_series
    from tasep.genes import read_codon_rates, read_genes, read_rates
    from tasep.inference import infer
    from tasep.simulation import sensitivity, simulate, simulate_series, sweep, trajectory

__all__ = [
    "Open",
    "Ring",
    "check",
    "display",
    "expand",
    "explore",
    "formulas",
    "infer",
    "paper",
    "read_codon_rates",
    "read_genes",
    "read_rates",
    "sensitivity",
    "simulate",
    "simulate_series",
    "slow_bond_series",
    "solve",
    "sweep",
    "trajectory",
]

# Loaded on first use: a simulation should not wait for matplotlib, nor a series for numba.
_HOMES = {
    "solve": "exact.master",
    "expand": "exact.series",
    "slow_bond_series": "exact.slow_bond",
    "simulate": "simulation",
    "simulate_series": "simulation",
    "sensitivity": "simulation",
    "infer": "inference",
    "sweep": "simulation",
    "trajectory": "simulation",
    "read_rates": "genes",
    "read_codon_rates": "genes",
    "read_genes": "genes",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"tasep.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"tasep.{name}")
    raise AttributeError(f"module 'tasep' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)


def _picture(model: Lattice) -> bytes:
    from tasep.display.lattice import model_png

    return model_png(model)


# Attached here so that the model need not import the display.
Lattice._repr_png_ = _picture  # type: ignore[attr-defined]
