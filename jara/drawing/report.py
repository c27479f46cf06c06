"""Write a report with its figures."""

import base64
import io
import math
import warnings
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from matplotlib.figure import Figure

from jara.core.commands import join
from jara.core.errors import Kind, Note, announce
from jara.core.files import write_text, writing_to
from jara.core.parallel import run_forked
from jara.core.questions import MOST_SHOWN, ROUGH
from jara.core.wording import readable, to_cite
from jara.drawing.canvas import band, canvas, dress
from jara.drawing.page import DATA, DIAGNOSTICS, RESULTS, Page, PageFigure, PageTable, PageText
from jara.drawing.raster import save_png
from jara.drawing.style import CATEGORY_COLOURS, styled
from jara.redlist.categories import CATEGORY_NAMES

Part = PageText | PageFigure | PageTable

MOST_ROWS = 150
NO_FONT = Note(
    Kind.MACHINE, "No installed font has all the letters of some names, so figures show boxes. Install Noto Sans CJK."
)


def write_report(page: Page, folder: Path, formats: Sequence[str], jobs: int | None = None) -> None:
    """Write figures/ and a self-contained report.html."""
    figures = folder / "figures"
    figures.mkdir(exist_ok=True)
    remarks = run_forked([partial(_save, figure, figures, formats) for figure in page.figures], jobs)
    announce(dict.fromkeys(note for notes in remarks for note in notes))
    shown = [figure for figure in page.figures if figure.caption]
    images = {each.name: base64.b64encode((figures / f"{each.name}.png").read_bytes()).decode() for each in shown}
    html = _template().render(
        page=page,
        record=page.record,
        works=to_cite(page.cites, page.record.versions),
        main=next(iter(shown), None),
        sections=_sections(page, shown[1:]),
        images=images,
        colours=CATEGORY_COLOURS,
        category_names=CATEGORY_NAMES,
        rows=_rows,
        heading=_heading,
        most_rows=MOST_ROWS,
        most_questions=MOST_SHOWN,
        rough=ROUGH,
        typed=join,
    )
    write_text(readable(html), folder / "report.html")


@styled
def warm_up() -> None:
    """Do what is slow only the first time, while there is nothing to draw yet."""
    _template()
    figure, (panel,), _ = canvas(None, height=0.5)
    panel.legend([band(panel, [0, 1], [0, 1], [0, 1], [0, 1])], ["0"])
    panel.set_title("0", fontweight="bold")
    dress(panel, "Year", "0")
    save_png(figure, io.BytesIO())


@cache
def _template() -> Template:
    environment = Environment(loader=PackageLoader("jara.drawing", "."), autoescape=True, undefined=StrictUndefined)
    return environment.get_template("report.html")


def _sections(page: Page, figures: Sequence[PageFigure]) -> dict[str, dict[str, list[Part]] | None]:
    """Return each section's texts, figures and tables, or None for a section with nothing in it."""
    kinds: dict[str, Sequence[Part]] = {"texts": page.texts, "figures": figures, "tables": page.tables}
    sections = {
        title: {kind: [item for item in items if item.section == title] for kind, items in kinds.items()}
        for title in (RESULTS, DATA, DIAGNOSTICS)
    }
    return {title: parts if any(parts.values()) else None for title, parts in sections.items()}


@styled
def _save(entry: PageFigure, folder: Path, formats: Sequence[str]) -> list[Note]:
    """Draw a figure into its files, and return Matplotlib's warnings as notes."""
    with warnings.catch_warnings(record=True) as caught:
        figure = entry.draw()
        for extension in set(formats) - {"png"}:
            _save_vector(figure, folder / f"{entry.name}.{extension}")
        png = folder / f"{entry.name}.png"
        with writing_to(png):
            save_png(figure, png)
    texts = [str(each.message) for each in caught]
    return [NO_FONT if "missing from font" in text else Note(Kind.DOUBT, "{text}", text=text) for text in texts]


def _save_vector(figure: Figure, path: Path) -> None:
    """Drawn in memory first: after a failed write, Matplotlib's PDF writer raises errors that hide the cause."""
    content = io.BytesIO()
    figure.savefig(content, format=path.suffix.removeprefix("."))
    with writing_to(path):
        path.write_bytes(content.getvalue())


def _heading(name: object) -> str:
    """start_year reads as "Start year"."""
    return str(name)[:1].upper() + str(name)[1:].replace("_", " ")


def _rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    columns = (_cells(column.tolist()) for _, column in table.head(MOST_ROWS).items())
    return list(zip(*columns, strict=True))


def _cells(values: list[object]) -> list[str]:
    """A column's numbers share as many decimals as they have, up to four, so that they line up."""
    numbers = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    decimals = next((count for count in range(4) if all(round(each, count) == each for each in numbers)), 4)

    def cell(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if pd.isna(value):
            return "–"
        if isinstance(value, float):
            return (f"{value + 0.0:,.{decimals}f}" if abs(value) < 1e12 else f"{value:.2e}").replace("-", "−")
        return str(value)

    return list(map(cell, values))
