"""The figures and report of a Red List Index."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jara.core.errors import InputError
from jara.core.wording import RED_LIST_INDEX, listing
from jara.drawing.canvas import MOST_PANELS, GivenAxes, band, canvas, chosen, dress, multiples, paged
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.drawing.style import BLUE, CATEGORY_COLOURS, GREY, INK, line_style, styled, wrapped
from jara.indicators.groups import EVERYTHING
from jara.indicators.rli.options import RliOptions
from jara.redlist.index import REPLICATES

if TYPE_CHECKING:
    from jara.indicators.rli.maps import HexagonMap

# From the bottom of a stack to its top.
STACK = {
    name: (CATEGORY_COLOURS | {"CR(PE)": "#8c1403", "RE": "#9B4F96"})[name]
    for name in ("DD", "LC", "NT", "VU", "EN", "CR", "CR(PE)", "RE", "EW", "EX")
}
DARK = ("CR", "CR(PE)", "RE", "EW", "EX")
MOST_THREATS = 20
MOST_LINES = 12


class RliPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(
        self,
        table: pd.DataFrame,
        categories: pd.DataFrame,
        flows: pd.DataFrame | None,
        threats: pd.DataFrame,
        hexagons: "HexagonMap | None",
    ) -> None:
        """``flows`` is None for groups that were assessed in different years, whose indices are yearly."""
        self._table = table
        self._categories = categories
        self._flows = flows
        self._threats = threats
        self._hexagons = hexagons

    @styled
    def index(self, axes: GivenAxes = None) -> Figure:
        """The index of all species, with its bounds. An aggregate is drawn among its groups."""
        if self._flows is not None:
            return self.groups(axes, groups=[EVERYTHING])
        names = list(self._table["group"].unique())[: MOST_LINES + 1]
        drawing = canvas(axes, height=3.8, legend=names)
        handles = []
        for position, name in enumerate(names):
            rows = self._table[self._table["group"] == name]
            style = (
                line_style(position - 1) | {"marker": "o" if len(rows) == 1 else ""}
                if position
                else {"color": INK, "linewidth": 2.2}
            )
            handles.append(band(drawing.panels[0], rows["year"], rows["rli"], rows["lower"], rows["upper"], **style))
        dress(drawing.panels[0], "Year", "Red List Index")
        drawing.panels[0].set_ylim(top=1)
        drawing.legend(handles, ["Aggregate", *names[1:]])
        return drawing.figure

    @styled
    def groups(self, axes: GivenAxes = None, *, groups: Sequence[str] | None = None) -> Figure:
        """Each group's index, one panel each."""
        table = self._table
        names = chosen(groups, list(table["group"].unique()))
        drawing = multiples(
            axes, ["All species" if name == EVERYTHING else name for name in names], "Year", "Red List Index"
        )
        lowest = table.loc[table["group"].isin(names), "lower"].min()
        for panel, name in zip(drawing.panels, names, strict=True):
            rows = table[table["group"] == name]
            if self._flows is None and len(rows) > 1:
                band(panel, rows["year"], rows["rli"], rows["lower"], rows["upper"])
            else:
                panel.vlines(rows["year"], rows["lower"], rows["upper"], color=BLUE, linewidth=5, alpha=0.3)
                panel.plot(rows["year"], rows["rli"], "o-", color=BLUE, markersize=4)
            panel.set(ylim=(min(lowest - 0.05, 0.5), 1.02), xlim=(table["year"].min() - 2, table["year"].max() + 2))
            if not table["year"].any():
                panel.set_xticks([0], ["Not given"])
        return drawing.figure

    @styled
    def flows(self, axes: GivenAxes = None) -> Figure:
        """How species moved between categories from one assessment year to the next."""
        if self._flows is None:
            raise InputError("These groups were assessed in different years. Choose one, as with where='group=Bird'.")
        categories = self._categories
        present = [name for name in STACK if (categories == name).any(axis=None)]
        drawing = canvas(axes, height=4, legend=present)
        panel = drawing.panels[0]
        years = list(categories.columns)
        counts = categories.apply(pd.Series.value_counts).reindex(present).fillna(0)
        bottoms = counts.cumsum() - counts
        _stack(panel, counts.T, upright=True)
        leaving = bottoms.copy()
        arriving = bottoms.copy()
        along = np.linspace(0, 1, 30)
        flows = self._flows.sort_values(["from_category", "to_category"], key=lambda names: names.map(present.index))
        for start, end, source, target, count in flows.itertuples(index=False):
            low = leaving.loc[source, start]
            high = arriving.loc[target, end]
            path = low + (high - low) * along**2 * (3 - 2 * along)
            opacity = 0.2 if source == target else 0.65
            panel.fill_between(
                years.index(start) + 0.12 + 0.76 * along, path, path + count, color=STACK[target], alpha=opacity, lw=0
            )
            leaving.loc[source, start] += count
            arriving.loc[target, end] += count
        dress(panel, "Assessment year", "Species")
        panel.set_xticks(range(len(years)), [str(year or "Not given") for year in years])
        drawing.legend(_patches(present), present)
        return drawing.figure

    @styled
    def threats(self, axes: GivenAxes = None) -> Figure:
        """The commonest threats, by the species' latest category."""
        if self._threats.empty:
            raise InputError("The table has no threats. Add a threats column, with semicolons between them.")
        counts = self._threats.pivot(index="threat", columns="category", values="species").fillna(0)
        counts = counts.loc[
            counts.sum(axis=1).sort_values().index[-MOST_THREATS:], [name for name in STACK if name in counts]
        ]
        drawing = canvas(axes, height=0.6 + 0.34 * len(counts), left=2.3, legend=list(counts))
        _stack(drawing.panels[0], counts, upright=False)
        dress(drawing.panels[0], "Species", "")
        drawing.panels[0].set_yticks(range(len(counts)), [wrapped(name, 32) for name in counts.index])
        drawing.legend(_patches(list(counts)), list(counts))
        return drawing.figure

    @styled
    def map(self, axes: GivenAxes = None) -> Figure:
        """Two panels: the index in each hexagon in the later year, and its change."""
        if (hexagons := self._hexagons) is None:
            raise InputError("This index has no map. Compute it again with ranges.")
        figure, panels, _ = canvas(axes, 2, height=3.6, left=0.2, gap=(0, 0.45), bottom=0.15)
        table = hexagons.table
        first, last = hexagons.years
        largest_change = max(float(table["change"].abs().fillna(0).max()), 0.01)
        layers = (
            (f"Red List Index, {last}", table["rli_last"], "viridis", (0, 1)),
            (f"Change from {first} to {last}", table["change"], "PuOr", (-largest_change, largest_change)),
        )
        for panel, (title, values, colours, limits) in zip(panels, layers, strict=True):
            cells = PolyCollection(
                list(hexagons.corners), array=values, cmap=colours, clim=limits, edgecolor="#bbbbbb", lw=0.15
            )
            panel.add_collection(cells)
            panel.add_collection(LineCollection(hexagons.graticule, color=GREY, linewidth=0.25))
            panel.add_collection(LineCollection(hexagons.coastlines, color=INK, linewidth=0.45))
            panel.set(title=title, aspect=1)
            panel.margins(0.01)
            panel.autoscale_view()
            panel.set_axis_off()
            figure.colorbar(cells, ax=panel, fraction=0.08, pad=0.02, shrink=0.8)
        return figure


def _stack(panel: Axes, counts: pd.DataFrame, *, upright: bool) -> None:
    """Stacked bars, each part named where there is room, since the colours alone are not enough."""
    base = np.zeros(len(counts))
    tallest = counts.sum(axis=1).max()
    for name, values in counts.items():
        style: dict[str, Any] = {"color": STACK[name], "edgecolor": INK, "linewidth": 0.4}
        places = range(len(counts))
        bars = (
            panel.bar(places, values, 0.24, base, **style)
            if upright
            else panel.barh(places, values, 0.7, base, **style)
        )
        labels = [name if value > 0.04 * tallest and len(counts) <= MOST_THREATS else "" for value in values]
        panel.bar_label(bars, labels, label_type="center", fontsize=7, color="white" if name in DARK else INK)
        base = base + values.to_numpy()


def _patches(names: list[str]) -> list[Patch]:
    return [Patch(facecolor=STACK[name], edgecolor=INK, linewidth=0.4) for name in names]


def rli_page(
    record: Record, plot: RliPlots, table: pd.DataFrame, extras: list[str], options: RliOptions, is_aggregate: bool
) -> Page:
    """Return the report. ``extras`` names those of the flows, threats and map that there are."""
    figures = [
        PageFigure(
            "rli", "The index and its bounds. At 1 every species is Least Concern; at 0 all are extinct.", plot.index
        )
    ]
    groups = list(table["group"].unique())[1 : 2 * MOST_PANELS + 1]
    figures += paged("groups", "The groups' indices and their bounds.", plot.groups, groups=groups)
    if "flows" in extras:
        figures.append(
            PageFigure("flows", "Species' moves between categories, in the colour of the new one.", plot.flows)
        )
    if "threats" in extras:
        figures.append(PageFigure("threats", "The commonest threats, by the species' latest category.", plot.threats))
    if "map" in extras:
        caption = (
            "The index of the species in each 100,000 km² hexagon (Eckert IV; lines every 60° and 30°), "
            "and its change. Coastlines are from Natural Earth."
        )
        figures.append(PageFigure("map", caption, plot.map))
    hindsight = (
        f" For {listing(options.retrospective)}, each species was moved by −1, 0 or +1 category {REPLICATES:,} times "
        f"(seed {options.seed}), and the bounds also cover the range of the results."
    )
    plain = "Data Deficient species are left out; the bounds count them all as CR and all as LC."
    aggregate = (
        "Each group's index was interpolated between its assessments. The aggregate is the groups' unweighted mean, as "
        "in Butchart et al. (2010): its median and its 5% and 95% quantiles over 1,000 replicates "
        f"(seed {options.seed}). In each, Data Deficient species took the categories of others of their group, each "
        "group was extrapolated at an uncertain slope, and each year's value came from within two years of it."
    )
    return Page(
        title="Red List Index",
        record=record,
        caveat="The index shows a change in risk only if every change of category is genuine, not one of knowledge.",
        figures=figures,
        tables=[PageTable("Red List Index", table.round(4).rename(columns={"rli": "index"}))],
        methods=(
            "The index is 1 less the species' mean weight over 5, with LC 0, NT 1, VU 2, EN 3, CR 4, possibly extinct "
            f"CR {options.possibly_extinct}, and RE, EW and EX 5. {aggregate if is_aggregate else plain}"
            f"{hindsight if options.retrospective else ''}"
        ),
        cites=[RED_LIST_INDEX],
    )
