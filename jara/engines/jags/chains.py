"""Run the chains of any JAGS model side by side."""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

import numpy as np

from jara.core.errors import FitError
from jara.core.intervals import Floats
from jara.core.progress import Progress, progress_bar
from jara.engines.jags.messages import JagsError
from jara.engines.jags.presence import require_jags

Request = tuple[Any, ...]


class Chains:
    """Chains take short turns on ``jobs`` cores, so three chains keep two cores busy to the end."""

    def __init__(self, connections: list[Connection], jobs: int, progress: Progress) -> None:
        self._connections = connections
        self._jobs = jobs
        self._progress = progress

    def compile(self, code: str, data: Mapping[str, Any], starts: Sequence[Mapping[str, Any]]) -> list[str]:
        """Return the model's variables. ``starts`` hold each chain's initial values and ".RNG.seed"."""
        return self._run("Compiling", [[("compile", code, dict(data), dict(start))] for start in starts])[0]

    def warm_up(self, adaptation: int, burn_in: int) -> None:
        requests = [*_turns("adapt", adaptation), ("stop_adapting",), *_turns("update", burn_in)]
        self._run("Warming up", [requests] * len(self._connections))

    def sample(self, names: Sequence[str], draws: int, thin: int) -> dict[str, Floats]:
        """Each variable's draws, with chain and draw as the last two axes."""
        requests = [("monitor", list(names), thin), *_turns("update", draws * thin), ("collect",)]
        chains = self._run("Sampling", [requests] * len(self._connections))
        return {name: np.ascontiguousarray(np.stack([chain.pop(name) for chain in chains], axis=-2)) for name in names}

    def _run(self, label: str, requests: Sequence[Sequence[Request]]) -> list[Any]:
        """Send each chain its requests in order, and return each chain's last answer."""
        queues = {link: deque(own) for link, own in zip(self._connections, requests, strict=True)}
        waiting, answers = deque(self._connections), {}
        busy: list[Any] = []
        with progress_bar(label, sum(map(len, requests)), self._progress) as advance:
            while waiting or busy:
                try:
                    while waiting and len(busy) < self._jobs:
                        busy.append(waiting.popleft())
                        busy[-1].send(queues[busy[-1]].popleft())
                    link: Any = wait(busy)[0]
                    succeeded, answers[link] = link.recv()
                except (EOFError, ConnectionError):
                    raise FitError(
                        "A JAGS chain stopped without an answer, most likely because memory ran out. "
                        "Keep fewer draws with a larger --thin, or use --engine fast."
                    ) from None
                if not succeeded:
                    raise JagsError(answers[link])
                busy.remove(link)
                if queues[link]:
                    waiting.append(link)
                advance(1)
        return [answers[link] for link in self._connections]


@contextmanager
def open_chains(count: int, jobs: int, progress: Progress) -> Iterator[Chains]:
    """Start a process for each chain, and end them all on the way out, whatever happens."""
    require_jags()
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
    }
    with ExitStack() as stack:
        connections = []
        for _ in range(count):
            ours, theirs = Pipe()
            connections.append(stack.enter_context(ours))
            # A plain subprocess, unlike multiprocessing, never re-runs the user's script.
            # Its own session keeps Ctrl-C for the parent, which cleans up.
            with theirs:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "jara.engines.jags.worker", str(theirs.fileno())],
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    env=environment,
                    start_new_session=True,
                )
            stack.callback(process.wait)
            stack.callback(process.kill)
        yield Chains(connections, jobs, progress)


def _turns(method: str, iterations: int) -> list[Request]:
    size = max(50, iterations // 200)
    return [(method, min(size, iterations - done)) for done in range(0, iterations, size)]
