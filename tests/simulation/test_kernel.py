"""The random numbers, and the fast kernel against a plain one."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from tasep import Open, Ring, simulate
from tasep.simulation import Replicas, Track, kernel
from tests.simulation.shared import unlimited


def started(track, count):
    """Replicas on seed 3, with every bond at time 0."""
    replicas = Replicas(track, count, np.random.SeedSequence(3), unlimited())
    replicas.start(np.zeros(len(track.waits)))
    return replicas


def exponentials(state, n=kernel.BLOCK):
    bits, E = np.empty(kernel.STREAMS, np.uint64), np.empty(2 * kernel.BLOCK, np.float32)
    kernel.draw_bits(state, bits, n // 2)
    kernel.to_exponentials(bits.view(np.int32), E, n)
    return E[:n].astype(float)


def sample(seed, draws):
    """Exponentials by draw and lane."""
    state = kernel.dice(np.random.SeedSequence(seed)).generators
    return np.array([exponentials(state) for _ in range(draws)])


def test_the_bits_are_numpys_sfc64():
    state = kernel.dice(np.random.SeedSequence(1)).generators
    reference = np.random.SFC64()
    reference.state = {**reference.state, "state": {"state": state[5 :: kernel.STREAMS].copy()}}
    bits = np.empty(kernel.STREAMS, np.uint64)
    for expected in reference.random_raw(100):
        kernel.draw_bits(state, bits, kernel.STREAMS)
        assert bits[5] == expected


def test_the_logarithm_over_its_whole_range():
    words = np.geomspace(1, 2**31, kernel.BLOCK).astype(np.int64) - 1
    E = np.empty(2 * kernel.BLOCK, np.float32)
    kernel.to_exponentials(words.astype(np.int32), E, kernel.BLOCK)
    assert E[: kernel.BLOCK] == pytest.approx(-np.log((words + 0.5) / 2**31), rel=2e-7, abs=1e-7)
    assert E[: kernel.BLOCK].min() >= 0


def test_mean_variance_and_tail():
    E = sample(1, 40_000).ravel()
    assert E.mean() == pytest.approx(1, abs=4 / E.size**0.5)
    assert E.var() == pytest.approx(1, abs=4 * (8 / E.size) ** 0.5)
    for x in 3, 6, 9, 12:
        expected = E.size * np.exp(-x)
        assert (x < E).sum() == pytest.approx(expected, abs=4 * expected**0.5)
    assert stats.kstest(E[:1_000_000], "expon").pvalue > 1e-3


def test_lanes_seeds_and_successive_draws_are_uncorrelated():
    one, other = sample(1, 10_001), sample(2, 10_000)
    columns = np.hstack([one[1:], one[:-1], other])
    z = np.corrcoef(columns.T)[np.triu_indices(columns.shape[1], 1)] * len(columns) ** 0.5
    assert np.abs(z).max() < 5.7  # of 300,000 normal values, exceeded once in 300 samples
    assert z.std() == pytest.approx(1, abs=4 / (2 * z.size) ** 0.5)


def plain_kernel(track, count, laps, seed, blocked):
    """The recursion one hop at a time, in site order, on the fast kernel's random numbers."""
    state, n, l = kernel.dice(seed).generators, len(track.waits), track.footprint
    t, stay = np.zeros((n, count)), np.zeros((n, count))
    for step in range(laps * track.steps):
        if track.N is None:
            stretches = [range(step % (l + 1), n, l + 1)]
        else:
            sites = [step % n + 2 * particle for particle in range(track.N)]
            stretches = [[i for i in sites if i < n], [i - n for i in sites if i >= n]]
        for bonds in stretches:
            hops = [(i, replica) for i in bonds for replica in range(count)]
            for done in range(0, len(hops), kernel.BLOCK):
                block = hops[done : done + kernel.BLOCK]
                E = exponentials(
                    state, -(-len(block) // 32) * 32 if len(block) > 8 else len(block) + 1
                )
                for (i, x), e in zip(block, E, strict=False):
                    behind = t[i - 1, x] if i or track.N else -np.inf
                    ahead = t[(i + l) % n, x] if i + l < n or track.N else -np.inf
                    t[i, x] = max(behind, ahead) + e * track.waits[i]
                    stay[i, x] += t[i, x] - (behind if blocked else max(behind, ahead))
    return t, stay


@pytest.mark.parametrize(("count", "blocked"), [(1, True), (8, True), (8, False)])
@pytest.mark.parametrize(
    "model",
    [
        Open(1, alpha=0.3),
        Open(70, {20: 0.3, 21: 4}, 0.6, 0.8),
        Open(45, {20: 0.3}, footprint=10),
        Open(3, footprint=5),
        Ring(2, 1, {1: 0.2}),
        Ring(21, 10, {3: 0.2}),
        Ring(20, 10, {3: 0.2}),
        Ring(17, 2, {17: 0.2}),
    ],
    ids=repr,
)
def test_the_fast_kernel_equals_the_plain_one(model, count, blocked):
    track, seed = Track.of(model), np.random.SeedSequence(3)
    fast = started(track, count)
    fast.run(6, blocked=blocked)
    stay = fast.stays.sum(axis=0)
    t, plain_stay = plain_kernel(track, count, 6, seed, blocked)
    assert np.array_equal(fast.times[0], t)
    assert stay[-model.L :] == pytest.approx(plain_stay[-model.L :])
    assert fast.budget.hops == 6 * count * track.hops


@pytest.mark.parametrize(
    "model",
    [
        Open(30, {9: 0.3, 20: 0.4}),
        Open(45, {20: 0.3}, footprint=10),
        Ring(17, 5, {3: 0.2}),
        Ring(17, 12, {3: 0.2}),
    ],
    ids=repr,
)
def test_the_path_takes_as_long_as_the_run(model):
    """Its delays add up to the time of its last hop, since every bond starts at time 0."""
    track = Track.of(model)
    replicas = started(track, 8)
    steps = range(20 * track.steps)
    tape = np.empty(replicas.hops_in(steps), np.float32)
    replicas.advance(steps, tape=tape)
    order = slice(None, None, -1 if replicas.mirrored else 1)
    ends, luck = np.arange(8) * 2, np.zeros((len(track.waits), 8))
    kernel.follow(replicas.layout, (0, steps.stop), tape, ends.copy(), luck)
    assert track.waits[order] @ luck == pytest.approx(replicas.times[0, order][ends, range(8)])


@pytest.mark.parametrize("N", [None, 4, 9])
def test_times_in_two_parts_are_the_limit_of_plain_ones(N):
    r, slow, regular = 1e-7, np.zeros(14), np.linspace(0.5, 2, 14)
    slow[[3, 4, 10]], regular[[3, 4, 10]] = (1, 0.5, 1), 0
    times = []
    for track in Track(slow, N, 1, regular), Track(slow / r + regular, N):
        replicas = started(track, 8)
        replicas.run(30)
        times.append(replicas.times)
    (a, b), (plain,) = times
    assert plain - a / r == pytest.approx(b, abs=1e-4)


@pytest.mark.slow
def test_a_processor_without_avx2_gives_the_same_numbers(tmp_path):
    code = "import tasep; print(tasep.simulate(tasep.Open(50, {20: 0.3}), seed=1).current)"
    env = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, check=True)
    assert float(printed.stdout) == simulate(Open(50, {20: 0.3}), seed=1).current
