"""Write a report with its figures."""

import base64
import io
import math
import warnings
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO

import matplotlib
import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from PIL import Image

from jara.core.commands import join
from jara.core.errors import Kind, Note, announce
from jara.core.files import write_text, writing_to
from jara.core.questions import MOST_SHOWN, ROUGH
from jara.core.wording import readable, to_cite
from jara.core.workers import run_forked
from jara.drawing.canvas import ShortNumbers, WholeYears, band, canvas, dress
from jara.drawing.page import DATA, DIAGNOSTICS, RESULTS, Page, PageFigure, PageTable, PageText
from jara.drawing.style import CATEGORY_COLOURS, styled
from jara.redlist.categories import CATEGORY_NAMES

# --- A report's figure as PNG, quickly.
#
#     Matplotlib makes five objects for every tick and lays out each label several times, which is half of a report's
#     time. Here the plain numeric axes are stamped instead, from labels that are drawn once. Figures that users get
#     from ``plot``, and the vector formats, keep Matplotlib's own.

BLACK = (0, 0, 0)


def save_png(figure: Figure, path: Path | BinaryIO) -> None:
    """Call it in our style. It uses the figure up."""
    plain = [(panel, axis) for panel in figure.axes for axis in (panel.xaxis, panel.yaxis) if _is_plain(panel, axis)]
    for _, axis in plain:
        axis.set_visible(False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    for panel, axis in plain:
        _stamp_axis(image, panel, axis, figure.dpi)
    image.save(path, "png", compress_level=2, dpi=(figure.dpi, figure.dpi))


def _is_plain(panel: Axes, axis: Axis) -> bool:
    return (
        panel.axison
        and axis.get_visible()
        and isinstance(axis.get_major_formatter(), ShortNumbers | WholeYears)
        and axis.get_label_position() in ("bottom", "left")
        and "\n" not in axis.get_label_text()
        and {name for name, value in axis.get_tick_params().items() if value}
        in ({"bottom", "labelbottom"}, {"left", "labelleft"})
    )


def _stamp_axis(image: Image.Image, panel: Axes, axis: Axis, dpi: float) -> None:
    style, is_across, point = matplotlib.rcParams, axis is panel.xaxis, dpi / 72
    left, bottom, right, top = panel.bbox.extents
    values = axis.get_majorticklocs()
    places = panel.transData.transform(np.column_stack([values, values]))[:, 0 if is_across else 1]
    low, high = (left, right) if is_across else (bottom, top)
    # The image's rows run downwards.
    edge = _pixel(image.height - bottom) if is_across else _pixel(left)
    length = round(style["xtick.major.size"] * point)
    gap, offset = length + round(style["xtick.major.pad"] * point), 0
    for place, label in zip(places, axis.get_major_formatter().format_ticks(list(values)), strict=True):
        if not low - 0.01 <= place <= high + 0.01:
            continue
        text = _text(label, style["xtick.labelsize"], dpi)
        if is_across:
            image.paste(BLACK, (_pixel(place), edge, _pixel(place) + 1, edge + length))
            image.paste(BLACK, (_pixel(place) - text.width // 2, edge + gap), text)
        else:
            row = _pixel(image.height - place)
            image.paste(BLACK, (edge - length, row, edge, row + 1))
            image.paste(BLACK, (edge - gap - text.width, row - round(0.42 * text.height)), text)
        offset = max(offset, gap + (text.height if is_across else text.width))
    if not axis.get_label_text():
        return
    text, offset = _text(axis.get_label_text(), axis.label.get_fontsize(), dpi), offset + round(axis.labelpad * point)
    middle = (low + high - text.width) / 2
    if is_across:
        image.paste(BLACK, (round(middle), edge + offset), text)
    else:
        corner = edge - offset - text.height, round(image.height - middle - text.width)
        image.paste(BLACK, corner, text.transpose(Image.Transpose.ROTATE_90))


def _pixel(place: float) -> int:
    """Where Matplotlib snaps a thin line to."""
    return math.floor(place + 0.5)


@cache
def _text(text: str, points: float, dpi: float) -> Image.Image:
    """A mask of one line, whose baseline is at the same height whatever it says."""
    font, size = FontProperties(size=points), points * dpi / 72
    renderer = RendererAgg(math.ceil(size * (len(text) + 1)), math.ceil(1.1 * size), dpi)
    renderer.draw_text(renderer.new_gc(), 0, round(0.82 * size), text, font, 0)
    mask = Image.fromarray(np.array(renderer.buffer_rgba())[..., 3])
    return mask.crop((0, 0, (mask.getbbox() or (0, 0, 1, 0))[2], mask.height))


Part = PageText | PageFigure | PageTable

MOST_ROWS = 150
NO_FONT = Note(
    Kind.MACHINE, "No installed font has all the letters of some names, so figures show boxes. Install Noto Sans CJK."
)


def write_report(page: Page, folder: Path, formats: Sequence[str], jobs: int | None = None) -> None:
    """Write figures/ and a self-contained report.html."""
    (figures := folder / "figures").mkdir(exist_ok=True)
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
