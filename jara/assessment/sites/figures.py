"""The figures and table of a census's sites."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.core.intervals import Band
from jara.core.wording import change_in_words, signed_percent
from jara.drawing.canvas import (
    MOST_PANELS,
    GivenAxes,
    ShortNumbers,
    band,
    canvas,
    dress,
    from_zero,
    multiples,
    reference_line,
)
from jara.drawing.page import DATA, PageFigure, PageTable
from jara.drawing.style import BLUE, GREY, INK, VERMILION, styled, wrapped
from jara.redlist.trajectory import Period

MOST_NAMED = 5
FIT_LEGEND = ["Counted", "Fit and its interval"]


def with_rest_summed(table: pd.DataFrame) -> pd.DataFrame:
    """Return the first `MOST_NAMED` rows of `Verdict.sites`, and one row for all the others."""
    if len(rest := table.iloc[MOST_NAMED:]) < 2:
        return table
    row = rest[["counts", "start", "end", "points", "share_of_change"]].sum().to_dict() | {
        "site": f"The other {len(rest):,}",
        "first_count": rest["first_count"].min(),
        "last_count": rest["last_count"].max(),
    }
    row["change"] = 100 * (row["end"] / row["start"] - 1) if row["start"] else np.nan
    return pd.concat([table.iloc[:MOST_NAMED], pd.DataFrame([row])], ignore_index=True).astype({"counts": int})


@styled
def draw_sites(sites: pd.DataFrame, period: Period, axes: GivenAxes = None) -> Figure:
    """Each leading site's size at both ends of the window, and what that adds to the total's change."""
    shown = with_rest_summed(sites)
    figure, (sizes, points), _ = canvas(axes, 2, columns=2, height=0.5 + 0.36 * len(shown), left=1.75, gap=(0.35, 0))
    rows = -np.arange(len(shown))
    sizes.barh(rows + 0.19, shown["start"], 0.36, color="#c4c4c4", label=str(period[0]))
    sizes.barh(rows - 0.19, shown["end"], 0.36, color=INK, label=str(period[1]))
    dress(sizes, "Size", "", ticks=5)
    sizes.set_title("(a) Size at each end of the window", fontweight="bold")
    sizes.legend(loc="upper right", ncols=2, borderaxespad=0)
    _draw_points(points, rows, shown, is_summed=len(shown) < len(sites))
    for panel, names in ((sizes, [wrapped(name, 24) for name in shown["site"]]), (points, [""] * len(shown))):
        panel.set_yticks(rows, names)
        panel.set_ylim(0.4 - len(shown), 1.1)
    return figure


def _draw_points(panel: Axes, rows: np.ndarray, shown: pd.DataFrame, is_summed: bool) -> None:
    points = shown["points"].fillna(0)
    colours = [VERMILION if each < 0 else BLUE for each in points]
    bars = panel.barh(rows, points, 0.6, color=[*colours[:-1], GREY] if is_summed else colours)
    panel.bar_label(bars, [f"{each:+,.1f}".replace("-", "−") for each in points], padding=3, fontsize=8)
    dress(panel, "Points of the total's change", "", ticks=5)
    panel.set_title("(b) What each adds to the change", fontweight="bold")
    reference_line(panel, x=0)
    low, high = min(points.min(), 0), max(points.max(), 0)
    room = 0.2 * (high - low) or 1
    panel.set_xlim(low - room, high + room)


def sites_table(sites: pd.DataFrame, period: Period) -> PageTable:
    """Return the leading sites, and the rest in one row, to be read."""
    shown = with_rest_summed(sites)

    def size(value: float) -> str:
        return f"{value:,.0f}" if 100 <= value < 1e9 else ShortNumbers()(float(f"{value:.3g}"))

    def percent(value: float) -> str:
        return "" if np.isnan(value) else signed_percent(value, 0)

    table = pd.DataFrame(
        {
            "Site": shown["site"],
            "Counted": [f"{row.first_count}–{row.last_count}" for row in shown.itertuples()],
            "Counts": shown["counts"],
            f"Size in {period[0]}": shown["start"].map(size),
            f"Size in {period[1]}": shown["end"].map(size),
            "Change": shown["change"].map(lambda change: change_in_words(change, 0), na_action="ignore").fillna(""),
            "Share of the total's change": shown["share_of_change"].map(percent).str.removeprefix("+"),
        }
    )
    caption = (
        "Sizes are medians, so they need not add up to the total's. A negative share works against the total's "
        "change. sites.csv has every site."
    )
    return PageTable("The sites that drive the change", table, caption)


def site_fit_figures(counts: pd.DataFrame, fitted: Band, order: Sequence[str], credibility: float) -> list[PageFigure]:
    """Return one figure of the counts and fits of the first sites in ``order``. ``fitted`` is (years, sites)."""
    names = list(order[:MOST_PANELS])
    which = "Each series" if len(names) == len(order) else f"Each of the {len(names)} sites that move the total most"
    caption = f"{which}, with its fit and {100 * credibility:g}% interval."
    return [PageFigure("fits", caption, partial(_draw_fits, counts, fitted, names), DATA)]


@styled
def _draw_fits(counts: pd.DataFrame, fitted: Band, names: Sequence[str]) -> Figure:
    drawing = multiples(None, names, "Year", "Count", legend=FIT_LEGEND)
    for panel, name in zip(drawing.panels, names, strict=True):
        site = fitted.at(np.s_[:, counts.columns.get_loc(name)])
        handles = [panel.plot(counts.index, counts[name], "o", color=INK, markersize=2.5, zorder=3, clip_on=False)[0]]
        handles.append(band(panel, counts.index, *site))
        from_zero(panel, [*site.median, counts[name].max() or 1], site.upper)
    drawing.legend(handles, FIT_LEGEND)
    return drawing.figure
