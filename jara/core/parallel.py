"""Share work among cores or a Dask cluster, and show its progress."""

import gc
import os
import sys
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext, suppress
from itertools import islice
from queue import SimpleQueue
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from jara.core.errors import FitError, InputError, Kind, Note, announce
from jara.core.workers import FunctionWorker, Reply, WorkerLostError, can_fork

if TYPE_CHECKING:
    import distributed


# --- A progress bar on stderr.

# True for a bar, or a function that is told each stage's name, the steps done and the steps in all.
Progress: TypeAlias = bool | Callable[[str, int, int], None]


@contextmanager
def progress_bar(label: str, total: int, show: Progress) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances the bar. Nothing is drawn unless stderr is a terminal."""
    if callable(show):
        done = 0

        def tell(steps: int) -> None:
            nonlocal done
            done += steps
            show(label, done, total)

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


# --- Sharing work among this machine's cores: in worker processes, or in threads where the work is compiled code.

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
    forked = can_fork()
    idle = SimpleQueue[FunctionWorker]()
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

    count = min(usable_cores(jobs), len(tasks), MOST_FORKS)
    outcomes: list[Outcome] = []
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


# --- Many fits, on local cores or on a Dask cluster.

WORKER_PATIENCE = 30  # seconds


def ordered_map(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], *, cores: int, scheduler: str | None, progress: Progress
) -> Generator[Outcome, None, None]:
    """Yield ``work(job)`` in the jobs' order, so that even a sum over them is the same on any workers.

    ``work``, the jobs and the outcomes must pickle. Closing the generator stops the workers.
    """
    if not jobs:
        return
    source: AbstractContextManager[Iterator[Outcome]]
    if scheduler:
        source = closing(_on_cluster(work, jobs, scheduler))
    elif (count := min(cores, len(jobs))) > 1:
        source = outcomes_from_workers(work, jobs, count)
    else:
        source = nullcontext(map(work, jobs))
    try:
        with source as outcomes, progress_bar("Fitting", len(jobs), progress) as advance:
            for outcome in outcomes:
                advance(1)
                yield outcome
    except WorkerLostError:
        raise FitError("A worker was killed, most likely because memory ran out. Try fewer --jobs.") from None


def _on_cluster(work: Callable[[Job], Outcome], jobs: Sequence[Job], address: str) -> Generator[Outcome, None, None]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install jara with its extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        waiting = iter(jobs)
        running = deque["distributed.Future[Outcome]"]()
        try:
            client.wait_for_workers(1, timeout=120)
            # A short queue keeps finished draws from piling up on the workers.
            ahead = 16 * sum(client.nthreads().values())
            while True:
                running.extend(client.submit(work, job, pure=False) for job in islice(waiting, ahead - len(running)))
                if not running:
                    return
                yield _outcome(running.popleft(), client, address)
        except Exception as error:
            raise FitError(
                f"The cluster at {address} failed: {str(error).rstrip('.')}. "
                "Check that it has workers, with this version of jara."
            ) from None


def _outcome(future: "distributed.Future[Outcome]", client: "distributed.Client", address: str) -> Outcome:
    """Wait for the outcome while the cluster has workers. Dask itself would wait for ever for a new one."""
    idle = 0
    while idle < WORKER_PATIENCE:
        with suppress(TimeoutError):
            return future.result(timeout=1)
        idle = 0 if client.nthreads() else idle + 1
        if idle == 1:
            waiting = "The cluster at {address} has no worker left. Waiting {seconds} s for one."
            announce([Note(Kind.MACHINE, waiting, address=address, seconds=WORKER_PATIENCE)])
    raise FitError("its last worker is gone")
