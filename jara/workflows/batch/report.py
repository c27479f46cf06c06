"""The figures and report of a batch."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jara.assessment.text import SOURCES
from jara.core.errors import Note
from jara.core.wording import GUIDELINES, JARA
from jara.drawing.canvas import GivenAxes, canvas, dress
from jara.drawing.change import category_lines
from jara.drawing.model_report import CAVEAT
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.drawing.style import CATEGORY_COLOURS, INK, styled
from jara.redlist.rules import Rules, describe_rules
from jara.trend.options import Settings

ASSESSED = (
    "Windows, extrapolation and verdicts are those of jara assess. The changes and probabilities shown are under A2, "
    f"with equal-tailed intervals. {SOURCES}"
)


class BatchPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, fitted: pd.DataFrame, statuses: dict[str, int], rules: Rules) -> None:
        self._fitted = fitted
        self._statuses = statuses
        self._rules = rules

    @styled
    def overview(self, axes: GivenAxes = None) -> Figure:
        """Two panels: how many populations have each status, and every change in order."""
        figure, (left, right), _ = canvas(axes, 2, columns=2)
        counts = self._statuses
        ordered = self._fitted.sort_values("median")
        colours = [CATEGORY_COLOURS[name] for name in counts]
        dress(left, "Likely status", "Populations")
        left.bar_label(left.bar(range(len(counts)), list(counts.values()), color=colours, edgecolor=INK, linewidth=0.6))
        left.set_xticks(range(len(counts)), list(counts))
        ranks = np.arange(1, len(ordered) + 1)
        right.vlines(
            ranks, ordered["lower"], ordered["upper"], color=INK, lw=0.6, alpha=min(0.7, 30 / (len(ranks) + 1) + 0.02)
        )
        right.plot(ranks, ordered["median"], ".", color=INK, markersize=4)
        dress(right, "Populations, in order of change", "Change (%)")
        category_lines(right, self._rules, 100)
        right.margins(x=0.1)
        return figure


def batch_page(
    record: Record, plot: BatchPlots, results: pd.DataFrame, settings: Settings, doubts: Sequence[Note], is_sound: bool
) -> Page:
    """Return the report, with ``doubts`` as its verdict."""
    fitted = results[results["error"].isna()]
    shown = ["population", "median", "lower", "upper", *reversed(settings.categories), "status"]
    if "code" in results:
        shown += ["code", "range", "undecided"]
    shown += ["window_start", "window_end", "converged"]
    tables = [PageTable("Populations", fitted.sort_values("median")[shown].round(1), "Steepest decline first.")]
    for column, title in (
        ("questions", "Open questions"),
        ("error", "Not fitted"),
        ("warnings", "Warnings by population"),
    ):
        if results[column].count():
            tables.append(PageTable(title, results[["population", column]].dropna()))
    return Page(
        title="Red List trend assessments",
        record=record,
        verdict=" ".join(map(str, doubts)) or "Every fit converged.",
        verdict_is_good=is_sound,
        caveat=CAVEAT,
        figures=[PageFigure("batch", "The likely statuses, and each change with its interval.", plot.overview)],
        tables=tables,
        methods=(
            f"Each population was fitted by itself with the {settings.model} state-space model of JARA (Winker, "
            f"Pacoureau and Sherley), on the {settings.engine} engine with {settings.chains} chains of "
            f"{settings.draws:,} draws. Its seed came from the run's seed, {settings.seed}, and its name. "
            + (ASSESSED if "verdict" in results else describe_rules(settings))
        ),
        cites=[JARA, GUIDELINES],
    )
