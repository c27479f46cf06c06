"""One chain in pyjags, which carries JAGS as a library. The only module that imports pyjags."""

import sys
from collections.abc import Collection, Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jara.core.errors import FitError
from jara.core.intervals import Floats
from jara.core.workers import FunctionWorker, scratch_folder
from jara.engines.jags.model_text import GENERATOR, MODULES, JagsError


class LibraryChain:
    """Passes each step to a `Console` in a worker, since JAGS can run only one chain at a time in a process."""

    def __init__(self) -> None:
        self._worker = FunctionWorker(Console(), forked=False)

    def run(self, step: str, *arguments: object) -> Any:
        return self._worker.ask(step, *arguments).result()

    def stop(self) -> None:
        self._worker.stop()


class Console:
    """The steps of a chain, as `Chains` describes them."""

    def __call__(self, step: str, *arguments: object) -> object:
        try:
            return getattr(self, step)(*arguments)
        except ImportError as error:
            raise FitError(
                f"pyjags is installed but cannot be loaded: {error}. Install it again, name a JAGS program with "
                "--jags-program, or use --engine fast."
            ) from None
        except Exception as error:
            raise JagsError(str(error) or type(error).__name__) from None

    def compile(self, code: str, data: Mapping[str, ArrayLike], start: Mapping[str, ArrayLike]) -> list[str]:
        self._jags = _new_console()
        with scratch_folder() as folder:
            path = Path(folder) / "model.jags"
            path.write_text(code, encoding="utf-8")
            self._jags.checkModel(str(path))
        variables = list(self._jags.variableNames())
        self._jags.compile(self._for_jags(data, variables), 1, True)
        self._jags.setRNGname(GENERATOR, 1)
        self._jags.setParameters(self._for_jags(start, [*variables, ".RNG.seed"]), 1)
        self._jags.initialize()
        return variables

    def adapt(self, iterations: int) -> None:
        # Like rjags, spend no iterations when no sampler has anything to tune.
        if self._jags.isAdapting():
            self._jags.update(iterations)

    def stop_adapting(self) -> None:
        self._jags.adaptOff()

    def update(self, iterations: int) -> None:
        self._jags.update(iterations)

    def monitor(self, names: Sequence[str], thin: int) -> None:
        for name in names:
            self._jags.setMonitor(name, thin, "trace")

    def collect(self, names: Sequence[str]) -> dict[str, Floats]:
        samples = self._jags.dumpMonitors("trace", False)
        for name in samples:
            self._jags.clearMonitor(name, "trace")
        return {name: samples[name][..., 0] for name in names}

    def _for_jags(self, values: Mapping[str, ArrayLike], wanted: Collection[str]) -> dict[str, Floats]:
        arrays = {name: np.array(value, dtype=float, ndmin=1) for name, value in values.items() if name in wanted}
        return {name: np.where(np.isnan(array), self._jags.na(), array) for name, array in arrays.items()}


def _new_console() -> Any:
    # pyjags's __init__ imports ArviZ, which would cost each chain 2 s and 150 MB for nothing.
    specification = find_spec("pyjags")
    assert specification is not None
    sys.modules["pyjags"] = module_from_spec(specification)
    modules = import_module("pyjags.modules")
    for name in MODULES:
        modules.load_module(name)
    return import_module("pyjags.console").Console()
