"""Which JAGS this machine has, pyjags or the JAGS program, and how to talk to the program."""

import os
import re
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO

from jara.core.errors import InputError, Kind, Note
from jara.core.wording import listing
from jara.core.workers import WorkerLostError, scratch_folder, start_program, stop_program

# --- A conversation with the JAGS program, over its standard input and output.

# JAGS cannot echo, so each batch of commands ends with a harmless one whose answer is known.
_LAST_COMMAND, _LAST_ANSWER = "list modules", "Modules:"
# From a pipe it reads nothing until a buffer of 8 or 16 kB is full.
_PADDING = (" " * 1023 + "\n") * 17
_PROMPTS = re.compile(r"^(\. )+")


class Terminal:
    """The program, running in ``folder``. No shell is involved, and commands name only files in that folder."""

    def __init__(self, program: Path, folder: str) -> None:
        try:
            self._process = start_program(
                [str(program)], cwd=folder, env=_environment(program), stderr=subprocess.STDOUT
            )
        except OSError as error:
            raise InputError(
                f"{program} cannot be run: {error.strerror}. Name another with --jags-program, or use --engine fast."
            ) from None
        # Read all the time, or JAGS could wait to write while we wait to write to it.
        self._lines = SimpleQueue[str | None]()
        self._reader = threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True)
        self._reader.start()

    def run(self, commands: Sequence[str], patience: float | None = None) -> list[str]:
        """Return the lines that JAGS prints for these commands.

        Raises `WorkerLostError`, with its last words, if it ends or is silent for ``patience`` seconds.
        """
        writer = threading.Thread(target=self._write, args=("\n".join([*commands, _LAST_COMMAND, _PADDING]),))
        writer.start()
        lines: list[str] = []
        with suppress(Empty):
            while (line := self._lines.get(timeout=patience)) is not None:
                if line == _LAST_ANSWER:
                    writer.join()
                    return lines
                lines.append(line)
        self._lines.put(None)
        raise WorkerLostError(" ".join(lines))

    def stop(self) -> None:
        stop_program(self._process)
        self._reader.join()

    def _write(self, text: str) -> None:
        assert self._process.stdin
        # If JAGS has ended, the reader finds out.
        with suppress(OSError, ValueError):
            self._process.stdin.write(text.encode("ascii"))
            self._process.stdin.flush()

    def _read(self, output: IO[bytes]) -> None:
        with suppress(OSError, ValueError):
            for line in output:
                if text := _PROMPTS.sub("", line.decode(errors="replace")).strip():
                    self._lines.put(text)
        self._lines.put(None)


def _environment(program: Path) -> dict[str, str]:
    """Return this process's, with what jags.bat would add on Windows: where the libraries and modules are."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if (modules := program.parent.parent / "modules").is_dir():
        environment["LTDL_LIBRARY_PATH"] = str(modules)
        environment["PATH"] = os.pathsep.join([str(program.parent), environment.get("PATH", "")])
    return environment


# --- Which JAGS this machine has: pyjags, which comes with the install where it has a wheel, or else the JAGS program.

# Releases of the program that have given R-JARA's draws on the reference runs.
CHECKED_VERSIONS = ("4.3.1", "4.3.2")
# Its name among a result's recorded versions.
PROGRAM = "JAGS program"
# Where the installers, Homebrew, MacPorts and CRAN's builds put it. A program started from the Dock has a short path.
UNIX_FOLDERS = ("/usr/local/bin", "/opt/homebrew/bin", "/opt/local/bin", "/opt/R/arm64/bin", "/opt/R/x86_64/bin")
START_PATIENCE = 30  # seconds

HOW_TO_INSTALL = (
    "install JAGS 4 from https://mcmc-jags.sourceforge.io (with Homebrew or apt, the package is jags), "
    "and if it is not found then, name it with --jags-program"
)
FALLBACK = Note(
    Kind.MACHINE,
    "JAGS is not installed here, so the fast engine was used. It samples the same posterior, but a seed does not "
    "give R-JARA's own draws.",
    advice=f"For those, {HOW_TO_INSTALL}. Pass --engine fast to skip this note.",
)


def has_jags() -> bool:
    return has_pyjags() or find_program() is not None


def has_pyjags() -> bool:
    """Whether pyjags is here with its compiled part. Importing it to see would take 2 s."""
    try:
        package = find_spec("pyjags")
    except (ImportError, ValueError):
        return False
    folders = package and package.submodule_search_locations
    return bool(folders and PathFinder.find_spec("console", folders))


def require_jags(named: str | None) -> Path | None:
    """Return the program that will run the chains, or None if pyjags will. ``named`` is the user's choice."""
    program = chosen_program(named)
    if program:
        program_version(program)
    elif not has_pyjags():
        raise InputError(
            f"JAGS is not installed here. To get it, {HOW_TO_INSTALL}. "
            "Or pass --engine fast, which samples the same posterior without it."
        )
    return program


def chosen_program(named: str | None) -> Path | None:
    """Return the program at or in ``named``. Without that, return an installed one, but only if pyjags is missing."""
    if named is None:
        return None if has_pyjags() else find_program()
    path = Path(os.path.expanduser(named)).absolute()  # noqa: PTH111
    if not (_file(path) or _program_in(path)):
        endings = ("", ".exe", ".bat") if sys.platform == "win32" else ("",)
        on_path = (_file(folder / f"{named}{ending}") for folder in _path_folders() for ending in endings)
        path = next(filter(None, on_path), path)
    # A batch file would go through a shell, and this one only starts the program beside it.
    program = _program_in(path.parent) if path.suffix.lower() == ".bat" else _file(path) or _program_in(path)
    if program is None:
        raise InputError(
            f"There is no JAGS program at {named}. Give --jags-program the file jags (on Windows, jags-terminal.exe "
            "or jags.bat), or the folder that JAGS is installed in."
        )
    return program


def find_program() -> Path | None:
    """Return the first JAGS on the path, or else in its usual install folders."""
    return next(filter(None, map(_program_in, [*_path_folders(), *_install_folders()])), None)


@cache
def program_version(program: Path) -> str:
    """Start the program, and return the version in its greeting, such as "4.3.1"."""
    with scratch_folder() as folder:
        terminal = Terminal(program, folder)
        try:
            said = " ".join(terminal.run([], START_PATIENCE))
            answers = True
        except WorkerLostError as error:
            said = str(error)
            answers = False
        finally:
            terminal.stop()
    version = re.search(r"Welcome to JAGS (\d[\w.]*)", said)
    if not (version and answers):
        words = f'It said: "{said[:300]}"' if said else "It said nothing."
        raise InputError(
            f"{program} does not answer as JAGS does. Name another with --jags-program, or use --engine fast. {words}"
        )
    return version[1]


def program_notes(named: str | None) -> list[Note]:
    """Return notes that say which program was found for the user, and whether its draws are known to be R's."""
    if not (program := chosen_program(named)):
        return []
    version = program_version(program)
    notes = []
    if named is None:
        text = "pyjags is not installed here, so JAGS {version} at {program} was used. It gives draws to six digits."
        advice = "Name it with --jags-program to skip this note."
        notes.append(Note(Kind.MACHINE, text, advice=advice, version=version, program=str(program)))
    if version not in CHECKED_VERSIONS:
        text = "jara's draws have been checked with JAGS {checked}. With {version}, a seed may not give R-JARA's."
        notes.append(Note(Kind.MACHINE, text, checked=listing(CHECKED_VERSIONS, None), version=version))
    return notes


def _path_folders() -> list[Path]:
    """Unlike `shutil.which` on Windows, never the current folder, which may hold anything that came with the data."""
    return [folder for folder in map(Path, os.get_exec_path()) if folder.is_absolute()]


def _install_folders() -> Iterator[Path]:
    if home := os.environ.get("JAGS_HOME"):
        yield Path(home).absolute()
    if sys.platform != "win32":
        yield from map(Path, UNIX_FOLDERS)
        return
    # For all users, or for one who has no administrator's rights.
    roots = [os.environ.get(name) for name in ("PROGRAMW6432", "PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")]
    places = ("JAGS/JAGS-*", "Programs/JAGS/JAGS-*")
    yield from sorted(
        (folder for root in roots if root for place in places for folder in Path(root).glob(place)),
        key=_preference,
        reverse=True,
    )


def _preference(folder: Path) -> tuple[bool, list[int]]:
    """A checked version first, then the newest."""
    version = folder.name.removeprefix("JAGS-")
    return version in CHECKED_VERSIONS, [int(number) for number in re.findall(r"\d+", version)]


def _program_in(folder: Path) -> Path | None:
    name = "jags-terminal.exe" if sys.platform == "win32" else "jags"
    return next(filter(None, (_file(folder / inner / name) for inner in ("", "bin", "x64/bin", "i386/bin"))), None)


def _file(path: Path) -> Path | None:
    # Path.is_file raises an error inside a folder that may not be read.
    return path if os.path.isfile(path) else None  # noqa: PTH113
