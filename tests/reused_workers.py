"""Starting a chain's process takes longer than a short JAGS fit, so the tests hand processes on from fit to fit."""

import os
import threading

import pytest

from jara.engines.jags.library import LibraryChain


@pytest.fixture(scope="session")
def idle_chains():
    idle = []
    yield idle
    while idle:
        idle.pop().stop()


@pytest.fixture(autouse=True)
def reused_workers(request, idle_chains):
    """Each fit still compiles and samples its own model. Tests marked ``fresh_workers`` run as users' fits do."""
    if request.node.get_closest_marker("fresh_workers"):
        while idle_chains:
            idle_chains.pop().stop()
        yield
        return
    test_process = os.getpid()

    class Borrowed:
        def __init__(self):
            # A fork must leave its parent's workers alone, and a worker ends with the thread that started it.
            self._may_share = os.getpid() == test_process and threading.current_thread() is threading.main_thread()
            self._chain = idle_chains.pop() if self._may_share and idle_chains else LibraryChain()
            self._has_finished = False

        def run(self, step, *arguments):
            self._has_finished = False
            answer = self._chain.run(step, *arguments)
            self._has_finished = step == "collect"
            return answer

        def stop(self):
            if self._may_share and self._has_finished:
                idle_chains.append(self._chain)
            else:
                self._chain.stop()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("jara.engines.jags.chains.LibraryChain", Borrowed)
        yield
