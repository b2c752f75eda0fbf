"""Lattices of every kind that are small enough for `solve`."""

from tasep import Open, Ring

SMALL = [
    Open(1, alpha=0.3),
    Open(7, {2: 0.3, 5: 0.3}, 0.8, 2.0),
    Open(9, {4: 0.3}, footprint=3),
    Ring(7, 2, {2: 0.3, 3: 2.0}),
    Ring(7, 5, {2: 0.3, 3: 2.0}),
]
