"""What is left of a budget."""

import pytest

from tasep._support.progress import progress_bar
from tasep.simulation import Budget, budget


def test_the_hops_left_are_those_not_yet_spent():
    hops = Budget(1000, None, progress_bar("", None, ""))
    assert hops.hops_left == 1000
    hops.spend(300)
    assert hops.hops_left == pytest.approx(700)


def test_the_seconds_left_buy_hops_at_the_speed_so_far(monkeypatch):
    seconds = Budget(None, 10, progress_bar("", None, ""))
    monkeypatch.setattr(budget.time, "monotonic", lambda: 100)
    seconds.spend(300)
    monkeypatch.setattr(budget.time, "monotonic", lambda: 102)
    assert seconds.hops_left == pytest.approx(1200)
