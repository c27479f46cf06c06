"""Write a report with its figures."""

import base64
import math
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from jara.core.errors import announce
from jara.core.processes import run_forked
from jara.drawing.page import Page, PageFigure
from jara.drawing.style import styled

MOST_ROWS = 150
NO_FONT = "No installed font has all the letters of some names, so figures show boxes. Install Noto Sans CJK."


def write_report(page: Page, folder: Path, formats: Sequence[str], jobs: int | None = None) -> None:
    """Write figures/ and a self-contained report.html."""
    (figures := folder / "figures").mkdir()
    remarks = run_forked([partial(_save, figure, figures, formats) for figure in page.figures], jobs)
    announce(dict.fromkeys(remark for own in remarks for remark in own))
    shown = [
        (figure.caption, base64.b64encode((figures / f"{figure.name}.png").read_bytes()).decode())
        for figure in page.figures
        if figure.caption
    ]
    environment = Environment(loader=PackageLoader("jara.drawing", "."), autoescape=True, undefined=StrictUndefined)
    html = environment.get_template("report.html").render(
        page=page, figures=shown, rows=_rows, heading=_heading, most_rows=MOST_ROWS
    )
    (folder / "report.html").write_text(html, encoding="utf-8")


@styled
def _save(entry: PageFigure, folder: Path, formats: Sequence[str]) -> list[str]:
    """Returns any warnings, which another process could not show."""
    with warnings.catch_warnings(record=True) as caught:
        figure = entry.draw()
        figure.savefig(folder / f"{entry.name}.png", dpi="figure", pil_kwargs={"compress_level": 3})
        for extension in set(formats) - {"png"}:
            figure.savefig(folder / f"{entry.name}.{extension}")
    return [NO_FONT if "missing from font" in str(each.message) else str(each.message) for each in caught]


def _heading(name: object) -> str:
    """start_year reads as "Start year"."""
    return str(name)[:1].upper() + str(name)[1:].replace("_", " ")


def _rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    columns = (_cells(column.tolist()) for _, column in table.head(MOST_ROWS).items())
    return list(zip(*columns, strict=True))


def _cells(values: list[Any]) -> list[str]:
    """A column's numbers share as many decimals as they have, up to four, so that they line up."""
    numbers = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    decimals = next((count for count in range(4) if all(round(each, count) == each for each in numbers)), 4)

    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if pd.isna(value):
            return "–"
        if isinstance(value, float):
            return (f"{value + 0.0:,.{decimals}f}" if abs(value) < 1e12 else f"{value:.2e}").replace("-", "−")
        return str(value)

    return list(map(cell, values))
