"""The figures and report of a study."""

from collections.abc import Callable, Sequence

import pandas as pd
from matplotlib.figure import Figure

from jara.core.files import safe_name
from jara.core.intervals import Floats
from jara.core.wording import JARA
from jara.drawing.canvas import GivenAxes, chosen, paged
from jara.drawing.change import changes_side_by_side
from jara.drawing.model_report import CAVEAT
from jara.drawing.page import DATA, Page, PageFigure, PageTable, Record
from jara.drawing.style import styled
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules
from jara.trend.report import OVERVIEW_CAPTION


class StudyPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, changes: dict[str, tuple[Floats, Risk, Rules]]) -> None:
        self._changes = changes

    @styled
    def fits(self, axes: GivenAxes = None, *, fits: Sequence[str] | None = None) -> Figure:
        """Each fit's posterior change, over the categories of the first."""
        names = chosen(fits, list(self._changes))
        return changes_side_by_side(
            axes, [(name, *self._changes[name][:2]) for name in names], self._changes[names[0]][2]
        )


def study_page(
    *,
    name: str,
    record: Record,
    plot: StudyPlots,
    rules: dict[str, Rules],
    overviews: dict[str, Callable[[], Figure]],
    fits: pd.DataFrame,
    comparison: pd.DataFrame | None,
    verdict: str,
    converged: bool,
    methods: list[str],
) -> Page:
    """Return the report. ``rules`` and ``overviews``, which draw each main figure, go by the fits' names."""
    figures = _change_figures(plot, rules)
    units = "Changes and probabilities are percentages."
    for position, (fit, draw) in enumerate(overviews.items()):
        caption = f"{fit}. {OVERVIEW_CAPTION if position == 0 else 'The same panels.'}"
        figures.append(PageFigure(f"overview_{safe_name(fit)}", caption, draw, DATA))
    tables = {"Fits": fits, "Beside the published results": comparison}
    return Page(
        title=f"{name}: a study of several fits",
        record=record,
        verdict=verdict,
        verdict_is_good=converged,
        caveat=CAVEAT,
        figures=figures,
        tables=[
            PageTable(title, table.dropna(axis=1, how="all").round(1), units)
            for title, table in tables.items()
            if table is not None
        ],
        methods="\n".join(["The fits were drawn in this order, from one random stream.", *methods]),
        cites=[JARA],
    )


def _change_figures(plot: StudyPlots, rules: dict[str, Rules]) -> list[PageFigure]:
    """Fits with other thresholds get a figure of their own."""
    alike: dict[tuple[float, ...], list[str]] = {}
    for name, each in rules.items():
        alike.setdefault(tuple(each.thresholds.values()), []).append(name)
    caption = "Each fit's posterior change, with its median, interval and status."
    stems = ["fits", *(f"fits_other_{number}" for number in range(1, len(alike)))]
    return [
        figure
        for stem, names in zip(stems, alike.values(), strict=True)
        for figure in paged(stem, caption, plot.fits, fits=names)
    ]
