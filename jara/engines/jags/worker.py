"""One JAGS chain in a process of its own. The only module that imports pyjags."""

import sys
import tempfile
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np


class Chain:
    def compile(self, code: str, data: dict[str, Any], start: dict[str, Any]) -> list[str]:
        """Return the model's variables. Data and starting values that it does not use are ignored."""
        self.console = _new_console()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.jags"
            path.write_text(code, encoding="utf-8")
            self.console.checkModel(str(path))
        variables = list(self.console.variableNames())
        self.console.compile(self._for_jags(data, variables), 1, True)
        self.console.setRNGname("base::Wichmann-Hill", 1)
        self.console.setParameters(self._for_jags(start, [*variables, ".RNG.seed"]), 1)
        self.console.initialize()
        return variables

    def adapt(self, iterations: int) -> None:
        # Like rjags, spend no iterations when no sampler has anything to tune.
        if self.console.isAdapting():
            self.console.update(iterations)

    def stop_adapting(self) -> None:
        self.console.adaptOff()

    def update(self, iterations: int) -> None:
        self.console.update(iterations)

    def monitor(self, names: list[str], thin: int) -> None:
        for name in names:
            self.console.setMonitor(name, thin, "trace")

    def collect(self) -> dict[str, Any]:
        samples = self.console.dumpMonitors("trace", False)
        for name in samples:
            self.console.clearMonitor(name, "trace")
        return {name: values[..., 0] for name, values in samples.items()}

    def _for_jags(self, values: dict[str, Any], wanted: list[str]) -> dict[str, Any]:
        arrays = {name: np.array(value, dtype=float, ndmin=1) for name, value in values.items() if name in wanted}
        return {name: np.where(np.isnan(array), self.console.na(), array) for name, array in arrays.items()}


def _new_console() -> Any:
    # pyjags's own __init__ imports ArviZ, which would cost each chain 2 s and 150 MB for nothing.
    specification = find_spec("pyjags")
    assert specification is not None
    sys.modules["pyjags"] = module_from_spec(specification)
    modules = import_module("pyjags.modules")
    for name in ("basemod", "bugs", "glm", "dic"):
        modules.load_module(name)
    return import_module("pyjags.console").Console()


def serve(connection: Connection) -> None:
    """Answer requests until the parent hangs up, so that no chain outlives it."""
    chain = Chain()
    try:
        while True:
            method, *arguments = connection.recv()
            try:
                answer = (True, getattr(chain, method)(*arguments))
            except Exception as error:
                answer = (False, str(error) or type(error).__name__)
            connection.send(answer)
    except (EOFError, ConnectionError):
        pass


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
