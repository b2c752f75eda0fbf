"""What every explorer shares: sliders that redraw one picture in place."""

import io
import numbers
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets
import numpy as np

from tasep.display import Chart
from tasep.display.chart import Panel
from tasep.model import Lattice
from tasep.simulation.replicas import Track
from tasep.simulation.run import Request, Run, run_track

SEED = 1  # one seed for every run, so that curves move smoothly
WIDTH, HEIGHT, DPI = 8.0, 4.4, 110
RATES = np.linspace(0.1, 1, 10)  # where the curves are simulated


class Explorer(ipywidgets.VBox):
    """`sliders` holds the sliders by name, and `shown` the numbers behind the picture."""

    def __init__(self, chart: Chart, draw: Callable[..., dict], **sliders: Any) -> None:
        self.sliders, self.shown = sliders, {}  # type: dict[str, Any], dict[str, Any]
        self._chart, self._draw = chart, draw
        size = ipywidgets.Layout(width="100%", max_width=f"{WIDTH * DPI:.0f}px", margin="0")
        self._image = ipywidgets.Image(format="png", layout=size)
        for name, control in sliders.items():
            control.description = name
            control.observe(self._redraw, "value")
        row = ipywidgets.HBox(list(sliders.values()), layout={"flex_flow": "row wrap"})
        super().__init__([row, self._image])
        self._redraw()

    def _redraw(self, _: object = None) -> None:
        for panel in self._chart:
            panel.clear()
        self.shown = self._draw(**{name: control.value for name, control in self.sliders.items()})
        picture = io.BytesIO()
        self._chart.figure.savefig(picture, format="png", dpi=DPI, pil_kwargs={"compress_level": 3})
        self._image.value = picture.getvalue()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        # The still picture is for readers without a kernel.
        still = {"image/png": bytes(self._image.value), "text/plain": repr(self)}
        return {**super()._repr_mimebundle_(**options), **still}

    def __repr__(self) -> str:
        return f"<explorer: run this cell for the sliders {', '.join(self.sliders)}>"


def slider(name: str, value: float, low: float, high: float) -> Any:
    """A slider over whole numbers if `low` is one, and otherwise in steps of 0.01."""
    whole = isinstance(low, int)
    if (
        not isinstance(value, numbers.Integral if whole else numbers.Real)
        or not low <= value <= high
    ):
        kind = "whole number" if whole else "number"
        raise ValueError(
            f"This explorer's {name} must be a {kind} from {low} to {high}, not {value!r}."
        )
    look = {"continuous_update": False, "style": {"description_width": "initial"}}
    look["layout"] = {"width": "250px"}
    if whole:
        return ipywidgets.IntSlider(int(value), min=low, max=high, **look)
    return ipywidgets.FloatSlider(float(value), min=low, max=high, step=0.01, **look)


def board(*places: tuple[float, float, float, float]) -> Chart:
    """A chart with a panel at each (left, bottom, width, height). Fixed, so that nothing jumps."""
    chart = Chart(len(places), width=WIDTH, height=HEIGHT)
    chart.figure.set_layout_engine("none")
    for panel, place in zip(chart, places, strict=True):
        panel.ax.set_position(place)
    return chart


def blank(panel: Panel, x: Iterable[float], y: Iterable[float]) -> Any:
    """The panel's Axes, with these limits and no frame."""
    panel.ax.set(xlim=tuple(x), ylim=tuple(y))
    panel.ax.set_axis_off()
    return panel.ax


def quick(model: Lattice, density: bool = False) -> Run:
    """A simulation short enough for a slider."""
    return run_track(Track.of(model), Request(4e-3, density, max_hops=3e8), SEED)


def current_text(run: Run) -> str:
    """A simulated current with its error."""
    return f"{run.current:.5f} ± {run.current_error:.5f}" + " (not converged)" * (not run.converged)
