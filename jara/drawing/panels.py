"""Choose among many panels, and spread them over several figures."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from jara.core.errors import InputError, suggestion
from jara.drawing.canvas import MOST_PANELS
from jara.drawing.page import RESULTS, PageFigure


def chosen(wanted: Sequence[str] | None, known: Sequence[str]) -> list[str]:
    """Return the names of the panels to draw: those ``wanted``, or all. An unknown one is refused."""
    names = list(known if wanted is None else [wanted] if isinstance(wanted, str) else wanted)
    for name in names:
        if name not in known:
            raise InputError(f'There is no "{name}" to draw.{suggestion(name, known)}')
    return names


def paged(
    name: str, caption: str | None, draw: Callable[..., Figure], section: str = RESULTS, /, **items: Sequence[str]
) -> Iterator[PageFigure]:
    """Yield as many figures as the panels need. The one keyword is what ``draw`` calls its list of panels."""
    ((keyword, names),) = items.items()
    for page, start in enumerate(range(0, len(names), MOST_PANELS), start=1):
        part = partial(draw, **{keyword: names[start : start + MOST_PANELS]})
        yield PageFigure(
            name if page == 1 else f"{name}_{page}",
            caption if page == 1 or not caption else "Continued.",
            part,
            section,
        )
