"""Write a folder of results whole or not at all."""

import hashlib
import os
import platform
import secrets
import shutil
import signal
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jara.core.errors import InputError
from jara.core.files import PathLike


def check_folder(folder: PathLike) -> None:
    """Refuse an output folder that cannot be written, before any work is spent."""
    nearest = next(each for each in (Path(folder).absolute(), *Path(folder).absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise InputError(f"Results cannot go into {folder}: {nearest} is a file. Choose another --out.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"Results cannot go into {folder}: {nearest} is read-only. Choose another --out.")


def is_among(path: Path, others: Collection[Path]) -> bool:
    """Return whether ``path`` is the same file as one of ``others``, by any name or link."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


@contextmanager
def staged_folder(folder: PathLike, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files move into ``folder`` only if the block succeeds and spares the inputs."""
    check_folder(folder)
    target = Path(folder)
    is_new = not target.exists()
    _clear_abandoned(target)
    # Not mkdtemp: on Windows, files keep its owner-only permissions after they move.
    scratch = target / f"{_prefix()}{os.getpid()}-{secrets.token_hex(4)}"
    (stage := scratch / "new").mkdir(parents=True)
    try:
        yield stage
        names = _files(stage)
        for destination in (target / name for name in names):
            check_folder(destination.parent)
            if destination.is_dir():
                raise InputError(f"{destination} is a folder, but a result has that name. Choose another --out.")
            if is_among(destination, inputs):
                raise InputError(f"{destination} is an input, and a result would replace it. Choose another --out.")
        with _uninterrupted():
            _exchange(scratch, target, names)
    finally:
        _discard(scratch)
        if is_new and not any(target.iterdir()):
            target.rmdir()


def _exchange(scratch: Path, target: Path, names: list[Path]) -> None:
    """All the old files step aside first, since Windows will not move one that another program holds open."""
    moves = [(target / name, scratch / "old" / name) for name in names if (target / name).exists()]
    moves += [(scratch / "new" / name, target / name) for name in names]
    for done, (source, destination) in enumerate(moves):
        try:
            _move(source, destination)
        except OSError as error:
            for origin, moved in reversed(moves[:done]):
                _move(moved, origin)
            raise InputError(
                f"{source.name} in {target} cannot be replaced ({error.strerror}), so nothing was saved. "
                "Close it if it is open in another program, such as Excel, or choose another --out."
            ) from None


def _discard(scratch: Path) -> None:
    """An old file that stepped aside for nothing goes back first."""
    for name in _files(scratch / "old"):
        if not (scratch.parent / name).exists():
            _move(scratch / "old" / name, scratch.parent / name)
    shutil.rmtree(scratch, ignore_errors=True)


def _clear_abandoned(target: Path) -> None:
    """A run that was killed outright could not clear up after itself."""
    for scratch in target.glob(f"{_prefix()}*-*"):
        import psutil

        with suppress(OSError, ValueError):
            if not psutil.pid_exists(int(scratch.name.split("-")[2])):
                _discard(scratch)


def _prefix() -> str:
    """On a shared drive, only its own machine can tell whether a process still runs."""
    return f".jara-{hashlib.sha256(platform.node().encode()).hexdigest()[:6]}-"


def _files(folder: Path) -> list[Path]:
    return sorted(file.relative_to(folder) for file in folder.rglob("*") if file.is_file())


def _move(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    source.replace(destination)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back, so that old and new results are never left mixed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, frame: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if received:
        signal.raise_signal(signal.SIGINT)
