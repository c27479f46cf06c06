"""Sharing work among this machine's cores: in worker processes, or in threads where the work is compiled code."""

import gc
import os
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from queue import SimpleQueue
from typing import TypeVar

from jara.core.calls import FunctionWorker, Reply
from jara.core.workers import WorkerLostError, can_fork

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

MOST_FORKS = 8  # for short tasks, more would only take memory


def usable_cores(jobs: int | None) -> int:
    """Return ``jobs``, or if that is None the number of cores that this process may use."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return jobs or available or 1


@contextmanager
def outcomes_from_workers(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], count: int
) -> Iterator[Iterator[Outcome]]:
    """Start ``count`` workers on the jobs, and give ``work(job)`` for each in the jobs' order.

    Leaving the block stops the workers. The outcomes raise `WorkerLostError` if one has died.
    """
    forked, idle = can_fork(), SimpleQueue[FunctionWorker]()
    if forked:
        _release_freed_memory()

    def ask(job: Job) -> Reply:
        worker = idle.get()
        try:
            return worker.ask(job)
        finally:
            idle.put(worker)

    def in_order(replies: deque[Future[Reply]]) -> Iterator[Outcome]:
        while replies:
            yield first_finished([replies.popleft()]).result().result()

    # A thread waits on each worker, since Windows cannot wait on several pipes. It is freed when its worker stops.
    with ThreadPoolExecutor(count) as threads, ExitStack() as stack:
        for _ in range(count):
            idle.put(stack.enter_context(FunctionWorker(work, forked=forked)))
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        yield in_order(deque(threads.submit(ask, job) for job in jobs))


def run_forked(tasks: Sequence[Callable[[], Outcome]], jobs: int | None) -> list[Outcome]:
    """Return the outcomes of short tasks, in order. The tasks may be closures, but their outcomes must pickle.

    They run side by side in copies of this process, which need not load anything again. Where it cannot be copied,
    they run here in turn.
    """

    def run(position: int) -> Outcome:
        try:
            return tasks[position]()
        finally:
            # A figure refers to itself, and the command line seldom looks for such garbage.
            gc.collect(0)

    count, outcomes = min(usable_cores(jobs), len(tasks), MOST_FORKS), list[Outcome]()
    if count > 1 and can_fork():
        try:
            with outcomes_from_workers(run, range(len(tasks)), count) as finished:
                outcomes.extend(finished)
        except (WorkerLostError, BlockingIOError):
            # Short of memory or of processes. One task at a time needs less.
            pass
    return outcomes + [run(position) for position in range(len(outcomes), len(tasks))]


def run_in_threads(tasks: Sequence[Callable[[], Outcome]], jobs: int | None) -> list[Outcome]:
    """Return the outcomes, in order, of tasks that spend their time in compiled code which releases the GIL."""
    count = min(usable_cores(jobs), len(tasks))
    if count < 2:
        return [task() for task in tasks]
    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(lambda task: task(), tasks))


@contextmanager
def meanwhile(task: Callable[[], object], jobs: int | None) -> Iterator[None]:
    """Run a task of NumPy's or the disk's on a spare core during the block, or else after it."""
    if usable_cores(jobs) < 2:
        yield
        task()
        return
    with ThreadPoolExecutor(1) as threads:
        done = threads.submit(task)
        yield
        done.result()


def first_finished(futures: Collection[Future[Outcome]]) -> Future[Outcome]:
    """Wait for one of the futures and return it. On Windows, a wait without a time limit would not hear Ctrl-C."""
    while not (done := wait(futures, timeout=0.2, return_when=FIRST_COMPLETED).done):
        pass
    return done.pop()


def _release_freed_memory() -> None:
    """Hand back what earlier work freed, before forked workers add theirs. Only GNU's C library can."""
    import ctypes

    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
