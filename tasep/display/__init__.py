"""Pictures and typeset results for the notebooks. Draws what it is given; computes nothing."""

from tasep.display.animation import film, space_time
from tasep.display.chart import Chart, literal
from tasep.display.diagrams import configurations, mapping, schematic
from tasep.display.genes import gene_profile, ribosomes
from tasep.display.graphs import backward_graph, balance, basins, hop_graph
from tasep.display.network import network
from tasep.display.paths import critical_path
from tasep.display.results import plot
from tasep.display.typeset import equation, table

__all__ = [
    "Chart",
    "backward_graph",
    "balance",
    "basins",
    "configurations",
    "critical_path",
    "equation",
    "film",
    "gene_profile",
    "hop_graph",
    "literal",
    "mapping",
    "network",
    "plot",
    "ribosomes",
    "schematic",
    "space_time",
    "table",
]
