"""Notebook 06, once away from its defaults, where its own asserts run too."""

import numpy as np
import pandas


def test_beyond_the_paper_with_one_live_term(run_notebook):
    out = run_notebook("06", terms=1, rtol=0.02, seed=0)
    table = pandas.read_csv(out / "beyond_unequal_rates.csv")
    neighbours = table[(table.panel == "a") & (table.curve == "d = 1")]
    assert len(neighbours)
    assert np.allclose(neighbours.y, 1 / (neighbours.x + 1))  # 1 - c1


def test_an_invalid_parameter_is_named(refusal):
    assert ": terms " in refusal("06", terms=19)
