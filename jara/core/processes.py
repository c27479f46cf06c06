"""Using this machine's cores."""

import os
import signal
import sys
from collections.abc import Callable, Sequence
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
        return [task() for task in tasks]
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(workers, get_context("fork"), _start_worker, (tasks,))
    try:
        return list(pool.map(_run, range(len(tasks))))
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(tasks: Sequence[Callable[[], Any]]) -> None:
    global _tasks
    _tasks = tasks
    # Ctrl-C is left to the parent, which lets the running tasks end and starts no more.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _run(position: int) -> Any:
    return _tasks[position]()
