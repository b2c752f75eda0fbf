"""Rates from a density profile. docs/inference.md has the method."""

from tasep.inference.fitting import infer
from tasep.inference.pooling import pool
from tasep.inference.result import Fit

__all__ = ["Fit", "infer", "pool"]
