"""Worker processes: the one place where jara starts another process, and calls a function in it.

Ctrl-C reaches only the parent, which stops its workers on its way out. If the parent is killed outright, a Python
worker ends by itself (`_end_with`), and another program ends when it finds its input closed.

`multiprocessing` is not used: it would run the user's script again on Windows and macOS, and it refuses to work
inside the user's own pool of workers.
"""

import gc
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

from jara.core.errors import JaraError

_GREETING = b"jara worker\n"
_SET_PARENT_DEATH_SIGNAL = 1  # an option of Linux's prctl

_scratch_prefix = "jara-"


class WorkerLostError(Exception):
    """The process at the other end is gone. Most often it was killed for want of memory."""


class Channel:
    """One end of a pair of pipes that carry pickled messages."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], *, awaits_greeting: bool = False) -> None:
        self._incoming, self._outgoing, self._awaits_greeting = incoming, outgoing, awaits_greeting

    def send(self, message: object) -> None:
        content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        try:
            self._outgoing.write(content)
            self._outgoing.flush()
        except (OSError, ValueError):
            raise WorkerLostError from None

    def receive(self) -> Any:
        """Wait for the next message, and return it."""
        try:
            # Some installs of Python print as they start.
            while self._awaits_greeting and (line := self._incoming.readline()):
                self._awaits_greeting = not line.endswith(_GREETING)
            return pickle.load(self._incoming)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise WorkerLostError from None

    def close(self) -> None:
        for pipe in (self._outgoing, self._incoming):
            with suppress(OSError):
                pipe.close()


class Worker:
    """A Python process that runs ``serve`` on its end of ``channel``, until it is stopped.

    A ``forked`` one is a copy of this process, so it starts at once and ``serve`` may be a closure; ask `can_fork`
    first. Otherwise it is a new interpreter, and ``serve`` must pickle. On Linux a worker also ends with the thread
    that started it.
    """

    def __init__(self, serve: Callable[[Channel], None], *, forked: bool) -> None:
        self._scratch_prefix = f"{_scratch_prefix}{os.urandom(4).hex()}-"
        self._process: subprocess.Popen[bytes] | None = None
        self._forked_pid: int | None = None
        self.channel = self._fork(serve) if forked else self._launch(serve)

    def stop(self) -> None:
        """End it at once, whatever it is doing, and remove its scratch folders."""
        if self._process:
            stop_program(self._process)
        elif pid := self._forked_pid:
            self._forked_pid = None
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
        self.channel.close()
        with suppress(OSError):
            for folder in Path(tempfile.gettempdir()).glob(f"{self._scratch_prefix}*"):
                shutil.rmtree(folder, ignore_errors=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def _fork(self, serve: Callable[[Channel], None]) -> Channel:
        their_input, our_output = os.pipe()
        our_input, their_output = os.pipe()
        ours = Channel(os.fdopen(our_input, "rb"), os.fdopen(our_output, "wb"))
        theirs = Channel(os.fdopen(their_input, "rb"), os.fdopen(their_output, "wb"))
        parent = os.getpid()
        if pid := os.fork():
            self._forked_pid = pid
            theirs.close()
            return ours
        try:
            ours.close()
            # What it shares with its parent is never garbage, and a search would copy it.
            gc.freeze()
            _become_worker(parent, self._scratch_prefix)
            serve(theirs)
        except Exception as error:
            if not isinstance(error, WorkerLostError | MemoryError):
                traceback.print_exc()
        finally:
            os._exit(0)

    def _launch(self, serve: Callable[[Channel], None]) -> Channel:
        start = f"from {__name__} import serve_parent; serve_parent({os.getpid()}, {self._scratch_prefix!r})"
        # Our matrices are small, and the cores are already shared out.
        environment = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        self._process = start_program([sys.executable, "-P", "-c", start], env=os.environ | environment)
        assert self._process.stdout and self._process.stdin
        channel = Channel(self._process.stdout, self._process.stdin, awaits_greeting=True)
        with suppress(WorkerLostError):  # its first answer will say so
            channel.send(serve)
        return channel


def can_fork() -> bool:
    """Whether this process can safely be copied: only on Linux, and while it has a single thread."""
    with suppress(OSError):
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1  # noqa: PTH208
    return False


def start_program(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start a program that Ctrl-C does not reach, with pipes to its input and output. ``options`` are Popen's."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)


def stop_program(process: subprocess.Popen[bytes]) -> None:
    """End a program at once, with any that it started: on Windows, even Python is often started by a launcher."""
    import psutil

    descendants = []
    if process.poll() is None:
        with suppress(psutil.Error):
            descendants = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    for descendant in descendants:
        with suppress(psutil.Error):
            descendant.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Return a temporary folder. If this is a worker and it is stopped, its parent removes the folder."""
    return tempfile.TemporaryDirectory(prefix=_scratch_prefix, ignore_cleanup_errors=True)


def serve_parent(parent: int, scratch_prefix: str) -> None:
    """The main function of a new interpreter, whose standard input and output are its channel."""
    _become_worker(parent, scratch_prefix)
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Nothing that a library prints may get among the messages.
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    outgoing.write(_GREETING)
    channel = Channel(incoming, outgoing)
    with suppress(WorkerLostError):
        channel.receive()(channel)


def _become_worker(parent: int, scratch_prefix: str) -> None:
    global _scratch_prefix
    _scratch_prefix = scratch_prefix
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _end_with(parent)


def _end_with(parent: int) -> None:
    if sys.platform != "linux":
        threading.Thread(target=_watch, args=(parent,), daemon=True).start()
        return
    # Linux has its own means, and a watching thread would keep this worker from forking.
    import ctypes

    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _watch(parent: int) -> None:
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)


# --- Calling a function that lives in a worker.


class Reply(NamedTuple):
    """What came of one call in a worker."""

    value: Any
    error: Exception | None
    caught: list[Warning | str]

    def result(self) -> Any:
        """Return the value as if the call had been made here: its warnings are given, and its error is raised."""
        for warning in self.caught:
            warnings.warn(warning, stacklevel=2)
        if self.error:
            raise self.error
        return self.value


class FunctionWorker(Worker):
    """A worker that calls ``function`` on request, and before that ``prepare``. Arguments and results must pickle."""

    def __init__(
        self, function: Callable[..., object], *, forked: bool, prepare: Callable[[], object] | None = None
    ) -> None:
        super().__init__(partial(_answer_calls, function, prepare), forked=forked)

    def ask(self, *arguments: object) -> Reply:
        """Make one call and wait for it. Raises `WorkerLostError` if the worker has died."""
        self.channel.send(arguments)
        return self.channel.receive()


def _answer_calls(function: Callable[..., object], prepare: Callable[[], object] | None, channel: Channel) -> None:
    if prepare:
        prepare()
    while True:
        channel.send(_reply(function, channel.receive()))


def _reply(function: Callable[..., object], arguments: tuple[object, ...]) -> Reply:
    value, failure = None, None
    with warnings.catch_warnings(record=True) as caught:
        try:
            value = function(*arguments)
        except Exception as error:
            if not isinstance(error, JaraError):
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            failure = error
    return Reply(value, failure, [each.message for each in caught])
