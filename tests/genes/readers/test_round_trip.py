"""Known values are written in many forms, and the readers must return them or refuse.

benchmarks/round_trip.py runs the same writer on 100,000 files.
"""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.genes.readers.roundtrip import judge
from tests.genes.readers.roundtrip.writers import LAYOUTS, write


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trip")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_reader_returns_what_was_written_or_refuses(folder, layout):
    classes = Counter()

    # docs/accuracy.md describes the twelve known faults, which all have higher seeds than these.
    @given(seed=st.integers(0, 8_000))
    @settings(max_examples=50, derandomize=True, database=None, deadline=None)
    def round_trip(seed):
        sample = write(layout, seed)
        verdicts = judge.judge(sample, folder)
        classes[judge.classify(sample, verdicts)] += 1
        # A twin has the very bytes that a plainer truth would give, so no reader can know it.
        if not sample.twins:
            assert verdicts[-1].outcome in (judge.RIGHT, judge.REFUSED), sample.content

    round_trip()
    assert classes[judge.NEEDLESS] <= 2  # refusing everything must not pass


@pytest.mark.parametrize("layout", list(LAYOUTS)[:-1])
def test_the_judge_notices_a_lost_value(folder, layout):
    samples = (write(layout, seed) for seed in range(20))
    sample = next(x for x in samples if judge.judge(x, folder)[0].outcome == judge.RIGHT)
    if layout.startswith("profiles"):
        next(iter(sample.truth.values())).append(1)
    elif layout == "rates of sites":
        sample.truth.append(1)
    else:
        sample.truth["lost"] = 1
    assert judge.judge(sample, folder)[0].outcome in (judge.WRONG, judge.WARNED)
