"""The report of a catch-and-effort fit."""

from collections.abc import Iterator

import pandas as pd

from jara.catch import priors, scores
from jara.catch.report.exhibits import Exhibits
from jara.catch.report.plots import CountPlots
from jara.core.citations import COUNT_MODEL
from jara.diagnostics.convergence import Convergence
from jara.drawing.assessment import CHANGE_CAPTION, assessment_page
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageTable, Record
from jara.drawing.panels import paged
from jara.redlist.categories import Risk

SCORE_HEADINGS = {"elpd_loo": "Score", "elpd_se": "Its standard error", "unreliable_rows": "Unreliable rows"}
SCORE_CAPTION = (
    "The score sums the log probability of each catch, predicted from all the others. Higher is better, but only "
    f"between fits to the same rows. A row's share is unreliable when its Pareto k is above {scores.LARGEST_SHAPE}."
)


def count_page(
    name: str,
    record: Record,
    shown: Exhibits,
    convergence: Convergence,
    risk: Risk,
    score: dict[str, float],
    methods: str,
) -> Page:
    """Return the report. ``score`` is from `jara.catch.scores.total_score`."""
    figures = _figures(CountPlots(shown, convergence, risk), shown)
    return assessment_page(
        name, record, convergence, risk, list(figures), list(_tables(shown, score)), methods, COUNT_MODEL
    )


def _figures(plot: CountPlots, shown: Exhibits) -> Iterator[PageFigure]:
    interval = f"{100 * shown.settings.credibility:g}% interval"
    caption = (
        f"(a) Abundance over its mean, with its {interval}. Points are each year's catch rate, adjusted "
        f"for the regions and gears fished. (b) {CHANGE_CAPTION}"
    )
    yield PageFigure("overview", caption, plot.overview)
    for name in ("trajectory", "change"):
        yield PageFigure(name, None, getattr(plot, name))
    if shown.sensitivity is not None:
        caption = (
            f"The change and its {interval} for each subset of regions, under each prior and from a GAM. "
            "Open marks carry a remark in the sensitivity table."
        )
        yield from paged("sensitivity", caption, plot.sensitivity, subsets=list(shown.sensitivity["subset"].unique()))
    caption = "Yearly catches (points), and the catches expected of that year's effort (lines)."
    yield from paged("fits", caption, plot.fits, DATA, regions=shown.regions)
    caption = "How much abundance moves from year to year, before and after seeing the data."
    limit = f" The prior puts {priors.TAIL:.1%} beyond the upright line." if shown.limit else ""
    yield PageFigure("prior", caption + limit, plot.prior, DIAGNOSTICS)


def _tables(shown: Exhibits, score: dict[str, float]) -> Iterator[PageTable]:
    caption = (
        "The process error and region spread are standard deviations on the log scale. A gear's value is its catch "
        "rate over the first gear's, and a region's is its rate over a typical region's."
    )
    yield PageTable("Estimates", shown.estimates, caption, DATA)
    total = pd.DataFrame([score]).round(1).rename(columns=SCORE_HEADINGS)
    yield PageTable("Leave-one-out predictive score", total, SCORE_CAPTION, DIAGNOSTICS)
    if shown.sensitivity is not None:
        table = shown.sensitivity.drop(columns=["regions", "elpd_se"]).round(1).rename(columns=SCORE_HEADINGS)
        caption = (
            "Changes and probabilities are in percent. Compare leave-one-out scores only within a subset. The GAM is "
            "negative-binomial, with a penalised cubic spline of year and fixed region and gear effects; it gives an "
            "estimate, a confidence interval and the estimate's category."
        )
        yield PageTable("Sensitivity", table, caption)
        yield PageTable("Subsets of regions", shown.sensitivity[["subset", "regions"]].drop_duplicates())
