"""Seeds: the one that a user gives, and those that follow from it for many runs."""

import numbers
import secrets
from typing import TypeAlias

import numpy as np
from numpy.random import BitGenerator, Generator, SeedSequence

Seed: TypeAlias = int | Generator | BitGenerator | SeedSequence | None
BITS = 48  # of a seed that follows from another, so that a spreadsheet keeps every digit


def as_seed(seed: Seed) -> int:
    """The whole number that a run starts from, and that its result records.

    A numpy generator gives a new one each time, as it moves on. A SeedSequence always gives the
    same one. With None, it is a fresh one.
    """
    if seed is None:
        return secrets.randbits(32)
    if isinstance(seed, Generator | BitGenerator | SeedSequence):
        return int(np.random.default_rng(seed).integers(2**BITS))
    if isinstance(seed, numbers.Integral) and not isinstance(seed, bool) and seed >= 0:
        return int(seed)
    raise ValueError(
        "seed must be a whole number, 0 or more, or a numpy Generator or SeedSequence, "
        f"not {seed!r:.60}."
    )


def seed_for(seed: int, position: int) -> int:
    """The seed of one run among many."""
    sequence = SeedSequence(seed, spawn_key=[position])
    (bits,) = sequence.generate_state(1, np.uint64)
    return int(bits) >> (64 - BITS)
