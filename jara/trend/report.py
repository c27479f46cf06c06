"""The report of a trend fit."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from jara.core.wording import JARA
from jara.drawing import report
from jara.drawing.canvas import paged
from jara.drawing.model_report import assessment_page
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageTable, Record
from jara.engines.convergence import Convergence
from jara.redlist.categories import Risk
from jara.trend.exhibits import Exhibits
from jara.trend.figures import FitPlots

OVERVIEW_CAPTION = (
    "(a) The fit to the data. (b) The posterior of annual change, with medians. (c) The trajectory and its "
    "projection; GL marks whole generations from the last year. (d) The posterior of the change over the Red "
    "List categories, with their probabilities."
)


def fit_page(
    name: str,
    record: Record,
    shown: Exhibits,
    convergence: Convergence,
    risk: Risk,
    estimates: pd.DataFrame,
    goodness: pd.DataFrame,
    methods: str,
) -> Page:
    """Return a trend fit's report. Its figures are drawn only when it is written."""
    figures = _figures(FitPlots(shown, convergence, risk), shown)
    tables = _tables(shown, estimates, goodness)
    return assessment_page(name, record, convergence, risk, list(figures), list(tables), methods, JARA)


def write_fit_report(parts: tuple[Any, ...], folder: Path, formats: Sequence[str], jobs: int | None) -> None:
    """From plain arguments, which can be sent to a process that has Matplotlib loaded."""
    report.write_report(fit_page(*parts), folder, formats, jobs)


def warm_up() -> None:
    report.warm_up()


def _figures(plot: FitPlots, shown: Exhibits) -> Iterator[PageFigure]:
    series = shown.series
    settings = shown.settings
    interval = f"{100 * settings.credibility:g}%"
    yield PageFigure("overview", f"{OVERVIEW_CAPTION} Bands are {interval} intervals.", plot.overview)
    for name in ("joint_fit", "rates", "trajectory", "change"):
        yield PageFigure(name, None, getattr(plot, name))
    if settings.criterion == "A4":
        yield PageFigure("windows", f"The change over each window, with {interval} intervals.", plot.windows)
    if shown.mixed_trend is not None:
        yield PageFigure("mixed_trend", "The average of the series, resampled in each draw.", plot.mixed_trend)
        yield PageFigure("mixed_share", "The share of the series above the threshold.", plot.mixed_share)
    if settings.timeblock is not None:
        yield PageFigure("timeblock", "How the annual change shifts within the time block.", plot.timeblock)
    yield PageFigure(
        "state", f"The current and projected population relative to {shown.reference}, with medians.", plot.state
    )
    hidden = " Open circles were hidden from the fit." if settings.peel else ""
    caption = f"Each series and its fit, with {interval} intervals.{hidden}"
    yield from paged("fits", caption, plot.fits, DATA, series=series)
    # Of one series, these only repeat that figure. And sites share no index.
    is_several = len(series) > 1
    yield PageFigure("indices", "The input series, after any changes." if is_several else None, plot.indices, DATA)
    joint = f"One index from all the series, with {interval} intervals." if is_several and not shown.has_sites else None
    yield PageFigure("joint_index", joint, plot.joint_index, DATA)
    yield from paged("log_fits", "The fits on a log scale.", plot.log_fits, DIAGNOSTICS, series=series)
    caption = "Residuals. A long stretch on one side of zero is a sign of misfit."
    yield PageFigure("residuals", caption if is_several else None, plot.residuals, DIAGNOSTICS)
    caption = "Runs test of the residuals' signs. The band holds three standard deviations; crosses lie outside it."
    yield from paged("runs_test", caption, plot.runs_test, DIAGNOSTICS, series=series)
    caption = "Posterior predictive check. p is the share of draws above the line; near 0 or 1 it signals misfit."
    yield from paged("predictive_check", caption, plot.predictive_check, DIAGNOSTICS, series=series)


def _tables(shown: Exhibits, estimates: pd.DataFrame, goodness: pd.DataFrame) -> Iterator[PageTable]:
    yield PageTable("Annual change (%)", shown.rates.round(2))
    if shown.settings.criterion == "A4":
        yield PageTable("Moving windows (%)", shown.windows.round(1))
    if shown.timeblock is not None:
        yield PageTable("Shift in annual change within the time block (%)", shown.timeblock.round(2))
    yield PageTable(f"Population relative to {shown.reference}", shown.state.round(3))
    estimates = estimates.iloc[:, :4].set_axis(["Parameter", "Median", "Lower", "Upper"], axis=1)
    estimates["Parameter"] = shown.parameters
    yield PageTable("Estimates", estimates, "Rates and the process error are on the log scale, per year.", DATA)
    predictive = shown.predictive_check.iloc[:-1]
    checks = shown.runs_test.assign(observations=predictive["observations"], predictive=predictive["p"].round(3))
    headings = {
        "series": "Series",
        "observations": "Observations",
        "p": "Runs test p",
        "outcome": "Runs test",
    }
    headings["predictive"] = "Predictive p"
    _, error, criterion = goodness["Value"]
    caption = f"Root mean square error {error:g}%; deviance information criterion {criterion:g}."
    yield PageTable("Fit to each series", checks[list(headings)].rename(columns=headings), caption, DIAGNOSTICS)
