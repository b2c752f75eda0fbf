"""Every explorer's widget, driven to every corner of its sliders' ranges."""

import inspect
import io
from itertools import product

import matplotlib
import pytest
import sympy
from matplotlib.image import imread

from tasep import Open, expand, explore, formulas, sensitivity
from tasep.explore import runs

r = sympy.Symbol("r")


def picture(explorer):
    return bytes(explorer.children[1].value)


def corners(explorer):
    """Set each combination of ends, check that a new picture of the same size comes, and yield."""
    pictures, sliders = [], explorer.sliders
    for values in product(*((s.min, s.max) for s in sliders.values())):
        for slider, value in zip(sliders.values(), values, strict=True):
            slider.value = value
        pictures.append(picture(explorer))
        yield dict(zip(sliders, values, strict=True)), explorer.shown
    assert len(set(pictures)) == len(pictures)
    assert len({imread(io.BytesIO(picture)).shape for picture in pictures}) == 1


def agrees(run, model):
    value, error = expand(model, r, 3).evaluate(0.01)
    return run.converged and abs(run.current - value) < 4 * run.current_error + error


def test_slow_site():
    for at, shown in corners(explore.slow_site()):
        run = shown["run"]
        if at["r"] == 1:
            assert run.current == pytest.approx(102 / 402, abs=4 * run.current_error)
        else:
            assert agrees(run, Open(100, {50: r}))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["slow_entry", "two_slow_sites", "bottleneck"])
def test_series_explorers(name):
    for at, shown in corners(getattr(explore, name)()):
        rate, size, order = at.values()
        c, in_the_paper = shown["coefficients"], getattr(formulas, name)(size)
        assert c == expand(shown["model"], r, order).coefficients
        assert c[: len(in_the_paper)] == in_the_paper[:order]
        assert shown["series"] == pytest.approx(sum(float(x) * rate**k for k, x in enumerate(c, 1)))
        assert shown["run"].converged and (rate == 1 or agrees(shown["run"], shown["model"]))


def test_boxes():
    for at, shown in corners(explore.boxes()):
        assert shown["coefficients"] == expand(shown["model"], r, 1).coefficients
        assert list(shown["weights"].values()) == [sympy.Rational(1, at["d"] + 1)] * (at["d"] + 1)


def test_excitations():
    for _, shown in corners(explore.excitations()):
        f1 = expand(shown["model"], r).weights[shown["configuration"]][1]
        assert shown["lambda"] == sum(path.weight for path in shown["paths"]) == f1


def test_two_kinds():
    for at, shown in corners(explore.two_kinds()):
        run, alone = shown["run"], shown["alone"]
        assert run.converged and run.current < alone.current + 4 * (
            run.current_error + alone.current_error
        )
        if at["r1"] < 1:
            assert agrees(alone, Open(200, {110: r, 115: r}))


def exact_current(L, alpha, beta):
    """Z_(L-1) / Z_L of the matrix-product solution, which the package does not use."""
    a, b = 1 / sympy.Rational(str(alpha)), 1 / sympy.Rational(str(beta))

    def Z(n):
        ballots = {p: p * sympy.binomial(2 * n - p, n) / (2 * n - p) for p in range(1, n + 1)}
        return sum(w * sum(a**i * b ** (p - i) for i in range(p + 1)) for p, w in ballots.items())

    return float(Z(L - 1) / Z(L))


@pytest.mark.slow
def test_phases():
    names = ["Coexistence", "Low density", "High density", "Maximal current"]
    for (at, shown), name in zip(corners(explore.phases()), names, strict=True):
        run, exact = shown["run"], exact_current(100, **at)
        assert shown["phase"].startswith(name)
        assert run.converged and run.current == pytest.approx(exact, abs=4 * run.current_error)
        assert shown["limit"] == pytest.approx(exact, rel=0.02)


def test_coexistence_survives_a_sliders_rounding():
    assert explore.phases(0.1 + 0.2, 0.3).shown["phase"].startswith("Coexistence")


def test_critical_path():
    explorer = explore.critical_path(0.3)
    share_of, slider = explorer.shown["sensitivity"].share_of, explorer.sliders["r1"]
    assert share_of(range(558, 564))[0] > 0.8 and share_of([156, 191])[0] < 0.01
    slider.value = 1
    result = explorer.shown["sensitivity"]
    assert result.converged and result.share_of([156, 191])[0] > 0.5


def test_one_run_serves_every_rate_past_the_crossover():
    first, last = (explore.critical_path(r1).shown for r1 in (0.5, 1))
    assert first["sensitivity"].shares is last["sensitivity"].shares
    assert last["sensitivity"].model == last["model"] != first["model"]
    # A run of that very lattice, with other random numbers.
    own = sensitivity(last["model"], seed=2, max_hops=1e8, quiet=True).share_of([156, 191])
    share, error = last["sensitivity"].share_of([156, 191])
    assert abs(share - own[0]) < 4 * (error + own[1])


def test_gene_control():
    explorer = explore.gene_control(0.001)
    # To second order j = alpha - T alpha^2, where T is the time to clear the first ten codons.
    T = sum(1 / explorer.shown["model"].float_rates()[1:11])
    assert explorer.shown["sensitivity"].shares[0] == pytest.approx(1 / (1 + 0.001 * T), abs=0.005)
    explorer.sliders["alpha"].value = 1
    totals = explorer.shown["totals"]
    assert totals["initiation, α"][0] < 0.01 and totals["codons 715 to 750"][0] > 0.6


def test_filling_gene():
    # To first order in alpha, the density is alpha times the dwell time.
    sparse, full = (explore.filling_gene(alpha).shown for alpha in (0.001, 1))
    assert sparse["miss"] < 0.02 and full["miss"] > 0.15
    first_order = 0.001 / sparse["model"].float_rates()[1:]
    assert sparse["run"].density == pytest.approx(first_order, rel=0.1)


def test_a_failed_redraw_says_so_until_the_next_one(monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    explorer = explore.slow_site()
    status, before = explorer.children[0].children[-1], picture(explorer)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(runs, "quick", interrupted)
        explorer.sliders["r"].value = 0.5
    assert status.value == "Not redrawn: interrupted" and picture(explorer) == before
    explorer.sliders["r"].value = 0.6
    assert status.value == "" and picture(explorer) != before


def test_a_users_matplotlib_settings_leave_the_picture_alone():
    with matplotlib.rc_context({"font.family": "monospace", "figure.autolayout": True}):
        styled = picture(explore.boxes())
    assert styled == picture(explore.boxes())


def test_help_shows_the_call_that_users_make():
    signature = inspect.signature(explore.bottleneck)
    assert str(signature).startswith("(r: float = 0.2, l: int = 3, order: int = 2)")
    assert isinstance(explore.boxes(), signature.return_annotation)


def test_a_still_picture_comes_with_the_widget():
    bundle = explore.boxes()._repr_mimebundle_()
    assert set(bundle) == {"application/vnd.jupyter.widget-view+json", "image/png", "text/plain"}


@pytest.mark.parametrize("start", [{"d": 0}, {"d": 2.5}, {"r": 2}, {"r": "x"}, {"order": 9}])
def test_a_start_off_the_slider_is_refused(start):
    with pytest.raises(ValueError, match=f"{next(iter(start))} must be"):
        explore.two_slow_sites(**start)
