"""The figures and report sections that every fitted model has: its change, and the checks of its chains."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jara.core.errors import Kind
from jara.core.intervals import Floats
from jara.core.wording import GUIDELINES
from jara.drawing.canvas import GivenAxes, canvas, chosen, multiples, paged, reference_line
from jara.drawing.change import category_posterior
from jara.drawing.page import DIAGNOSTICS, Page, PageFigure, PageTable, PageText, Record
from jara.drawing.style import colour, line_style, styled
from jara.engines.convergence import CHANGE, Convergence
from jara.redlist.categories import CATEGORY_NAMES, Risk
from jara.redlist.rules import Rules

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
            limits = np.percentile(chains[name], edges)
            lines = []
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
