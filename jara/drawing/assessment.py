"""The figures and report sections that every fitted model has."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jara.core.errors import InputError, suggestion
from jara.core.wording import listing, signed_percent
from jara.drawing.canvas import MOST_PANELS, GivenAxes, canvas, multiples
from jara.drawing.categories import category_posterior
from jara.drawing.marks import reference_line
from jara.drawing.page import Page, PageFigure, PageTable
from jara.drawing.style import colour, line_style, styled
from jara.redlist.categories import CATEGORY_NAMES
from jara.redlist.rules import Rules
from jara.results.assessment import Assessment

CAVEAT = (
    "The likely status informs an assessor's decision and is not that decision. A Red List assessment also "
    "weighs how well the data represent the whole population, the threats, and the other criteria."
)
CHANGE_CAPTION = "The posterior of the change over the Red List categories, with their probabilities and the median."


class AssessmentPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, result: Assessment) -> None:
        self._result = result

    @styled
    def change(self, axes: GivenAxes = None) -> Figure:
        """The posterior change over the categories."""
        figure, (panel,), _ = canvas(axes)
        category_posterior(panel, self._result.change_draws, self._result._risk, self._result._rules)
        return figure

    @styled
    def traces(self, axes: GivenAxes = None, *, parameters: Sequence[str] | None = None) -> Figure:
        """Each chain's draws in order. Chains that have mixed overlap like grass."""
        chains = self._result.convergence.chains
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
        chains = self._result.convergence.chains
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
        return [f"Chain {number + 1}" for number in range(len(self._result.change_draws))]


def chosen(wanted: Sequence[str] | None, known: Sequence[str]) -> list[str]:
    names = list(known if wanted is None else [wanted] if isinstance(wanted, str) else wanted)
    for name in names:
        if name not in known:
            raise InputError(f'There is no "{name}" to draw.{suggestion(name, known)}')
    return names


def paged(name: str, caption: str, draw: Callable[..., Figure], **items: Sequence[str]) -> Iterator[PageFigure]:
    """Spread many panels over several figures. The one keyword is what ``draw`` calls its list of panels."""
    ((keyword, names),) = items.items()
    for page, start in enumerate(range(0, len(names), MOST_PANELS), start=1):
        part = partial(draw, **{keyword: names[start : start + MOST_PANELS]})
        yield PageFigure(name if page == 1 else f"{name}_{page}", caption if page == 1 else "Continued.", part)


def describe_rules(rules: Rules) -> str:
    limits = listing(f"{name} at {signed_percent(limit, 0)}" for name, limit in rules.thresholds.items())
    convention = " The NT band is JARA's convention, not an IUCN threshold." * rules.near_threatened
    return (
        f"Each draw of the change was placed under criterion {rules.criterion}, where the categories begin with "
        f"{limits}.{convention} The likely status is the most probable category, or {rules.weak_least_concern} "
        f"where that is LC with under 50%. Intervals are {100 * rules.credibility:g}% highest-density intervals."
    )


def assessment_page(
    result: Assessment,
    plots: AssessmentPlots,
    figures: Sequence[PageFigure],
    tables: Sequence[PageTable],
    methods: str,
) -> Page:
    """A model's own figures and tables, between the categories and the convergence checks."""
    convergence = result.convergence
    categories = pd.DataFrame(
        {
            "Category": [f"{CATEGORY_NAMES[name]} ({name})" for name in result.probabilities],
            "Probability (%)": [f"{share:.1f}" for share in result.probabilities.values()],
            "Monte Carlo error (points)": [f"{error:.1f}" for error in convergence.probability_errors.values()],
        }
    )
    diagnostics = convergence.table.round(
        {"rhat": 3, "gelman_rubin": 3, "ess": 0, "geweke_p": 3, "heidelberger_p": 3}
    ).set_axis(["Parameter", "R-hat", "Effective draws", "Gelman-Rubin", "Geweke p", "Heidelberger-Welch p"], axis=1)
    parameters = list(convergence.chains)
    return Page(
        title=f"{result.name}: Red List trend assessment",
        headline=result._headline,
        verdict=convergence.verdict,
        verdict_is_good=convergence.converged,
        caveat=CAVEAT,
        figures=[
            *figures,
            *paged(
                "traces",
                "Each chain's draws in order. Mixed chains overlap.",
                plots.traces,
                parameters=parameters,
            ),
            *paged("ranks", "Rank plots. Mixed chains lie flat at 1.", plots.ranks, parameters=parameters),
        ],
        tables=[
            PageTable("Category probabilities", categories),
            *tables,
            PageTable("Convergence", diagnostics, "Each test's p is the smallest over the chains."),
        ],
        warnings=[line for line in result.warnings if line != convergence.verdict],
        methods=methods,
        command=result.provenance.command,
        versions=result.provenance.versions,
    )
