"""Run many small jobs on local cores or on a Dask cluster, with a progress bar."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from jara.core.errors import FitError, InputError, Kind, Note, announce
from jara.core.workers import WorkerLostError, outcomes_from_workers

if TYPE_CHECKING:
    from distributed import Client, Future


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


# --- Run many small jobs on local cores or on a Dask cluster.

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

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
        waiting, running = iter(jobs), deque["Future[Outcome]"]()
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


def _outcome(future: "Future[Outcome]", client: "Client", address: str) -> Outcome:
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
