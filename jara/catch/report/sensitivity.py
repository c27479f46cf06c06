"""The interval plot of a sensitivity analysis."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from jara.catch.sensitivity import GAM
from jara.catch.settings import PRIORS
from jara.drawing.canvas import dress
from jara.drawing.marks import reference_line
from jara.drawing.style import CATEGORY_COLOURS, INK, point_style, wrapped
from jara.redlist.rules import Rules


def intervals(panel: Axes, table: pd.DataFrame, subsets: list[str], rules: Rules) -> list[Line2D]:
    """Draw each subset's change and interval under each method. Return a legend handle for each method."""
    methods, handles = list(table["method"].unique()), []
    # One wild interval must not squeeze the rest out of sight.
    high = max(min(table["upper"].max(), 100 + 2 * abs(table["median"].median())), 0) + 10
    for method, shift in zip(methods, np.linspace(-0.32, 0.32, len(methods)), strict=True):
        rows = table[table["method"] == method].set_index("subset").loc[subsets]
        style = point_style(len(PRIORS)) | {"color": INK} if method == GAM else point_style(PRIORS.index(method))
        places, doubtful = np.arange(len(subsets)) + shift, (rows["remark"] != "").to_numpy()
        panel.hlines(places, rows["lower"], rows["upper"], color=style["color"], linewidth=1.1)
        handles += panel.plot(rows["median"], places, linestyle="", **style)
        panel.plot(rows["median"][doubtful], places[doubtful], linestyle="", markerfacecolor="white", **style)
    edges = [-100.0, *rules.thresholds.values(), high]
    for name, start, end in zip(rules.categories, edges, edges[1:], strict=False):
        panel.axvspan(start, end, color=CATEGORY_COLOURS[name], alpha=0.16, linewidth=0, zorder=0)
        panel.text((start + end) / 2, 1, name, transform=panel.get_xaxis_transform(), ha="center", va="bottom")
    panel.hlines(np.arange(1, len(subsets)) - 0.5, -100, high, color="white", zorder=0.5)
    reference_line(panel, x=0)
    dress(panel, "Change (%)", "")
    panel.set_yticks(range(len(subsets)), [wrapped(name, 18) for name in subsets])
    panel.set(xlim=(-100, high), ylim=(len(subsets) - 0.5, -0.5))
    return handles
