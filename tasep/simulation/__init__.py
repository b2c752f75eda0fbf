"""Monte Carlo simulation by the last-passage recursion. docs/simulation.md has the method."""

from tasep.simulation.history import trajectory
from tasep.simulation.run import NotConverged, simulate
from tasep.simulation.sweeps import sweep

__all__ = ["NotConverged", "simulate", "sweep", "trajectory"]
