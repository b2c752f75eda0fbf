import numpy as np
import pytest
import sympy

from tasep import Open, simulate
from tasep.display import gene_profile, ribosomes
from tasep.display.diagrams import network
from tasep.display.passage import critical_path


def profile(rates):
    return gene_profile("gene", rates, simulate(Open.from_rates(rates), 0.1, seed=1))


def test_the_profile_shades_the_longest_time_and_not_the_lowest_mean_rate():
    rates = np.ones(120)
    rates[10:31], rates[70:91:10] = 0.5, 0.05
    above, below = profile(rates)
    assert above.ax.lines[0].get_ydata() == pytest.approx(1 / rates)
    for panel in above, below:
        (band,) = panel.ax.patches
        assert (band.get_x(), band.get_width()) == (70.5, 21)


@pytest.mark.parametrize("length", [1, 100])
def test_a_uniform_lattice_has_no_slowest_stretch(length):
    chart = profile([2.0] * length)
    assert not chart[0].ax.patches and chart.png()


def test_the_sketch_shows_who_can_move():
    texts = [text.get_text() for text in ribosomes(Open(12, footprint=3), [3, 6, 10])[0].ax.texts]
    assert texts.count("held up") == 1 and {"$p_{6}$", "$p_{10}$"} <= set(texts)
    assert r"$\alpha$" not in texts


def test_the_path_runs_down_each_delay_and_across_to_the_next():
    t = np.array([[0, 0, 0], [1, 3, 0], [4, 6, 0.0]])
    (panel,) = critical_path([("", t, [(1, 0), (1, 1), (2, 0), (2, 1)], [])])
    (line,) = (line for line in panel.ax.lines if line.get_label() == "critical path")
    corners = [[0, 0], [0, 1], [1, 1], [1, 3], [0, 3], [0, 4], [1, 4], [1, 6]]
    assert line.get_xydata().tolist() == corners


def test_a_network_labels_each_link_with_its_rate():
    links = {("in", 1): sympy.Symbol("r"), (1, "out"): 7}
    (panel,) = network(links, {"in": (0, 0), 1: (1, 0), "out": (2, 0)})
    assert {text.get_text() for text in panel.ax.texts} == {"", "in", "1", "out", "r", "7"}
