"""A conversation with the JAGS program, over its standard input and output."""

import os
import re
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO

from jara.core.errors import InputError
from jara.core.workers import WorkerLostError, start_program, stop_program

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
