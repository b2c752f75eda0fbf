"""What an explorer is: sliders, and a function from their values to a view."""

import inspect
import numbers
from collections.abc import Callable
from dataclasses import dataclass

from tasep.explore.layout import View


@dataclass(frozen=True)
class Slider:
    """A range: of whole numbers if `low` is one, else in steps of 0.01, or of a tenth of a
    decade if `log`."""

    low: float
    high: float
    log: bool = False

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int)

    def check(self, name: str, value: float) -> None:
        """Refuse a value that is off the slider."""
        kind = numbers.Integral if self.whole else numbers.Real
        if not isinstance(value, kind) or not self.low <= value <= self.high:
            raise ValueError(
                f"This explorer's {name} must be a {'whole ' * self.whole}number "
                f"from {self.low} to {self.high}, not {value!r}."
            )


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
        start = {}
        for name, slider in self.sliders.items():
            value = call.arguments[name]
            slider.check(name, value)
            start[name] = int(value) if slider.whole else float(value)
        return start


DEFINITIONS: dict[str, Definition] = {}  # by name; the decorator `explorer` fills it
