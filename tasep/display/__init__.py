"""Pictures and typeset results for the notebooks. Draws what it is given; computes nothing."""

from tasep.display.chart import Chart, literal
from tasep.display.diagrams import backward_graph, configurations, mapping, schematic
from tasep.display.genes import gene_profile
from tasep.display.typeset import equation, table

__all__ = [
    "Chart",
    "backward_graph",
    "configurations",
    "equation",
    "gene_profile",
    "literal",
    "mapping",
    "schematic",
    "table",
]
