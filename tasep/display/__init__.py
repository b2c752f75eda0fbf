"""Pictures and typeset results for the notebooks. Draws what it is given; computes nothing."""

from tasep.display.chart import Chart, literal
from tasep.display.diagrams import backward_graph, configurations, mapping, schematic
from tasep.display.genes import gene_profile, ribosomes
from tasep.display.network import network
from tasep.display.paths import critical_path
from tasep.display.results import plot
from tasep.display.typeset import equation, table

__all__ = [
    "Chart",
    "backward_graph",
    "configurations",
    "critical_path",
    "equation",
    "gene_profile",
    "literal",
    "mapping",
    "network",
    "plot",
    "ribosomes",
    "schematic",
    "table",
]
