"""The figures and report of a hindcast."""

import pandas as pd
from matplotlib.figure import Figure

from jara.core.errors import Kind
from jara.core.intervals import Band, Floats, Integers
from jara.core.wording import JARA
from jara.drawing.canvas import GivenAxes, band, canvas, dress, from_zero
from jara.drawing.change import changes_side_by_side
from jara.drawing.model_report import CAVEAT
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.drawing.style import INK, line_style, point_style, styled
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules


class HindcastPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(
        self,
        *,
        years: Integers,
        full: Band,
        paths: dict[int, Floats],
        changes: dict[int, tuple[Floats, Risk]],
        rhos: tuple[float, float],
        units: str,
        rules: Rules,
    ) -> None:
        """``paths`` and ``changes`` go by the last year of a fit's data. Each path runs one year further."""
        self._years = years
        self._full = full
        self._paths = paths
        self._changes = changes
        self._rhos = rhos
        self._units = units
        self._rules = rules

    @styled
    def retrospective(self, axes: GivenAxes = None) -> Figure:
        """Each peel's trajectory against the full fit's."""
        names = [f"Data to {year}" for year in self._changes]
        drawing = canvas(axes, legend=names)
        panel = drawing.panels[0]
        handles = [band(panel, self._years, *self._full, INK)]
        for position, values in enumerate(self._paths.values()):
            years = self._years[: len(values)]
            line = panel.plot(years, values, linewidth=1.1, **line_style(position))[0]
            handles.append((line, panel.plot(years[-2], values[-2], **point_style(position, 6))[0]))
        dress(panel, "Year", self._units)
        from_zero(panel, self._full.median, self._full.upper)
        panel.set_title(f"Mohn's ρ = {self._rhos[0]:.3f}; one year ahead, {self._rhos[1]:.3f}")
        drawing.legend(handles, names)
        return drawing.figure

    @styled
    def status(self, axes: GivenAxes = None) -> Figure:
        """The posterior change and likely status at each peel."""
        rows = [(f"Data to {year}", *self._changes[year]) for year in sorted(self._changes)]
        return changes_side_by_side(axes, rows, self._rules)


def hindcast_page(name: str, record: Record, plot: HindcastPlots, peels: pd.DataFrame, methods: str) -> Page:
    """Return the report. A warning about convergence becomes its verdict, and is not listed again."""
    not_converged = [str(note) for note in record.notes if note.kind is Kind.NOT_CONVERGED]
    return Page(
        title=f"{name}: retrospective analysis",
        record=record.without(Kind.NOT_CONVERGED),
        verdict=" ".join(not_converged) or "The chains of every peel converged.",
        verdict_is_good=not not_converged,
        caveat=CAVEAT,
        figures=[
            PageFigure(
                "retrospective",
                "Each peel's trajectory, marked at its last year and continued one more, against the full fit.",
                plot.retrospective,
            ),
            PageFigure("status", "The posterior change and likely status at each peel.", plot.status),
        ],
        tables=[PageTable("Bias and status at each peel", peels, "Changes and probabilities are percentages.")],
        methods=methods,
        cites=[JARA],
    )
