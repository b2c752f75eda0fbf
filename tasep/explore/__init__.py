"""Sliders for a notebook. Each function returns an explorer; put it last in a cell to show it."""

# ruff: noqa: F401
from tasep.explore.control import critical_path, filling_gene, gene_control
from tasep.explore.examples import bottleneck, slow_entry, two_slow_sites
from tasep.explore.footprint import long_particles
from tasep.explore.noise import noisy_exits
from tasep.explore.queues import phases, slow_site, two_kinds
from tasep.explore.weights import boxes, excitations
from tasep.explore.widget import DEFINITIONS

__all__ = sorted(DEFINITIONS)  # every explorer that those files define
