"""Notebook 09 away from its defaults."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def counts_file(tmp_path):
    """Two genes in a long table. The second has a peak, a zero and a gap."""
    counts = np.random.default_rng(1).poisson(30, 80)
    counts[[39, 60]] = 300, 0
    lines = ["gene,position,count", *(f"first,{i},10" for i in range(1, 41))]
    lines += [f"cost$5,{i},{n}" for i, n in enumerate(counts, 1) if i != 20]
    path = tmp_path / "counts.csv"
    path.write_text("\n".join(lines), "utf-8")
    return path


def test_a_profile_of_ones_own(run_notebook, counts_file):
    options = {"gene_name": "cost$5", "mean_density": 0.01, "mean_dwell": 0.1, "footprint": 5}
    out = run_notebook("09", profile_file=counts_file, rtol=0.01, **options)
    curves = pd.read_csv(out / "profiles_fit.csv").set_index(["panel", "curve", "x"]).y
    curves = curves.sort_index()
    assert curves["a", "filled"].index.tolist() == [20] and 61 in curves["a", "unfit"].index
    assert curves["b", "fitted"].idxmax() == 40 and 0.7 < curves["b", "fitted"].max() < 1.1


def test_faulty_parameters_are_named(refusal, tmp_path):
    counts_file = tmp_path / "counts.csv"
    counts_file.write_text("count\n12\n30\n7\n", "utf-8")
    assert "mean_density" in refusal("09", profile_file=counts_file)
    assert "gene_name" in refusal("09", profile_file=counts_file, gene_name="third")
    assert "profile_file" in refusal("09", mean_density=0.02)
    assert "depth" in refusal("09", depth=-1)
