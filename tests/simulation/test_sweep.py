"""`sweep`, and the table of its runs."""

from dataclasses import replace

import numpy as np
import pytest
import sympy

from tasep import Open, Ring, simulate, sweep
from tasep.simulation import NotConverged
from tests.simulation.shared import SMALL

r = sympy.Symbol("r")
MEASURED = ["current", "current_error", "hops", "seed", "converged"]


def quick_sweep(models):
    return sweep(models, 0.1, seed=1, density=False, workers=1)


@pytest.mark.parametrize(
    ("models", "varying"),
    [
        (
            [Open(4, alpha=alpha, beta=beta) for alpha in (0.2, 0.4) for beta in (0.3, 1)],
            {"alpha": [0.2, 0.2, 0.4, 0.4], "beta": [0.3, 1, 0.3, 1]},
        ),
        ([Open(4, alpha=x, beta=x) for x in (0.2, 0.4)], {"alpha": [0.2, 0.4], "beta": [0.2, 0.4]}),
        ([Ring(5, N, {2: 0.5}) for N in (0, 2)], {"N": [0, 2]}),
        ([Ring(5, 2, {5: rate}) for rate in ("1/2", 1)], {"p5": [0.5, 1]}),
        ([Open(4, footprint=footprint) for footprint in (1, 2)], {"footprint": [1, 2]}),
        ([Open(L, {L // 2: 0.5}, beta=0.7) for L in (4, 6)], {"L": [4, 6]}),
        ([Open(4, {2: 0.5}), Open(6, {3: 0.2})], {"L": [4, 6], "slowest_rate": [0.5, 0.2]}),
        ([Open(4), Ring(4, 2)], {"N": [np.nan, 2], "alpha": [1, np.nan], "beta": [1, np.nan]}),
        ([Open(4), Open(4)], {}),
    ],
)
def test_the_table_ends_with_a_column_for_each_thing_that_varies(models, varying):
    table = quick_sweep(models).table()
    assert list(table.columns) == [*MEASURED, *varying]
    for name, values in varying.items():
        assert np.array_equal(table[name], values, equal_nan=True)


def test_named_values_take_the_place_of_those_columns():
    runs = quick_sweep([Ring(5, 1), Ring(5, 2)])
    assert runs.table().N.dtype.kind == "i"
    assert list(runs.table(density=[0.2, 0.4]).columns) == ["density", *MEASURED]


def test_runs_without_a_model_still_have_a_table():
    runs = quick_sweep([Ring(5, 1), Ring(5, 2)])
    runs[0] = replace(runs[0], model=None)
    assert list(runs.table().columns) == MEASURED


def test_a_sweep_names_the_runs_that_did_not_converge_at_the_callers_line():
    with pytest.warns(NotConverged, match=r"positions \[1\].*--rtol") as caught:
        runs = sweep([Open(2), Open(900)], seed=1, max_hops=1e6, workers=1)
    assert [warning.filename for warning in caught] == [__file__]
    assert runs[0].current == simulate(runs[0].model, seed=runs[0].seed).current


@pytest.mark.slow
@pytest.mark.parametrize("density", [True, False])
def test_a_sweep_does_not_depend_on_its_workers(density):
    alone = sweep(SMALL, 3e-3, seed=1, density=density, workers=1)
    shared = sweep(iter(SMALL), 3e-3, seed=1, density=density, workers=2)
    assert alone.table().equals(shared.table()) and len(set(alone.table().seed)) == len(SMALL)
    assert alone[2].current == simulate(SMALL[2], 3e-3, alone[2].seed, density=density).current
    assert sweep([]).table().empty


@pytest.mark.slow
def test_a_sweep_on_a_dask_cluster(cluster):
    from distributed import get_task_stream

    with cluster.get_client() as client, get_task_stream(client) as stream:
        remote = sweep(SMALL, seed=1, client=client)
    assert stream.data
    assert remote.table().equals(sweep(SMALL, seed=1, workers=1).table())


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: sweep(Open(5)), "list of models"),
        (lambda: sweep([Open(5), Open(5, {2: r})]), "symbol r is left"),
        (lambda: sweep([Open(5)], workers=0), "workers"),
        (lambda: sweep([Open(5)], client="cluster"), "Client"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
