"""Seeds: the one that a user gives, and those that follow from it for many runs."""

import secrets

import numpy as np

from tasep.model import as_integer


def as_seed(seed: int | None) -> int:
    """The seed given, or a fresh one."""
    return secrets.randbits(32) if seed is None else as_integer(seed, "seed", 0)


def seed_for(seed: int, position: int) -> int:
    """The seed of one run among many. It has 48 bits, so that a spreadsheet keeps every digit."""
    sequence = np.random.SeedSequence(seed, spawn_key=[position])
    (bits,) = sequence.generate_state(1, np.uint64)
    return int(bits) >> 16
