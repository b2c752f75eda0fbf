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

    @given(seed=st.integers(min_value=0))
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


@pytest.mark.parametrize(
    ("layout", "seeds"),
    [
        ("mean densities", [8109, 8578, 8670, 9183, 9265, 11633, 13584]),
        ("profiles, a row for each gene", [9831, 10319, 11267, 13748, 20541]),
        ("profiles, three lines a gene", [10617]),
        ("profiles, other layouts", [9195]),
    ],
)
def test_the_rare_files_that_are_easiest_to_misread(folder, layout, seeds):
    for seed in seeds:
        verdicts = judge.judge(write(layout, seed), folder)
        assert verdicts[-1].outcome in (judge.RIGHT, judge.REFUSED), seed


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
