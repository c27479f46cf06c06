"""A change drawn over the Red List categories, and the other figures that every fitted model has."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jara.core.errors import Kind
from jara.core.intervals import Floats
from jara.core.wording import GUIDELINES, signed_percent
from jara.drawing.canvas import GivenAxes, canvas, chosen, density, dress, multiples, paged, reference_line
from jara.drawing.page import DIAGNOSTICS, Page, PageFigure, PageTable, PageText, Record
from jara.drawing.style import CATEGORY_COLOURS, INK, colour, line_style, styled, wrapped
from jara.engines.convergence import CHANGE, Convergence
from jara.redlist.categories import CATEGORY_NAMES, Risk
from jara.redlist.rules import Rules

# --- A change drawn over the Red List categories.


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
    dress(
        panel,
        "Change (%)" + (f"; {beyond:.0%} of draws lie further right" if beyond > 0.01 else ""),
        "Posterior density",
        ticks=7,
    )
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
        label = f"{risk.status}  {signed_percent(risk.change.median)}"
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


# --- The figures and report sections that every fitted model has.

CAVEAT = (
    "The likely status informs an assessor's decision and is not that decision. A Red List assessment also "
    "weighs how well the data represent the whole population, the threats, and the other criteria."
)
CHANGE_CAPTION = "The posterior of the change over the Red List categories, with their probabilities and the median."


class ChangePlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, changes: Floats, risk: Risk, rules: Rules) -> None:
        self._changes, self._risk, self._rules = changes, risk, rules

    @styled
    def change(self, axes: GivenAxes = None) -> Figure:
        """The posterior change over the categories."""
        figure, (panel,), _ = canvas(axes)
        category_posterior(panel, self._changes, self._risk, self._rules)
        return figure


class AssessmentPlots(ChangePlots):
    def __init__(self, convergence: Convergence, risk: Risk) -> None:
        super().__init__(convergence.chains[CHANGE], risk, convergence.rules)
        self._chains = convergence.chains

    @styled
    def traces(self, axes: GivenAxes = None, *, parameters: Sequence[str] | None = None) -> Figure:
        """Each chain's draws in order. Chains that have mixed overlap like grass."""
        chains = self._chains
        names = chosen(parameters, list(chains))
        drawing = multiples(axes, names, "Draw", "Value", legend=self._chain_names)
        for panel, name in zip(drawing.panels, names, strict=True):
            draws = np.arange(0, chains[name].shape[1], max(chains[name].shape[1] // 350, 1))
            lines = [
                panel.plot(draws, chain[draws], color=colour(position), linewidth=0.5, alpha=0.8)[0]
                for position, chain in enumerate(chains[name])
            ]
        drawing.legend(lines, self._chain_names)
        return drawing.figure

    @styled
    def ranks(self, axes: GivenAxes = None, *, parameters: Sequence[str] | None = None) -> Figure:
        """Where each chain's draws rank among all of them. Chains that have mixed lie flat at 1."""
        chains = self._chains
        names = chosen(parameters, list(chains))
        drawing = multiples(axes, names, "Rank among all draws (%)", "Relative frequency", legend=self._chain_names)
        edges = np.linspace(0, 100, 21)
        for panel, name in zip(drawing.panels, names, strict=True):
            limits, lines = np.percentile(chains[name], edges), []
            for position, chain in enumerate(chains[name]):
                shares = np.histogram(chain, limits)[0] / chain.size * 20
                lines += panel.plot(edges, [*shares, shares[-1]], drawstyle="steps-post", lw=1, **line_style(position))
            reference_line(panel, y=1)
            panel.set_ylim(0, max(2, panel.get_ylim()[1]))
        drawing.legend(lines, self._chain_names)
        return drawing.figure

    @property
    def _chain_names(self) -> list[str]:
        return [f"Chain {number + 1}" for number in range(len(self._changes))]


def convergence_checks(convergence: Convergence, risk: Risk) -> tuple[PageText, list[PageFigure], list[PageTable]]:
    """Return the text, figures and tables that a page shows of the chains, among its diagnostics."""
    plots = AssessmentPlots(convergence, risk)
    categories = pd.DataFrame(
        {
            "Category": [f"{CATEGORY_NAMES[code]} ({code})" for code in risk.probabilities],
            "Probability (%)": [f"{share:.1f}" for share in risk.probabilities.values()],
            "Monte Carlo error (points)": [f"{error:.1f}" for error in convergence.probability_errors.values()],
        }
    )
    diagnostics = convergence.table.round(
        {"rhat": 3, "gelman_rubin": 3, "ess": 0, "geweke_p": 3, "heidelberger_p": 3}
    ).set_axis(["Parameter", "R-hat", "Effective draws", "Gelman-Rubin", "Geweke p", "Heidelberger-Welch p"], axis=1)
    parameters = list(convergence.chains)
    traces = "Each chain's draws in order. Mixed chains overlap."
    figures = [
        *paged("traces", traces, plots.traces, DIAGNOSTICS, parameters=parameters),
        *paged("ranks", "Rank plots. Mixed chains lie flat at 1.", plots.ranks, DIAGNOSTICS, parameters=parameters),
    ]
    tables = [
        PageTable("Category probabilities", categories, section=DIAGNOSTICS),
        PageTable("Convergence", diagnostics, "Each test's p is the smallest over the chains.", DIAGNOSTICS),
    ]
    return PageText("Convergence", convergence.verdict, DIAGNOSTICS), figures, tables


def assessment_page(
    name: str,
    record: Record,
    convergence: Convergence,
    risk: Risk,
    figures: Sequence[PageFigure],
    tables: Sequence[PageTable],
    methods: str,
    model_source: str,
) -> Page:
    """Return a report with a model's figures and tables between the categories and the convergence checks."""
    text, check_figures, check_tables = convergence_checks(convergence, risk)
    return Page(
        title=f"{name}: Red List trend assessment",
        record=record.without(Kind.NOT_CONVERGED),
        probabilities=risk.probabilities,
        status=risk.status,
        verdict=convergence.plain_verdict,
        verdict_is_good=convergence.converged,
        caveat=CAVEAT,
        texts=[text],
        figures=[*figures, *check_figures],
        tables=[*tables, *check_tables],
        methods=methods,
        cites=[model_source, GUIDELINES],
    )
