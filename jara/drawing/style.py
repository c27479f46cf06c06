"""The look that all figures share."""

import functools
import textwrap
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import matplotlib
from matplotlib import font_manager

Arguments = ParamSpec("Arguments")
Drawn = TypeVar("Drawn")

# The IUCN's own. They are not safe for colour-blind readers, so figures always add the category's code.
CATEGORY_COLOURS = {
    "LC": "#60C659",
    "NT": "#CCE226",
    "VU": "#F9E814",
    "EN": "#FC7F3F",
    "CR": "#D81E05",
    "EW": "#542344",
    "EX": "#000000",
    "DD": "#D1D1C6",
}

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#222222",
)  # fmt: skip
GREY = "#777777"
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", "*")
DASHES = ("-", "--", "-.", ":")

_OTHER_SCRIPTS = ("Noto Sans CJK JP", "Noto Sans", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi Zen Hei")
_LOOKS = (
    "axes.", "figure.", "font.", "grid.", "hatch.", "image.", "legend.", "lines.", "markers.", "patch.", "savefig.",
    "text.", "xtick.", "ytick.",
)  # fmt: skip

_is_styled = ContextVar("is_styled", default=False)


def styled(draw: Callable[Arguments, Drawn]) -> Callable[Arguments, Drawn]:
    """Draw in our style alone, so that a dark one of the caller's neither hides our ink nor is disturbed."""

    @functools.wraps(draw)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Drawn:
        if _is_styled.get():
            return draw(*arguments, **keywords)
        token = _is_styled.set(True)
        try:
            with matplotlib.rc_context(_settings()):
                return draw(*arguments, **keywords)
        finally:
            _is_styled.reset(token)

    return wrapper


def colour(position: int) -> str:
    """Return the colour of the series at this position, counted from 0."""
    return COLOURS[position % len(COLOURS)]


def line_style(position: int) -> dict[str, Any]:
    """Return Matplotlib's keywords for a series' line, which differs in dashes as well as colour."""
    return {"color": colour(position), "linestyle": DASHES[position % len(DASHES)]}


def point_style(position: int, size: float = 3.5) -> dict[str, Any]:
    """Return Matplotlib's keywords for a series' points. Shape and colour tell up to 63 series apart."""
    return {"color": colour(position), "marker": MARKERS[position % len(MARKERS)], "markersize": size}


def wrapped(name: str, width: int, lines: int = 2) -> str:
    """Return a long name on a few lines. The middle is cut, since similar names tend to differ at the end."""
    name, room = " ".join(name.split()), width * lines
    while len(rows := textwrap.wrap(name, width)) > lines:
        room -= 2
        name = name[: room // 2] + "…" + name[-(room // 2) :]
    return "\n".join(rows)


@functools.cache
def _settings() -> Any:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    defaults = {name: value for name, value in matplotlib.rcParamsDefault.items() if name.startswith(_LOOKS)}
    return defaults | {
        "font.family": ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed)],
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.titlelocation": "left",
        "axes.titley": 1.0,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "xtick.labelsize": 8,
        "ytick.labelsize": 8,
        "legend.fontsize": 8,
        "legend.frameon": False,
        "lines.linewidth": 1.4,
        # A series called "$5 nets" is a name, not mathematics.
        "text.parse_math": False,
        "text.usetex": False,
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
    }
