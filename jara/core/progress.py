"""A progress bar on stderr."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

# True for a bar, or a function that is told each stage's name, the steps done and the steps in all.
Progress: TypeAlias = bool | Callable[[str, int, int], None]


@contextmanager
def progress_bar(label: str, total: int, show: Progress) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances the bar. Nothing is drawn unless stderr is a terminal."""
    if callable(show):
        done = 0

        def tell(steps: int) -> None:
            nonlocal done
            show(label, done := done + steps, total)

        yield tell
        return
    if not (show and sys.stderr and sys.stderr.isatty()):
        yield lambda steps: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda steps: bar.advance(task, steps)
