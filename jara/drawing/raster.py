"""Save a report's figure as PNG, quickly.

Matplotlib makes five objects for every tick and lays out each label several times. Here the plain numeric axes are
stamped instead, from labels that are drawn once; docs/speed.md says what that buys. Figures that users get from
``plot``, and the vector formats, keep Matplotlib's own.
"""

import math
from functools import cache
from pathlib import Path
from typing import BinaryIO

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from PIL import Image

from jara.drawing.canvas import ShortNumbers, WholeYears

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
    """Draw the axis's ticks, their labels and its own label onto the image. All lengths are in pixels."""
    style = matplotlib.rcParams
    is_across = axis is panel.xaxis
    point = dpi / 72
    left, bottom, right, top = panel.bbox.extents
    values = axis.get_majorticklocs()
    places = panel.transData.transform(np.column_stack([values, values]))[:, 0 if is_across else 1]
    low, high = (left, right) if is_across else (bottom, top)
    # The image's rows run downwards.
    edge = _pixel(image.height - bottom) if is_across else _pixel(left)
    length = round(style["xtick.major.size"] * point)
    gap = length + round(style["xtick.major.pad"] * point)
    offset = 0  # of the axis's label, beyond the widest tick label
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
    text = _text(axis.get_label_text(), axis.label.get_fontsize(), dpi)
    offset += round(axis.labelpad * point)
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
    font = FontProperties(size=points)
    size = points * dpi / 72
    renderer = RendererAgg(math.ceil(size * (len(text) + 1)), math.ceil(1.1 * size), dpi)
    renderer.draw_text(renderer.new_gc(), 0, round(0.82 * size), text, font, 0)
    mask = Image.fromarray(np.array(renderer.buffer_rgba())[..., 3])
    return mask.crop((0, 0, (mask.getbbox() or (0, 0, 1, 0))[2], mask.height))
