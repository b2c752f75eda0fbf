"""Every view of every explorer, as script files, which a page can load from file:// too."""

import json
import math
from collections.abc import Hashable, Iterable
from itertools import product
from pathlib import Path
from typing import Any

import joblib

from tasep._support.files import replacing
from tasep._support.parallel import process_pool
from tasep._support.progress import progress_bar
from tasep.explore.layout import WIDTH
from tasep.explore.widget import DEFINITIONS, Slider
from website.explorers.svg import element

HERE = Path(__file__).parent
RATE_STEP = 0.05  # between the stops of a linear slider
LOG_STEPS = 10  # stops in a decade of a logarithmic slider


def write_assets(
    folder: str | Path, names: Iterable[str] | None = None, workers: int = -1, coarse: bool = False
) -> None:
    """Write `explorers.js`, `explorers.css` and a data file `NAME.js` for each explorer.

    `names` picks some of the explorers, and `workers` is the number of processes: -1 for one a
    core. With `coarse` a slider stops only at its ends and its default, which takes seconds.
    """
    names = list(DEFINITIONS if names is None else names)
    if unknown := set(names) - set(DEFINITIONS):
        raise ValueError(f"No explorer is named {min(unknown)!r}: try {', '.join(DEFINITIONS)}.")

    pool = process_pool(workers)
    files = {name: (HERE / name).read_text("utf-8") for name in ("explorers.js", "explorers.css")}
    with progress_bar("explorers", len(names), " explorers") as bar:
        tasks = (joblib.delayed(_script)(name, coarse) for name in names)
        for name, script in pool(tasks):
            files[f"{name}.js"] = script
            bar.update()

    for name, text in files.items():
        with replacing(Path(folder, name)) as draft:
            draft.write_text(text, encoding="utf-8")


def stops(slider: Slider, default: float, coarse: bool = False) -> list[float]:
    """The values that a slider takes on the site. Its ends and its default are among them."""
    values = {slider.low, default, slider.high}
    if not coarse:
        values.update(value for value in _steps(slider) if value > slider.low)
    return sorted(values)


def _steps(slider: Slider) -> list[float]:
    """Round values below the slider's upper end, evenly spaced on its scale."""
    if slider.whole:
        return list(range(int(slider.low), int(slider.high)))

    if slider.log:
        decades = math.log10(slider.high / slider.low)
        exponents = [i / LOG_STEPS for i in range(round(LOG_STEPS * decades))]
        values = [slider.low * 10**exponent for exponent in exponents]
        return [float(f"{value:.2g}") for value in values]

    count = round(slider.high / RATE_STEP)
    return [round(RATE_STEP * i, 2) for i in range(count)]


def _script(name: str, coarse: bool) -> tuple[str, str]:
    """The explorer's name, and a script that stores its views in `window.tasepExplorers`."""
    data = json.dumps(_views(name, coarse), separators=(",", ":"))  # ASCII, for any page's charset
    return name, f"(window.tasepExplorers ??= {{}}).{name} = {data};\n"


def _views(name: str, coarse: bool) -> dict[str, Any]:
    """The explorer's data, with a view for each combination of stops. The last slider runs fastest.

    Views have much in common, so each distinct shape and tile is stored once. A view lists the
    numbers of its tiles, and a tile the numbers of its shapes.
    """
    definition = DEFINITIONS[name]
    defaults = definition.start()
    grid = {key: stops(slider, defaults[key], coarse) for key, slider in definition.sliders.items()}

    shapes: dict[str, int] = {}
    tiles: dict[tuple[int, tuple[int, ...]], int] = {}
    views = []
    for values in product(*grid.values()):
        view = definition.view(**definition.start(*values))
        tile_numbers = []
        for tile in view.tiles:
            shape_numbers = tuple(_number(element(shape), shapes) for shape in tile.shapes)
            tile_numbers.append(_number((tile.height, shape_numbers), tiles))
        views.append([tile_numbers, view.caption])

    return {
        "about": definition.view.__doc__,
        "width": WIDTH,
        "stops": grid,
        "shapes": list(shapes),
        "tiles": list(tiles),
        "views": views,
    }


def _number(item: Hashable, numbers: dict[Any, int]) -> int:
    """The item's number in `numbers`. A new item is added, with the next number."""
    return numbers.setdefault(item, len(numbers))
