"""Figures, their panels and axes, and the marks that many of them draw.

Margins are fixed in inches, with labels kept short to suit: Matplotlib's layout engines would double the time that a
report takes.
"""

import io
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator

from jara.core.errors import InputError, suggestion
from jara.core.intervals import Floats
from jara.drawing.page import RESULTS, PageFigure
from jara.drawing.style import BLUE, GREY, colour, line_style, styled, wrapped

WIDTH = 8.4
MOST_PANELS = 28
MOST_LEGEND_ENTRIES = 32
# For up to this many small panels: the number of columns, and each panel's height in inches.
_GRIDS = ((1, 1, 3.0), (2, 2, 3.0), (6, 2, 1.75), (12, 3, 1.3), (math.inf, 4, 1.0))
GivenAxes = Axes | Sequence[Axes] | np.ndarray | None


class NotebookFigure(Figure):
    """Shows itself in a notebook, although pyplot never hears of it, and keeps our style whenever it is drawn."""

    draw = styled(Figure.draw)
    savefig = styled(Figure.savefig)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


class Canvas(NamedTuple):
    figure: Figure
    panels: list[Axes]
    is_ours: bool

    def legend(self, handles: Sequence[Any], names: Sequence[str]) -> None:
        """Below the panels, in the room that ``legend`` reserved. On given axes, inside the first."""
        if not 0 < len(names) <= MOST_LEGEND_ENTRIES:
            return
        labels, columns = _legend_layout(names)
        if self.is_ours:
            self.figure.legend(
                handles,
                labels,
                loc="lower center",
                ncols=columns,
                columnspacing=1.2,
                markerscale=1.6 if len(names) > 12 else 1,
            )
        else:
            self.panels[0].legend(handles, labels)


def canvas(
    axes: GivenAxes,
    count: int = 1,
    *,
    columns: int = 1,
    height: float = 3.2,
    legend: Sequence[str] = (),
    left: float = 0.8,
    gap: tuple[float, float] = (0.85, 0.85),
    bottom: float = 0.55,
) -> Canvas:
    """Return the user's axes, or a new figure with ``count`` panels, each ``height`` inches tall."""
    if axes is not None:
        given = list(np.ravel(np.array(axes, dtype=object)))
        if len(given) < count:
            raise InputError(f"This figure has {count} panels, but axes holds {len(given)}.")
        for panel in given[:count]:
            # Our ink and the categories' colours need a light ground.
            if sum(to_rgb(panel.get_facecolor())) < 1.5:
                panel.set_facecolor("white")
        return Canvas(given[0].get_figure(root=True), given[:count], is_ours=False)
    rows = math.ceil(count / columns)
    if 0 < len(legend) <= MOST_LEGEND_ENTRIES:
        labels, legend_columns = _legend_layout(legend)
        line_count = 2 if any("\n" in label for label in labels) else 1
        bottom += 0.15 + math.ceil(len(labels) / legend_columns) * (0.06 + 0.125 * line_count)
    total = bottom + rows * height + (rows - 1) * gap[1] + 0.45
    width = (WIDTH - left - 0.25 - (columns - 1) * gap[0]) / columns
    figure = NotebookFigure(figsize=(WIDTH, total), dpi=120)
    panels = []
    for position in range(count):
        row, column = divmod(position, columns)
        x = left + column * (width + gap[0])
        y = bottom + (rows - 1 - row) * (height + gap[1])
        panels.append(figure.add_axes((x / WIDTH, y / total, width / WIDTH, height / total)))
    return Canvas(figure, panels, is_ours=True)


def multiples(axes: GivenAxes, titles: Sequence[str], across: str, up: str, legend: Sequence[str] = ()) -> Canvas:
    """Return a canvas with a small panel for each title, under shared axis labels."""
    count = len(titles)
    columns, height = next((columns, height) for most, columns, height in _GRIDS if count <= most)
    drawing = canvas(axes, count, columns=columns, height=height, legend=legend, gap=(0.55, 0.62))
    for position, (panel, title) in enumerate(zip(drawing.panels, titles, strict=True)):
        panel.set_title(wrapped(title, 100 // columns), fontsize=9.5 if columns < 3 else 8, pad=3)
        dress(panel, across, up, ticks=7 if columns == 1 else 6 - min(columns, 3))
        if drawing.is_ours:
            panel.set_xlabel(across if position >= count - columns else "")
            panel.set_ylabel(up if position == (count - 1) // columns // 2 * columns else "")
    return drawing


def dress(panel: Axes, across: str, up: str, *, ticks: int = 6) -> None:
    """Label both axes, with few and short ticks. A "Year" axis gets whole years."""
    panel.set_xlabel(across)
    panel.set_ylabel(up)
    for axis, label in ((panel.xaxis, across), (panel.yaxis, up)):
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=label == "Year"))
        axis.set_major_formatter(WholeYears() if label == "Year" else ShortNumbers())


def log_scale(panel: Axes) -> None:
    """Call it after drawing: the ticks depend on how many powers of ten the data span."""
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    decades = math.log10(high) - math.log10(low)
    spaced = LogLocator(subs=(1, 3) if decades < 2.5 else (1,), numticks=6)
    panel.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]) if decades < 1 else spaced)
    panel.yaxis.set_major_formatter(ShortNumbers())
    panel.yaxis.set_minor_locator(NullLocator())


class WholeYears(Formatter):
    def __call__(self, value: float, position: int | None = None) -> str:
        return f"{value:.0f}"


class ShortNumbers(Formatter):
    """12k and 3.5M, with as many digits as it takes to tell the ticks apart."""

    def __call__(self, value: float, position: int | None = None) -> str:
        return self._text(value, 4)

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        for digits in range(3, 9):
            labels = [self._text(value, digits) for value in values]
            if len(set(labels)) == len(labels):
                break
        return labels

    @staticmethod
    def _text(value: float, digits: int) -> str:
        size, suffix = next(
            (each for each in ((1e9, "bn"), (1e6, "M"), (1e3, "k")) if each[0] <= abs(value) < 1e12), (1, "")
        )
        return f"{value / size:.{digits}g}{suffix}".replace("e-0", "e-").replace("-", "−")


def _legend_layout(names: Sequence[str]) -> tuple[list[str], int]:
    labels = [wrapped(name, 32) for name in names]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    return labels, min(len(labels), int(WIDTH / (0.6 + 0.068 * longest)))


# --- Marks that many figures draw: bands, reference lines and densities.


def band(panel: Axes, years: Any, centre: Any, lower: Any, upper: Any, color: str = BLUE, **line: Any) -> Any:
    """A line within its interval. Returns a legend handle for the pair."""
    fill = panel.fill_between(years, lower, upper, color=color, alpha=0.22, linewidth=0)
    return fill, panel.plot(years, centre, color=color, **line)[0]


def reference_line(panel: Axes, *, x: float | None = None, y: float | None = None) -> None:
    """Draw a dashed line across the panel at ``x``, at ``y``, or both."""
    style: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": "--", "zorder": 1.5}
    if x is not None:
        panel.axvline(x, **style)
    if y is not None:
        panel.axhline(y, **style)


def legend_above(panel: Axes, **entries: Any) -> None:
    """Put the legend above the panel. ``entries`` go to Matplotlib's ``legend``."""
    ink = panel.xaxis.label.get_color()  # outside the panel, the user's figure may be dark
    panel.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, ncols=4, labelcolor=ink, **entries)


def from_zero(panel: Axes, central: Any, upper: Any) -> None:
    """Show the interval too, unless a wild one would flatten everything else."""
    highest = float(np.nanmax(central))
    panel.set_ylim(0, 1.06 * max(highest, min(float(np.nanmax(upper)), 3 * highest)))


def density(draws: Floats, low: float, high: float, *, floor: float | None = None) -> tuple[Floats, Floats]:
    """Return a grid from ``low`` to ``high``, and the Gaussian kernel density of the draws on it.

    The density is mirrored at a ``floor`` that no draw can pass.
    """
    bins = 400
    step = (high - low) / bins
    quartiles = np.percentile(draws, [25, 75])
    bandwidth = 0.8 * (quartiles[1] - quartiles[0]) * draws.size**-0.2
    width = min(max(bandwidth / step, 1.0), bins / 8)  # in bins
    padding = int(4 * width) + 1
    values = draws.ravel() if floor is None else np.concatenate([draws.ravel(), 2 * floor - draws.ravel()])
    grid = low + step * np.arange(-padding, bins + padding + 1)
    counts = np.histogram(values, len(grid), (grid[0] - step / 2, grid[-1] + step / 2))[0]
    kernel = np.exp(-0.5 * (np.arange(-padding, padding + 1) / width) ** 2)
    return grid[padding:-padding], np.convolve(counts, kernel / kernel.sum(), "valid") / (draws.size * step)


def densities(panel: Axes, draws: Mapping[str, Floats], label: str, *, reference: float) -> None:
    """Several posteriors against a reference value, each named in the legend."""
    ends = np.array([np.percentile(values, [0.5, 25, 75, 99.5]) for values in draws.values()])
    # A long tail would squeeze the bulk out of sight.
    longest_tail = 4 * (ends[:, 2] - ends[:, 1])
    low = min(np.maximum(ends[:, 0], ends[:, 1] - longest_tail).min(), reference)
    high = max(np.minimum(ends[:, 3], ends[:, 2] + longest_tail).max(), reference)
    margin = 0.08 * (high - low) or 1.0
    tallest = 0.0
    for position, (name, values) in enumerate(draws.items()):
        grid, heights = density(values, low - margin, high + margin)
        panel.fill_between(grid, heights, color=colour(position), alpha=0.15, linewidth=0)
        panel.plot(grid, heights, label=name, **line_style(position))
        tallest = max(tallest, heights.max())
    dress(panel, label, "Posterior density")
    panel.set(xlim=(low - margin, high + margin), ylim=(0, tallest * (1.15 + 0.1 * len(draws))), yticks=[])
    reference_line(panel, x=reference)
    panel.legend(loc="upper left", frameon=True, edgecolor="none", framealpha=0.85, borderaxespad=0.2)


def quadrants(panel: Axes, right: float, top: float) -> None:
    """Abundance runs across and pressure up, both split at 1."""
    right, top = max(right, 1.3), max(top, 1.3)
    shades = {(False, True): "#f6c1b8", (True, True): "#fde0bd", (False, False): "#fbf5bf", (True, False): "#cfe9cc"}
    for (is_high, is_pressed), shade in shades.items():
        across = (1, right) if is_high else (0, 1)
        up = (1, top) if is_pressed else (-0.05 * top, 1)
        panel.fill_between(across, *up, color=shade, linewidth=0, zorder=0)
        label = f"{'High' if is_high else 'Low'} abundance, {'high' if is_pressed else 'low'} pressure"
        place: dict[str, Any] = {"ha": "right" if is_high else "left", "va": "top" if is_pressed else "bottom"}
        x = 0.99 if is_high else 0.01
        y = 0.995 if is_pressed else 0.005
        panel.text(x, y, label, transform=panel.transAxes, size=7, **place)
    reference_line(panel, x=1, y=1)
    panel.set(xlim=(0, right), ylim=(-0.05 * top, top))


# --- Choose among many panels, and spread them over several figures.


def chosen(wanted: Sequence[str] | None, known: Sequence[str]) -> list[str]:
    """Return the names of the panels to draw: those ``wanted``, or all. An unknown one is refused."""
    names = list(known if wanted is None else [wanted] if isinstance(wanted, str) else wanted)
    for name in names:
        if name not in known:
            raise InputError(f'There is no "{name}" to draw.{suggestion(name, known)}')
    return names


def paged(
    name: str, caption: str | None, draw: Callable[..., Figure], section: str = RESULTS, /, **items: Sequence[str]
) -> Iterator[PageFigure]:
    """Yield as many figures as the panels need. The one keyword is what ``draw`` calls its list of panels."""
    ((keyword, names),) = items.items()
    for page, start in enumerate(range(0, len(names), MOST_PANELS), start=1):
        part = partial(draw, **{keyword: names[start : start + MOST_PANELS]})
        yield PageFigure(
            name if page == 1 else f"{name}_{page}",
            caption if page == 1 or not caption else "Continued.",
            part,
            section,
        )
