"""Run the chains of any JAGS model side by side, on whichever JAGS this machine has.

    with open_chains(len(starts), jobs, progress, settings.jags_program) as chains:
        chains.compile(code, data, starts)
        chains.warm_up(adaptation, burn_in)
        samples = chains.sample(names, draws, thin)

What JAGS refuses is raised as `JagsError`, for the model's code to put in the user's terms.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jara.core.errors import FitError
from jara.core.intervals import Floats
from jara.core.parallel import Progress, first_finished, progress_bar
from jara.core.workers import WorkerLostError
from jara.engines.jags.installation import require_jags
from jara.engines.jags.library import LibraryChain
from jara.engines.jags.program import ProgramChain

Chain = LibraryChain | ProgramChain
Values = Mapping[str, ArrayLike]  # by the model's names; NaN is JAGS's NA
Step = tuple[Any, ...]  # its name, then its arguments

TURN = 200  # iterations; the JAGS program notices a parent's death only between turns


class Chains:
    """Chains take short turns on ``jobs`` cores, so three chains keep two cores busy to the end."""

    def __init__(self, chains: Sequence[Chain], threads: ThreadPoolExecutor, progress: Progress) -> None:
        self._chains = chains
        self._threads = threads
        self._progress = progress

    @property
    def rounds_draws(self) -> bool:
        """Whether draws come with only six significant digits, as from the JAGS program."""
        return isinstance(self._chains[0], ProgramChain)

    def compile(self, code: str, data: Values, starts: Sequence[Values]) -> list[str]:
        """Return the names of the model's variables. ``starts`` hold each chain's initial values and ".RNG.seed".

        Data and initial values that the model does not name are ignored.
        """
        return self._run("Compiling", [[("compile", code, dict(data), dict(start))] for start in starts])[0]

    def warm_up(self, adaptation: int, burn_in: int) -> None:
        """Tune the samplers for ``adaptation`` iterations, if any can be tuned, and then run ``burn_in`` more."""
        steps = [*_turns("adapt", adaptation), ("stop_adapting",), *_turns("update", burn_in)]
        self._run("Warming up", [steps] * len(self._chains))

    def sample(self, names: Sequence[str], draws: int, thin: int, unread: Sequence[str] = ()) -> dict[str, Floats]:
        """Run on, and return each variable's draws, (*its shape, chains, draws). A scalar's shape is (1,).

        The variables in ``unread`` are monitored too, which decides how JAGS spends random numbers, but not returned.
        """
        steps = [("monitor", [*names, *unread], thin), *_turns("update", draws * thin)]
        # The program is slow to write its draws as text, so the chains take turns at that too.
        steps += [("read", name) for name in names if self.rounds_draws]
        steps.append(("collect", list(names)))
        chains = self._run("Sampling", [steps] * len(self._chains))
        return {name: np.ascontiguousarray(np.stack([chain.pop(name) for chain in chains], axis=-2)) for name in names}

    def _run(self, label: str, steps: Sequence[Sequence[Step]]) -> list[Any]:
        """Take each chain through its steps, and return what each chain's last step gave."""
        remaining = {chain: deque(its_steps) for chain, its_steps in zip(self._chains, steps, strict=True)}
        running: dict[Future[Any], Chain] = {}
        answers = {}

        def queue_next_step(chain: Chain) -> None:
            if remaining[chain]:
                running[self._threads.submit(chain.run, *remaining[chain].popleft())] = chain

        with progress_bar(label, sum(map(len, steps)), self._progress) as advance:
            for chain in self._chains:
                queue_next_step(chain)
            while running:
                finished = first_finished(running)
                chain = running.pop(finished)
                try:
                    answers[chain] = finished.result()
                except WorkerLostError:
                    raise FitError(
                        "A JAGS chain stopped without an answer, most likely because memory ran out. "
                        "Keep fewer draws with a larger --thin, or use --engine fast."
                    ) from None
                queue_next_step(chain)
                advance(1)
        return [answers[chain] for chain in self._chains]


@contextmanager
def open_chains(count: int, jobs: int, progress: Progress, jags_program: str | None = None) -> Iterator[Chains]:
    """Start a process for each chain, and end them all on the way out, whatever happens."""
    program = require_jags(jags_program)
    # The threads only wait for the processes, and are freed when these stop.
    with ThreadPoolExecutor(jobs) as threads, ExitStack() as stack:
        chains: list[Chain] = []
        for _ in range(count):
            chains.append(ProgramChain(program) if program else LibraryChain())
            stack.callback(chains[-1].stop)
        yield Chains(chains, threads, progress)


def _turns(step: str, iterations: int) -> list[Step]:
    return [(step, min(TURN, iterations - done)) for done in range(0, iterations, TURN)]
