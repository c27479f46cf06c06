"""A change drawn over the Red List categories."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jara.core.intervals import Floats
from jara.core.wording import change_in_words, signed_percent
from jara.drawing.canvas import GivenAxes, canvas, density, dress
from jara.drawing.style import CATEGORY_COLOURS, INK, wrapped
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules


def category_posterior(panel: Axes, changes: Floats, risk: Risk, rules: Rules, label: str = "Likely status") -> None:
    """The change's posterior, coloured by category, with the probabilities and the median."""
    median = risk.change.median
    high = _right_limit(changes)
    grid, heights = density(changes, -100, high, floor=-100)
    top = 1.6 * heights.max()
    _fill_categories(panel, grid, heights, 0, rules)
    _category_strip(panel, -0.08 * top, 0, high, rules)
    panel.vlines(median, 0, 0.67 * top, color=INK, linewidth=1.2, linestyle="--")
    position = (median + 100) / (high + 100)
    side = "left" if position < 0.2 else "right" if position > 0.8 else "center"
    panel.text(median, 0.68 * top, f"median {signed_percent(median)}", ha=side, va="bottom", fontsize=8.5)
    beyond = float(np.mean(changes > high))
    across = f"Change (%); {beyond:.0%} of draws lie further right" if beyond > 0.01 else "Change (%)"
    dress(panel, across, "Posterior density", ticks=7)
    panel.set(xlim=(-102, high), ylim=(-0.08 * top, top), yticks=[])
    shares = risk.whole_percentages
    panel.legend(
        [Patch(facecolor=CATEGORY_COLOURS[name], edgecolor=INK, linewidth=0.4) for name in rules.categories],
        [f"{name}\n{shares[name]}%" for name in rules.categories],
        loc="upper center",
        ncols=len(shares),
        handlelength=0.9,
        handletextpad=0.35,
        columnspacing=0.9,
        borderaxespad=0,
        title=f"{label}: {risk.status} (criterion {rules.criterion})",
        title_fontsize=8.5,
    )


def changes_side_by_side(axes: GivenAxes, rows: Sequence[tuple[str, Floats, Risk]], rules: Rules) -> Figure:
    """Named posteriors of a change, one under another, each with its median and likely status."""
    figure, (panel,), _ = canvas(axes, height=0.4 + 0.55 * len(rows), left=1.9)
    high = max(_right_limit(changes) for _, changes, _ in rows)
    for base, (_, changes, risk) in enumerate(reversed(rows)):
        grid, heights = density(changes, -100, high, floor=-100)
        _fill_categories(panel, grid, 0.85 * heights / heights.max(), base, rules)
        panel.plot([risk.change.lower, min(risk.change.upper, high)], [base, base], color=INK, linewidth=2.5)
        panel.plot(risk.change.median, base, "o", color=INK, markerfacecolor="white", markersize=5)
        label = f"{risk.status}  {change_in_words(risk.change.median)}"
        panel.text(high, base + 0.5, label, ha="right", va="center", bbox={"color": "white", "alpha": 0.8, "pad": 1})
    _category_strip(panel, -0.55, -0.2, high, rules)
    dress(panel, "Change (%)", "")
    panel.set(xlim=(-100, high), ylim=(-0.55, len(rows)))
    panel.set_yticks(np.arange(len(rows)) + 0.3, [wrapped(name, 24) for name, _, _ in reversed(rows)])
    return figure


def category_lines(panel: Axes, rules: Rules, highest: float) -> None:
    """Shade the categories behind a change that runs up the panel."""
    high = max(highest, 0) + 10
    for name, start, end in _spans(rules, high):
        panel.axhspan(start, end, color=CATEGORY_COLOURS[name], alpha=0.3, linewidth=0, zorder=0)
        panel.text(0.995, (start + end) / 2, name, transform=panel.get_yaxis_transform(), ha="right", va="center")
    panel.set_ylim(-100, high)


def category_bands(panel: Axes, rules: Rules, high: float) -> None:
    """The same behind a change that runs across it."""
    for name, start, end in _spans(rules, high):
        panel.axvspan(start, end, color=CATEGORY_COLOURS[name], alpha=0.3, linewidth=0, zorder=0)
        # Beside a large rise, a band is too narrow for its name.
        if end - start > 0.035 * (high + 100):
            place = panel.get_xaxis_transform()
            panel.text((start + end) / 2, 0.99, name, transform=place, ha="center", va="top", size=7)


def _right_limit(changes: Floats) -> float:
    median, top = np.percentile(changes, [50, 99.5])
    return float(max(20, min(top, max(300, 3 * median))))


def _spans(rules: Rules, high: float) -> list[tuple[str, float, float]]:
    edges = [-100.0, *rules.thresholds.values(), high]
    return list(zip(rules.categories, edges, edges[1:], strict=False))


def _fill_categories(panel: Axes, grid: Floats, heights: Floats, base: float, rules: Rules) -> None:
    for name, start, end in _spans(rules, grid[-1]):
        within = np.concatenate([[start], grid[(grid > start) & (grid < end)], [end]])
        tops = base + np.interp(within, grid, heights)
        panel.fill_between(within, base, tops, facecolor=CATEGORY_COLOURS[name], edgecolor=INK, linewidth=0.6)


def _category_strip(panel: Axes, bottom: float, top: float, high: float, rules: Rules) -> None:
    for name, start, end in _spans(rules, high):
        panel.fill_between([start, end], bottom, top, facecolor=CATEGORY_COLOURS[name], edgecolor="white", zorder=0.5)
        if (end - start) / (high + 100) > 0.045:
            ink = "white" if name == "CR" else INK
            panel.text(
                (start + end) / 2, (bottom + top) / 2, name, ha="center", va="center_baseline", size=7, color=ink
            )
