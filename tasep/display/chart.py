"""A figure that remembers the numbers it shows, and writes itself as PNG, PDF and CSV."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from tasep._support.files import replacing, spreadsheet_text
from tasep.display import style

COLUMNS = ["panel", "curve", "x_name", "y_name", "x", "y", "y_error", "z"]
PRINT_DPI = 300
NO_DEFAULT_LAYOUT: Any = {"figure.autolayout": False, "figure.constrained_layout.use": False}

# What opens or closes a label's mathematics: both dollars of "rate $r$", but not that of "\$5".
MATH_DOLLAR = re.compile(
    r"""
    (?<!\\)  # not after a backslash
    \$
    """,
    re.VERBOSE,
)


def literal(text: str) -> str:
    """`text` as a label that is shown as typed, not read as mathematics."""
    return text.replace("$", r"\$")


class Point(NamedTuple):
    """A point that a panel has drawn. Only a point of a map has a value z."""

    label: str
    x: float
    y: float
    error: float | None
    z: float | None


class Panel:
    """One plot. Each method draws a curve in the look of its role, and records its numbers."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        """The matplotlib Axes."""
        self.rows: list[Point] = []
        """The points drawn so far, as (label, x, y, error, z)."""
        self._drawn: Counter[str] = Counter()  # how many curves of each role there are
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9)

    def set(self, title: str = "", legend: Any = "best", **properties: Any) -> None:
        """Set the title, the legend's place, and Axes properties such as xlabel or ylim."""
        self.ax.set(**properties)
        self.ax.set_title(title, loc="left", fontsize=10)
        labelled_curves, _ = self.ax.get_legend_handles_labels()
        if legend and labelled_curves:
            self.ax.legend(loc=legend, frameon=False, fontsize=8.5)

    def simulated(self, x: Iterable, runs: Sequence[Any], label: str = "simulation") -> None:
        """The currents of simulation runs, with error bars."""
        currents = [run.current for run in runs]
        errors = [run.current_error for run in runs]
        self.points(x, currents, errors, label)

    def points(self, x: Iterable, y: Iterable, error: Iterable, label: str) -> None:
        """Any simulated values, with error bars."""
        x, y, error = self._record(label, x, y, error)
        self.ax.errorbar(x, y, error, label=label, **self._next_look("simulated"))

    def cursor(self, x: float, run: Any) -> None:
        """A large dot at the point that the sliders have chosen."""
        self.ax.plot(x, run.current, marker="o", markersize=11, color=style.ORANGE, zorder=2)

    def level(self, ends: Sequence[float], run: Any, label: str) -> None:
        """One simulated current, as a level line between two values of x."""
        x, y, error = self._record(label, ends, [run.current] * 2, [run.current_error] * 2)
        self.ax.fill_between(x, y - error, y + error, color=style.PALE, linewidth=0)
        self.ax.plot(x, y, label=label, color=style.GREY, linestyle=(0, (6, 3)), linewidth=1)

    def profile(self, run: Any, label: str = "simulation", **look: Any) -> None:
        """A simulated density profile, in a band of one standard error."""
        sites = range(1, len(run.density) + 1)
        self.band(sites, run.density, run.density_error, label, **look)

    def band(
        self,
        x: Iterable,
        y: Iterable,
        error: Iterable,
        label: str,
        role: str = "profile",
        **look: Any,
    ) -> None:
        """Any curve, in a band of its error."""
        x, y, error = self._record(label, x, y, error)
        look = self._next_look(role) | look
        self.ax.fill_between(x, y - error, y + error, color=look["color"], alpha=0.3, linewidth=0)
        self.ax.plot(x, y, label=label, **look)

    def bars(self, x: Iterable, y: Iterable, error: Iterable, label: str) -> None:
        """Simulated values at whole numbers, as bars from zero, with error bars."""
        x, y, error = self._record(label, x, y, error)
        # The bars are thick lines, since a bar one site wide would vanish on a long lattice.
        width = np.clip(250 / len(x), 1, 14)
        self.ax.vlines(x, 0, y, style.BLUE, linewidth=width, label=label)
        self.ax.vlines(x, y - error, y + error, style.INK, linewidth=0.6)

    def series(self, x: Iterable, y: Iterable, label: str, **look: Any) -> None:
        """A truncated series."""
        self._line("series", x, y, label, look)

    def exact(self, x: Iterable, y: Iterable, label: str, **look: Any) -> None:
        """An exact result."""
        self._line("exact", x, y, label, look)

    def approximate(self, x: Iterable, y: Iterable, label: str, **look: Any) -> None:
        """Any other approximation, such as a mean field."""
        self._line("approximate", x, y, label, look)

    def heat(self, x: Sequence, y: Sequence, values: Any, label: str) -> None:
        """`values[i][j]` at `x[j]`, `y[i]`, as coloured cells with the numbers written in."""
        values = np.array(values, float)
        self.ax.imshow(values, origin="lower", cmap="cividis", aspect="auto")
        self.ax.set_xticks(range(len(x)), map(str, x))
        self.ax.set_yticks(range(len(y)), map(str, y))

        dark_below = values.min() + 0.55 * np.ptp(values)  # darker cells need white digits
        for i, row in enumerate(values):
            self._record(label, x, [y[i]] * len(x), z=row)
            for j, value in enumerate(row):
                color = "white" if value < dark_below else style.INK
                self.ax.text(j, i, f"{value:.3f}", ha="center", va="center", color=color, size=8)

    def mark(self, sites: Iterable[int], color: str = style.WALL) -> None:
        """Thin lines at the bonds after these sites."""
        bonds = [site + 0.5 for site in sites]
        full_height = self.ax.get_xaxis_transform()  # y runs from 0 to 1, whatever the data
        self.ax.vlines(bonds, 0, 1, color, linewidth=0.7, transform=full_height)

    def clear(self) -> None:
        """Remove what was drawn but keep the axes, which are slow to build."""
        ax = self.ax
        for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images]:
            artist.remove()
        ax.containers.clear()
        self.rows.clear()
        self._drawn.clear()

    def _line(self, role: str, x: Iterable, y: Iterable, label: str, look: dict) -> None:
        """Draw a line in the next look of its role. What `look` names takes precedence."""
        x, y, _ = self._record(label, x, y)
        look = self._next_look(role) | look
        self.ax.plot(x, y, label=label, **look)

    def _next_look(self, role: str) -> dict[str, Any]:
        """The look of one more curve in this role. After the last look, the first comes again."""
        looks = style.LOOKS[role]
        look = looks[self._drawn[role] % len(looks)]
        self._drawn[role] += 1
        return look

    def _record(
        self, label: str, x: Iterable, y: Iterable, error: Any = None, z: Any = None
    ) -> tuple[Any, Any, Any]:
        """Add a curve's points to `rows`. Returns x, y and the error as arrays, for drawing."""
        x, y = _floats(x), _floats(y)
        errors = heights = [None] * len(x)
        if error is not None:
            error = _floats(error)
            errors = error.tolist()
        if z is not None:
            heights = z.tolist()

        if not len(x) == len(y) == len(errors):
            raise ValueError(
                f"The curve {label!r} needs as many values of y, and errors if any, as its "
                f"{len(x)} values of x."
            )
        points = zip(x.tolist(), y.tolist(), errors, heights, strict=True)
        self.rows += [Point(label, *point) for point in points]
        return x, y, error


def _floats(values: Iterable) -> np.ndarray:
    return np.array(list(values), float)


def legend_above(panel: Panel) -> None:
    """Put a panel's legend in one row above its top right corner, where it hides nothing."""
    corner = (1, 0.97)
    panel.ax.legend(loc="lower right", bbox_to_anchor=corner, ncols=3, frameon=False, fontsize=8.5)


class Chart:
    """A figure of `panels` plots in `rows` rows, which shows itself in a notebook.

    `chart[i]` is the i-th `Panel`. The width and the height are in inches.
    """

    def __init__(
        self, panels: int = 1, *, rows: int = 1, width: float | None = None, height: float = 3.0
    ) -> None:
        columns = math.ceil(panels / rows)
        if not width:
            width = style.WIDTH if columns > 1 else 5.0
        self.figure = Figure((width, height), layout="constrained", facecolor="white")
        """The matplotlib Figure."""
        FigureCanvasAgg(self.figure)  # this lets the figure be drawn without pyplot
        axes = [self.figure.add_subplot(rows, columns, i + 1) for i in range(panels)]
        self._panels = [Panel(ax) for ax in axes]

    def __getitem__(self, i: int) -> Panel:
        return self._panels[i]

    def __iter__(self) -> Iterator[Panel]:
        return iter(self._panels)

    def __repr__(self) -> str:
        return "<figure>"

    def png(self, dpi: int = 110) -> bytes:
        """The picture."""
        buffer = io.BytesIO()
        with self._laid_out(dpi):
            self.figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
        return buffer.getvalue()

    _repr_png_ = png

    def save(self, path: str | Path) -> None:
        """Write the picture, in the format that the file's ending names."""
        path = Path(path)
        metadata = None
        if path.suffix.lower() == ".pdf":
            metadata = {"CreationDate": None}  # without a date, every run writes the same bytes

        fonts = matplotlib.rc_context({"pdf.fonttype": 42})  # journals refuse the default, Type 3
        with fonts, self._laid_out(PRINT_DPI), replacing(path) as draft:
            self.figure.savefig(draft, dpi=PRINT_DPI, metadata=metadata)

    def publish(self, name: str, out: str | Path) -> "Chart":
        """Write `name` as PNG, PDF and CSV in the folder `out`, unless `out` is empty.

        The CSV has a row for each point drawn: its `panel`, `curve`, `x_name`, `y_name`, `x`, `y`
        and `y_error`, and `z` for a map. A diagram has no CSV.
        """
        if out:
            folder = Path(out)
            with self._laid_out(PRINT_DPI):  # one layout serves both files
                self.save(folder / f"{name}.png")
                self.save(folder / f"{name}.pdf")
            self._save_numbers(folder / f"{name}.csv")
        return self

    @contextmanager
    def _laid_out(self, dpi: float) -> Iterator[None]:
        """Make room for the labels once, and keep the panels in their places during this block.

        Left to itself, matplotlib would draw the figure twice for each file: once to find the
        layout, and once more to write it.
        """
        figure = self.figure
        engine = figure.get_layout_engine()
        if engine is None:  # an enclosing block has made the layout already
            yield
            return

        usual_dpi = figure.dpi
        try:
            figure.set_dpi(dpi)  # text that is measured at this resolution is remembered for it
            engine.execute(figure)
            # None means the user's default engine, so that is switched off too. The engine "none"
            # would not do, since it still causes the first drawing.
            with matplotlib.rc_context(NO_DEFAULT_LAYOUT):
                figure.set_layout_engine(None)
                yield
        finally:
            figure.set_dpi(usual_dpi)
            figure.set_layout_engine(engine)

    def _save_numbers(self, path: Path) -> None:
        """Write a CSV with a row for each point drawn, if there are any."""
        rows = []
        for i, panel in enumerate(self._panels):
            letter = chr(ord("a") + i)
            x_name = _plain(panel.ax.get_xlabel())
            y_name = _plain(panel.ax.get_ylabel())
            for label, *numbers in panel.rows:
                rows.append([letter, _plain(label), x_name, y_name, *numbers])
        if not rows:
            return

        with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(COLUMNS)
            writer.writerows(rows)


def _plain(label: str) -> str:
    r"""A label as text for a spreadsheet, without its markup: "rate $\alpha$" is "rate alpha"."""
    text = ""
    for i, part in enumerate(MATH_DOLLAR.split(label)):
        is_mathematics = i % 2 == 1
        if is_mathematics:
            text += part.replace("\\", "")
        else:
            text += part.replace(r"\$", "$")
    return spreadsheet_text(text)
