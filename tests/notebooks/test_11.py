"""Notebook 11 away from its defaults, and its explorer."""

import pandas as pd
import pytest

from tasep import explore


def test_a_stall_at_codon_200_of_lacZ(run_notebook):
    out = run_notebook("11", stall=200, rtol=0.005)
    left = pd.read_csv(out / "long_stall.csv").query("panel == 'a'")
    estimate = left[left.curve == "1/(1/r+T)"]
    assert (1 / estimate.y - 1 / estimate.x).to_numpy() == pytest.approx(50.0, abs=0.05)
    (run,) = left.query("curve == 'α = 1' and x == 0.01").itertuples()
    assert run.y == pytest.approx(1 / 150, abs=4 * run.y_error)


def test_another_gene_and_point_particles(run_notebook):
    out = run_notebook("11", gene_name="lacA", footprint=1, alpha=0.02, rtol=0.01, seed=2)
    staircase = pd.read_csv(out / "long_staircase.csv").query("panel == 'a'")
    assert list(staircase.y) == pytest.approx([1 / 2, 2 / 3, 3 / 4])


@pytest.mark.parametrize("stall", [10, 1015])
def test_a_stall_too_near_an_end_is_refused(refusal, stall):
    line = refusal("11", stall=stall)
    assert "stall must be 0, or a codon from 11 to 1014" in line


@pytest.mark.parametrize(
    ("d", "footprint", "c1"), [(1, 1, 1 / 2), (21, 1, 21 / 22), (10, 10, 1 / 2), (21, 10, 3 / 4)]
)
def test_the_explorer(d, footprint, c1):
    shown = explore.long_particles(0.01, d, footprint).shown
    run = shown["run"]
    assert float(shown["coefficients"][0]) == pytest.approx(c1)
    assert run.current == pytest.approx(shown["estimate"], abs=4 * run.current_error)
