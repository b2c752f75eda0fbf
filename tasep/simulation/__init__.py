"""Monte Carlo simulation by the last-passage recursion, which is exact in continuous time.

Read `kernel` (the recursion), `replicas` (copies of a lattice that follow it), `warm_up` (how long
they take to forget their start), `batches` (means and errors) and `driver` (when to stop). Each of
`run`, `critical_path` and `series` gives the driver something to measure. `trajectories` follows
single histories instead, with `hopping` and `steady_starts`.

The rest of the package imports only from this file.
"""

# The names that are not in __all__ are for the rest of the package.
# ruff: noqa: F401
from tasep.simulation.budget import Budget, NotConverged
from tasep.simulation.critical_path import Sensitivity, sensitivity
from tasep.simulation.replicas import Replicas, Track, Vector
from tasep.simulation.run import Run, simulate, sweep
from tasep.simulation.seeds import Seed, as_seed, seed_for
from tasep.simulation.series import simulate_series
from tasep.simulation.trajectories import Trajectory, hop_times, trajectory

__all__ = [
    "NotConverged",
    "hop_times",
    "sensitivity",
    "simulate",
    "simulate_series",
    "sweep",
    "trajectory",
]
