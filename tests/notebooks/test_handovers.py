"""The runs that scripts/handovers.py stores for notebook 08."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(Path(__file__).parents[2] / "scripts" / "handovers.py")


@pytest.mark.parametrize(
    ("name", "group"), [("figure7", "type 1"), ("figure7", "type 2"), ("lacz", "codons 715 to 750")]
)
def test_the_stored_runs_have_points_inside_the_handover(script, name, group):
    table = pd.read_csv(script["DATA"] / f"handover_{name}.csv")
    shares = table.share[table.group == group]
    fraction = shares / shares.max()
    assert fraction.min() < 0.1
    assert fraction.between(0.1, 0.9).sum() >= 3


@pytest.mark.parametrize(
    ("name", "rate"), [("lacz", 0.041), pytest.param("figure7", 0.35, marks=pytest.mark.slow)]
)
def test_a_short_run_repeats_a_stored_one(script, name, rate):
    groups = script[f"{name.upper()}_GROUPS"]
    anew = script["shares_against"]([rate], script[name], groups, atol=0.025)  # with another seed
    table = pd.read_csv(script["DATA"] / f"handover_{name}.csv")
    stored = table[table.rate == rate].reset_index()
    assert anew.group.tolist() == stored.group.tolist()
    assert (abs(anew.share - stored.share) < 4 * np.hypot(anew.error, stored.error)).all()
