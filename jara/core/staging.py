"""Write a folder of results whole or not at all."""

import hashlib
import os
import platform
import secrets
import shutil
import signal
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from jara.core.errors import InputError, WriteError
from jara.core.files import PathLike
from jara.core.wording import shortened


def check_folder(folder: PathLike) -> None:
    """Refuse an output folder that cannot be written, before any work is spent."""
    path = Path(folder).absolute()
    # Path's own exists fails below a folder that may not be read.
    nearest = next((each for each in (path, *path.parents) if os.path.exists(each)), path)  # noqa: PTH110
    if nearest.is_file():
        raise InputError(f"Results cannot go into {folder}: {nearest} is a file. Choose another --out.")
    # Only a write tells: os.access does not see a Windows folder's permissions, nor a full disk.
    trial = nearest / _scratch_name()
    trouble = f"{nearest} cannot be written to"
    try:
        trial.mkdir()
        (trial / "trial").write_bytes(b"trial")
        # The system may refuse a name too, as Windows does one with a colon.
        for position, name in enumerate(path.relative_to(nearest).parts):
            trouble = f'no folder can be called "{shortened(name)}"'
            (trial / str(position) / name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Results cannot go into {folder}: {trouble} ({error.strerror}). Choose another --out."
        ) from None
    finally:
        shutil.rmtree(trial, ignore_errors=True)


def is_among(path: Path, others: Collection[Path]) -> bool:
    """Return whether ``path`` is the same file as one of ``others``, by any name or link."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def files_in(folder: Path) -> list[Path]:
    """Return the path within ``folder`` of every file in it and below it, sorted."""
    return sorted(file.relative_to(folder) for file in folder.rglob("*") if file.is_file())


@contextmanager
def staged_folder(
    folder: PathLike, inputs: Collection[Path] = (), set_aside: Mapping[Path, Path] | None = None
) -> Iterator[Path]:
    """Yield a scratch folder whose files move into ``folder`` only if the block succeeds and spares the inputs.

    ``set_aside``, which the block may fill, has files that first move within ``folder``, each with its new place.
    """
    check_folder(folder)
    target = Path(folder)
    is_new = not target.exists()
    _clear_abandoned(target)
    # Not mkdtemp: on Windows, files keep its owner-only permissions after they move.
    scratch = target / _scratch_name()
    stage = scratch / "new"
    try:
        with _named_as_in(target, stage):
            stage.mkdir(parents=True)
            yield stage
        names = files_in(stage)
        set_aside = set_aside or {}
        for subfolder in sorted({name.parent for name in (*names, *set_aside.values())}):
            check_folder(target / subfolder)
        for destination in (target / name for name in names):
            if destination.is_dir():
                raise InputError(f"{destination} is a folder, but a result has that name. Choose another --out.")
            if is_among(destination, inputs):
                raise InputError(f"{destination} is an input, and a result would replace it. Choose another --out.")
        with _uninterrupted():
            _exchange(scratch, target, names, set_aside)
    finally:
        _discard(scratch)
        if is_new and target.exists() and not any(target.iterdir()):
            target.rmdir()


@contextmanager
def _named_as_in(target: Path, stage: Path) -> Iterator[None]:
    """An error in writing into ``stage`` names the file that the user expects, and not our scratch copy of it."""
    try:
        yield
    except OSError as error:
        # Of a copy's two files, the second is the one written.
        file = Path(error.filename2 or error.filename or stage)
        if not file.is_relative_to(stage):
            raise
        raise WriteError(error.errno, error.strerror or str(error), str(target / file.relative_to(stage))) from None


def _exchange(scratch: Path, target: Path, names: list[Path], set_aside: Mapping[Path, Path]) -> None:
    """All the old files step aside first, since Windows will not move one that another program holds open."""
    replaced = [name for name in names if name not in set_aside and (target / name).exists()]
    moves = [(target / name, target / place) for name, place in set_aside.items()]
    moves += [(target / name, scratch / "old" / name) for name in replaced]
    moves += [(scratch / "new" / name, target / name) for name in names]
    for done, (source, destination) in enumerate(moves):
        try:
            _move(source, destination)
        except OSError as error:
            for origin, moved in reversed(moves[:done]):
                _move(moved, origin)
            _remove_emptied(target, set_aside.values())
            raise InputError(
                f"{source.name} in {target} cannot be replaced ({error.strerror}), so nothing was saved. "
                "Close it if it is open in another program, such as Excel, or choose another --out."
            ) from None
    _remove_emptied(target, set_aside)


def _remove_emptied(target: Path, names: Iterable[Path]) -> None:
    """Remove the folders that these files have left empty, the innermost first."""
    for subfolder in sorted({parent for name in names for parent in name.parents[:-1]}, reverse=True):
        with suppress(OSError):
            (target / subfolder).rmdir()


def _discard(scratch: Path) -> None:
    """An old file that stepped aside for nothing goes back first."""
    for name in files_in(scratch / "old"):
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


def _scratch_name() -> str:
    return f"{_prefix()}{os.getpid()}-{secrets.token_hex(4)}"


def _move(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    source.replace(destination)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a scheduler's request to stop, so that old and new results are never left mixed."""
    received: list[int] = []
    previous = {}
    if threading.current_thread() is threading.main_thread():
        # Python cannot put back a handler that it did not set, such as that of a program in which it is embedded.
        for stop in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(stop) is not None:
                previous[stop] = signal.signal(stop, lambda number, frame: received.append(number))
    try:
        yield
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)
    if received:
        signal.raise_signal(received[0])
