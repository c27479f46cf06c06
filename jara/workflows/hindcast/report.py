"""The figures and report of a hindcast."""

import numpy as np
from matplotlib.figure import Figure

from jara.core.wording import listing
from jara.diagnostics.convergence import CHANGE
from jara.drawing.assessment import CAVEAT
from jara.drawing.canvas import GivenAxes, canvas, dress
from jara.drawing.categories import changes_side_by_side
from jara.drawing.marks import band, from_zero
from jara.drawing.page import Page, PageFigure, PageTable
from jara.drawing.style import INK, line_style, point_style, styled
from jara.trend.methods import describe_methods
from jara.trend.report.population import UNITS
from jara.workflows.hindcast.peeling import Hindcast


class HindcastPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, hindcast: Hindcast) -> None:
        self._hindcast = hindcast

    @styled
    def retrospective(self, axes: GivenAxes = None) -> Figure:
        """Each peel's trajectory against the full fit's."""
        hindcast, last = self._hindcast, self._hindcast._last_year
        names = [f"Data to {last - peel}" for peel in hindcast._peels]
        drawing, handles = canvas(axes, legend=names), []
        panel, posterior = drawing.panels[0], hindcast.fit._posterior
        fitted = posterior.prepared.years <= last
        years, parts = posterior.prepared.years[fitted], posterior.population_band.at(fitted)
        handles.append(band(panel, years, *parts, INK))
        for position, (peel, each) in enumerate(list(hindcast._peels.items())[1:]):
            own = years[years <= last - peel + 1]
            values = np.array([each.population(year) for year in own])
            line = panel.plot(own, values, linewidth=1.1, **line_style(position))[0]
            handles.append((line, panel.plot(own[-2], values[-2], **point_style(position, 6))[0]))
        dress(panel, "Year", UNITS[hindcast.fit.settings.model])
        from_zero(panel, parts.median, parts.upper)
        panel.set_title(f"Mohn's ρ = {hindcast.mohns_rho:.3f}; one year ahead, {hindcast.forecast_rho:.3f}")
        drawing.legend(handles, names)
        return drawing.figure

    @styled
    def status(self, axes: GivenAxes = None) -> Figure:
        """The posterior change and likely status at each peel."""
        hindcast = self._hindcast
        peels = sorted(hindcast._peels.items(), reverse=True)
        rows = [
            (f"Data to {hindcast._last_year - peel}", each.convergence.chains[CHANGE], each.risk)
            for peel, each in peels
        ]
        return changes_side_by_side(axes, rows, hindcast.fit.settings)


def hindcast_page(hindcast: Hindcast) -> Page:
    options, fit = hindcast._options, hindcast.fit
    methods = (
        f"{describe_methods(fit._posterior)} The fit was repeated with the last {listing(list(hindcast._peels)[1:])} "
        f"years {'dropped' if options.drop_years else 'hidden'}"
        f"{', with three unthinned chains of 4,500 iterations' * options.speedup}. A peel's ρ is its population in "
        "its last year over the full fit's, less 1; Mohn's ρ is their mean."
    )
    return Page(
        title=f"{fit.name}: retrospective analysis",
        headline=hindcast._headline,
        verdict=" ".join(hindcast._doubts) or "The chains of every peel converged.",
        verdict_is_good=not hindcast._doubts,
        caveat=CAVEAT,
        figures=[
            PageFigure(
                "retrospective",
                "Each peel's trajectory, marked at its last year and continued one more, against the full fit.",
                hindcast.plot.retrospective,
            ),
            PageFigure("status", "The posterior change and likely status at each peel.", hindcast.plot.status),
        ],
        tables=[
            PageTable("Bias and status at each peel", hindcast._rounded, "Changes and probabilities are percentages.")
        ],
        warnings=[line for line in hindcast.warnings if line not in hindcast._doubts],
        methods=" ".join([methods, *hindcast._differences]),
        command=hindcast._command,
        versions=fit.provenance.versions,
    )
