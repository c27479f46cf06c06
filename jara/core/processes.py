"""Using this machine's cores."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")

_tasks: Sequence[Callable[[], Any]] = ()


def usable_cores(jobs: int | None) -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return jobs or available or 1


def run_forked(tasks: Sequence[Callable[[], Outcome]], jobs: int | None) -> list[Outcome]:
    """Run short tasks in copies of this process, which need not load anything again.

    Copying is safe only on Linux and with a single thread. Elsewhere the tasks run here, in turn.
    """
    workers = min(usable_cores(jobs), len(tasks), 8)
    if workers < 2 or sys.platform != "linux" or len(os.listdir("/proc/self/task")) > 1:  # noqa: PTH208
        return list(map(_cleanly, tasks))
    import ctypes
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import get_context

    # Hand back what earlier work freed, before the workers add theirs. Only GNU's C library can.
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    pool = ProcessPoolExecutor(workers, get_context("fork"), _start_worker, (tasks, os.getpid()))
    try:
        return list(pool.map(_run, range(len(tasks))))
    except BrokenProcessPool:
        # Killed, most likely for want of memory. One at a time needs less.
        return list(map(_cleanly, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def become_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, which stops its workers; and end with it, should it be killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        import psutil

        with suppress(psutil.Error):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


def _start_worker(tasks: Sequence[Callable[[], Any]], parent: int) -> None:
    global _tasks
    _tasks = tasks
    # What it shares with its parent is never garbage, and a search would copy it.
    gc.freeze()
    become_worker(parent)


def _run(position: int) -> Any:
    return _cleanly(_tasks[position])


def _cleanly(task: Callable[[], Outcome]) -> Outcome:
    try:
        return task()
    finally:
        # A figure refers to itself, and the command line seldom looks for such garbage.
        gc.collect(0)


@contextmanager
def meanwhile(task: Callable[[], object], jobs: int | None) -> Iterator[None]:
    """Run a task of NumPy's or the disk's on a spare core during the block, or else after it."""
    if usable_cores(jobs) < 2:
        yield
        task()
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(task)
        yield
        done.result()
