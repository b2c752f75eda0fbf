"""An explorer: sliders, a function from their values to a view, and the widget that joins them."""

import base64
import functools
import html
import inspect
import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec

import ipywidgets
from IPython.core.getipython import get_ipython
from IPython.display import display

from tasep.explore.layout import View
from tasep.explore.paint import PNG_WIDTH, Painter

P = ParamSpec("P")

# These rules are part of the widget, so they are not saved with the notebook. They dim the picture
# during a redraw. They also hide the still picture if the widget has a kernel, and else the widget.
LIVE_STYLE = """<style>
.tasep-explorer.tasep-busy img {{ opacity: 0.4; transition: opacity 0.15s 0.15s }}
body:has(.tasep-{id}:not(.jupyter-widgets-disconnected)) .tasep-still-{id} {{ display: none }}
body:has(.tasep-still-{id}) .tasep-{id}.jupyter-widgets-disconnected {{ display: none }}
</style>"""
# The still picture is saved with the notebook. Its rule hides the error message that JupyterLab
# shows in place of a widget whose kernel is gone.
STILL = """<style>
.jp-OutputArea-child:has(+ * .tasep-still) .jp-OutputArea-output.jupyter-widgets:not(:has(*)) {{
  display: none
}}
</style>
<div class="tasep-still tasep-still-{id}">
<p><b>{advice}</b></p><img src="data:image/png;base64,{png}" alt="{caption}" width="{width}">
</div>"""
ADVICE = "This is a still picture. To move {}, choose Run ▸ Run All Cells in JupyterLab."


@dataclass(frozen=True)
class Slider:
    """The range of a slider.

    If `low` is an int, the slider takes whole numbers. Otherwise it moves in steps of 0.01, or
    with `log` in steps of a tenth of a decade.
    """

    low: float
    high: float
    log: bool = False

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int)

    def checked(self, name: str, value: float) -> float:
        """`value` as a plain number, if it is on the slider."""
        kind = numbers.Integral if self.whole else numbers.Real
        if not isinstance(value, kind) or not self.low <= value <= self.high:
            wanted = "a whole number" if self.whole else "a number"
            raise ValueError(
                f"This explorer's {name} must be {wanted} "
                f"from {self.low} to {self.high}, not {value!r}."
            )
        return int(value) if self.whole else float(value)


RATE = Slider(0.01, 1)


@dataclass(frozen=True)
class Definition:
    """An explorer, from which both the notebook's widget and the website's copy are made."""

    view: Callable[..., View]
    sliders: dict[str, Slider]

    def start(self, *args: object, **kwargs: object) -> dict[str, float]:
        """The sliders' values for a call with these arguments, checked."""
        call = inspect.signature(self.view).bind(*args, **kwargs)
        call.apply_defaults()
        return {
            name: slider.checked(name, call.arguments[name])
            for name, slider in self.sliders.items()
        }


DEFINITIONS: dict[str, Definition] = {}  # by name; the decorator `explorer` fills it


def explorer(**sliders: Slider) -> Callable[[Callable[P, View]], Callable[P, "Explorer"]]:
    """A decorator for a function that returns a `View`. Give it a slider for each argument.

    The decorated function takes the same arguments, and opens an `Explorer` that starts there.
    """

    def define(view: Callable[P, View]) -> Callable[P, Explorer]:
        definition = Definition(view, sliders)
        DEFINITIONS[view.__name__] = definition

        @functools.wraps(view)
        def open_explorer(*args: P.args, **kwargs: P.kwargs) -> Explorer:
            return Explorer(definition, definition.start(*args, **kwargs))

        signature = inspect.signature(view).replace(return_annotation=Explorer)
        vars(open_explorer)["__signature__"] = signature  # for help() and the API reference
        return open_explorer

    return define


class Explorer(ipywidgets.VBox):
    """A picture with sliders, which redraws when a slider is let go.

    Run by a person, its cell gets two outputs: the widget, and a still picture that is hidden while
    the widget lives. A batch run gets one output.
    """

    shown: dict[str, Any]
    """The `model`, and the other numbers behind the picture."""

    def __init__(self, definition: Definition, start: dict[str, float]) -> None:
        self._definition, self._painter = definition, Painter()
        self.sliders = {
            name: _control(name, slider, start[name]) for name, slider in definition.sliders.items()
        }
        """The sliders by name. Setting the `value` of one redraws the picture."""
        self._advice = ADVICE.format(", ".join(self.sliders))

        self._status = ipywidgets.Label(layout={"min_width": "90px"})
        size = {"width": "100%", "max_width": f"{PNG_WIDTH}px", "margin": "0"}
        self._image = ipywidgets.Image(layout=size)
        row = ipywidgets.HBox([*self.sliders.values(), self._status])
        row.layout.flex_flow = "row wrap"
        rules = ipywidgets.HTML(layout={"display": "none"})
        super().__init__([row, self._image, rules])

        # The widget's id exists only from here on.
        rules.value = LIVE_STYLE.format(id=self.model_id)
        self.add_class("tasep-explorer").add_class(f"tasep-{self.model_id}")

        self._draw()
        for control in self.sliders.values():
            control.observe(self._redraw, "value")

    def _draw(self) -> None:
        """Compute and paint the view at the sliders' present values."""
        values = {name: control.value for name, control in self.sliders.items()}
        view = self._definition.view(**values)
        self._image.value = self._painter.png(view)
        self._values, self._view, self.shown = values, view, view.shown

    def _redraw(self, _: object) -> None:
        """Follow a slider's move. The old picture is dimmed until the new one is ready."""
        self._status.value = "computing…"
        self.add_class("tasep-busy")
        try:
            self._draw()
        except (
            BaseException
        ) as error:  # the old picture no longer fits the sliders, so it stays dim
            self._status.value = f"Not redrawn: {str(error) or 'interrupted'}"
            raise
        self.remove_class("tasep-busy")
        self._status.value = ""

    def _ipython_display_(self) -> None:
        """IPython calls this to show the explorer under its cell."""
        if not _someone_is_there():
            # The website reads from the metadata which explorer belongs here, and where it starts.
            about = {"name": self._definition.view.__name__, "start": self._values}
            display(self._repr_mimebundle_(), raw=True, metadata={"explorer": about})
            return

        # These are two outputs, since within one JupyterLab would not fall back from a widget
        # whose kernel is gone to the picture.
        display(super()._repr_mimebundle_(), raw=True)
        still = STILL.format(
            id=self.model_id,
            advice=self._advice,
            png=base64.b64encode(self._image.value).decode(),
            caption=html.escape(self._view.caption),
            width=PNG_WIDTH,
        )
        display({"text/html": still}, raw=True)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The widget and a still picture in one output, for viewers that have no kernel."""
        still = self._painter.png(self._view, heading=self._advice)
        return {**super()._repr_mimebundle_(**options), "image/png": still}

    def __repr__(self) -> str:
        return f"<explorer: run this cell for the sliders {', '.join(self.sliders)}>"


def _someone_is_there() -> bool:
    """Whether the cell was run from a front end that can ask for input, unlike a batch run."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    if not hasattr(kernel, "get_parent"):
        return False
    request = kernel.get_parent()  # the message that asked for this cell to be run
    return bool(request.get("content", {}).get("allow_stdin"))


def _control(name: str, slider: Slider, value: float) -> Any:
    """The ipywidgets slider for this range, set to `value`. It reports only when let go."""
    look = {
        "description": name,
        "continuous_update": False,
        "style": {"description_width": "initial"},
        "layout": {"width": "250px"},
    }
    if slider.whole:
        return ipywidgets.IntSlider(value, min=slider.low, max=slider.high, **look)
    if slider.log:
        low, high = math.log10(slider.low), math.log10(slider.high)
        return ipywidgets.FloatLogSlider(value, min=low, max=high, step=0.1, **look)
    return ipywidgets.FloatSlider(value, min=slider.low, max=slider.high, step=0.01, **look)
