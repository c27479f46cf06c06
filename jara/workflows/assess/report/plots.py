"""The figures of an assessment."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.core.errors import InputError
from jara.core.intervals import Band
from jara.core.wording import signed_percent
from jara.drawing.canvas import GivenAxes, canvas, dress
from jara.drawing.categories import category_bands, category_posterior, changes_side_by_side
from jara.drawing.marks import band, from_zero
from jara.drawing.style import INK, VERMILION, point_style, styled, wrapped
from jara.redlist.criteria.reduction import A2, A3, A4
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.report.sites import draw_sites


class VerdictPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(
        self,
        categorisation: Categorisation,
        trajectory: pd.DataFrame,
        points: pd.DataFrame,
        units: str,
        sensitivity: pd.DataFrame | None,
        sites: pd.DataFrame | None,
    ) -> None:
        self._categorisation, self._trajectory, self._points = categorisation, trajectory, points
        self._units, self._sensitivity, self._sites = units, sensitivity, sites

    @styled
    def overview(self, axes: GivenAxes = None) -> Figure:
        """The trajectory over the window, and below it the change."""
        if self._categorisation.is_arithmetic:
            return self.trajectory(axes)
        figure, (upper, lower), _ = canvas(axes, 2, height=2.6)
        self._draw_trajectory(upper)
        self.change(lower)
        upper.set_title("(a) Trajectory", fontweight="bold")
        lower.set_title("(b) Change, {}–{}".format(*self._categorisation.period), fontweight="bold")
        return figure

    @styled
    def trajectory(self, axes: GivenAxes = None) -> Figure:
        """The population over the data and the window."""
        figure, (panel,), _ = canvas(axes)
        self._draw_trajectory(panel)
        return figure

    @styled
    def change(self, axes: GivenAxes = None) -> Figure:
        """The posterior change over the categories."""
        categorisation = self._categorisation
        if categorisation.is_arithmetic or categorisation.main.changes is None:
            raise InputError("Two counts give no probabilities to draw.")
        figure, (panel,), _ = canvas(axes)
        category_posterior(
            panel,
            categorisation.main.changes,
            categorisation.risk(categorisation.main),
            categorisation.rules,
            "Category",
        )
        return figure

    @styled
    def criteria(self, axes: GivenAxes = None) -> Figure:
        """The past, future and spanning reductions side by side."""
        categorisation, rows = self._categorisation, []
        for result in (categorisation.results[each.name] for each in (A2, A3, A4)):
            if categorisation.is_arithmetic or result.changes is None or result.period is None:
                raise InputError("Two counts give no probabilities to draw.")
            rows.append(("{}, {}–{}".format(result.name, *result.period), result.changes, categorisation.risk(result)))
        return changes_side_by_side(axes, rows, categorisation.parameters.rules(A2.name))

    @styled
    def sensitivity(self, axes: GivenAxes = None) -> Figure:
        """The change and category with one thing changed at a time."""
        if self._sensitivity is None:
            raise InputError("This assessment has no sensitivity table. Make it again with sensitivity=True.")
        table = self._sensitivity.dropna(subset="median")
        figure, (panel,), _ = canvas(axes, height=0.5 + 0.26 * len(table), left=2.7)
        high = float(np.clip(np.nanmax([*table["upper"], *table["median"], 0]), 20, max(150, 1.3 * table["median"][0])))
        rows, edge = -np.arange(len(table)), high + 0.24 * (high + 100)
        category_bands(panel, self._categorisation.rules, high)
        panel.axvline(table["median"][0], color=INK, linewidth=0.7, linestyle=":")
        panel.hlines(rows, table["lower"], table["upper"].clip(upper=high), color=INK, linewidth=1.4)
        panel.plot(table["median"].clip(upper=high), rows, "o", color=INK, markerfacecolor="white", markersize=5)
        for row, variant in zip(rows.tolist(), table.itertuples(), strict=True):
            weight = "normal" if variant.status == table["status"][0] else "bold"
            label = f"{signed_percent(variant.median, 0)}  {variant.status}"
            panel.text(edge, row, label, ha="right", va="center", fontsize=8, fontweight=weight)
        dress(panel, f"Change under {self._categorisation.main.name} (%)", "")
        panel.set(xlim=(-100, edge), ylim=(0.4 - len(table), 1.4))
        panel.set_yticks(rows, [wrapped(name.split(" (--")[0], 42, 1) for name in table["variant"]])
        return figure

    def sites(self, axes: GivenAxes = None) -> Figure:
        """The five sites that move a census's total most, and the rest together."""
        if self._sites is None:
            raise InputError("Only a census whose sites share a trend has this figure.")
        return draw_sites(self._sites, self._categorisation.period, axes)

    def _draw_trajectory(self, panel: Axes) -> None:
        (start, end), (first, last) = self._categorisation.period, self._categorisation.data_years
        table = self._trajectory.set_index("year").loc[min(start, first) : max(end, last), ["median", "lower", "upper"]]
        handles = {"Within the data": band(panel, table.loc[first:last].index, *table.loc[first:last].T.to_numpy())}
        for part in (table.loc[:first], table.loc[last:]):
            if len(part) > 1:
                handles["Extrapolated"] = band(panel, part.index, *Band(*part.T.to_numpy()), VERMILION, linestyle="--")
        for position, (name, values) in enumerate(self._points.dropna(axis=1, how="all").items()):
            points = panel.plot(values.index, values, linestyle="", **point_style(position + 1, 3))[0]
            handles |= {wrapped(str(name), 20, 1): points} if self._points.shape[1] <= 5 else {}
        ends = table.loc[[start, end], "median"]
        handles["Years compared"] = panel.plot(ends.index, ends, "o", color=INK, markerfacecolor="white", markersize=6)[
            0
        ]
        dress(panel, "Year", self._units)
        from_zero(panel, [*table["median"], *self._points.max().dropna()], table["upper"].fillna(0))
        panel.set_ylim(top=panel.get_ylim()[1] * (1.15 if len(handles) <= 4 else 1.3))
        panel.legend(handles.values(), handles, loc="upper right", ncols=4, borderaxespad=0)
