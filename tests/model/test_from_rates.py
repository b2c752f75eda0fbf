"""`from_rates` reads the rates of any ordered container, and never its labels."""

import numpy as np
import pandas
import pytest

from tasep import Open, Ring

RATES = [2.5, 0.5, 4.0]
TABLE = pandas.DataFrame({1: RATES, 2: RATES})
makers = pytest.mark.parametrize(
    "make", [Open.from_rates, lambda rates: Ring.from_rates(rates, 1)], ids=["open", "ring"]
)


def test_a_ring_from_rates():
    assert Ring.from_rates([1, "1/2", 3], N=2) == Ring(3, 2, {2: "1/2", 3: 3})


@makers
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "container",
    [
        tuple,
        iter,
        np.array,
        pandas.Series,
        lambda rates: pandas.Series(rates, ["ATG", "AAA", "AAA"]),
        lambda rates: dict(enumerate(rates, 1)).values(),
    ],
)
def test_ordered_containers(make, container):
    assert make(container(RATES)) == make(RATES)


@makers
@pytest.mark.parametrize(
    ("rates", "remedy"),
    [
        (TABLE, "Choose the column"),
        (TABLE[[1]], "Choose the column"),
        (TABLE.to_numpy(), r"shape is \(3, 2\)"),
        (np.array(0.5), "shape"),
        (set(RATES), "in order"),
        ({1: 0.5, 2: 0.5}.keys(), "in order"),
        ({1: 0.5, 2: 0.5}.items(), "in order"),
        ({1: 0.5, 2: 0.5}, "rates="),
        (bytearray(b"12"), "read_rates"),
        ([[1, 0.5], [2, 0.5]], "site 1 must be a positive number"),
        (np.ma.masked_less(RATES, 1), "site 2"),
        (pandas.Series([1, None], dtype="Float64"), "site 2"),
    ],
)
def test_other_containers_are_refused(make, rates, remedy):
    with pytest.raises(ValueError, match=remedy):
        make(rates)


@makers
@pytest.mark.parametrize(
    "rates",
    [pandas.Series(RATES).sort_values(), pandas.Series({3: 0.1, 7: 0.2}), {2: 5, 1: 6}.values()],
)
def test_labels_that_may_be_sites_warn(make, rates):
    with pytest.warns(UserWarning, match="ignores labels"):
        assert make(rates) == make(list(rates))


@pytest.mark.parametrize("model", [Open(3), Ring(3, 1)], ids=str)
@pytest.mark.parametrize("C", [(0, 1), (0, 1, 0, 0), (0, 2, 0), "010"])
def test_only_configurations_hop(model, C):
    for use in model.hops, model.text:
        with pytest.raises(ValueError, match="each of the 3 sites"):
            list(use(C))
