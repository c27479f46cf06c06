"""One chain in the JAGS program, for machines without pyjags."""

import io
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jara.core.errors import FitError, InputError
from jara.core.intervals import Floats
from jara.core.workers import scratch_folder
from jara.engines.jags.installation import Terminal
from jara.engines.jags.model_text import GENERATOR, MODULES, JagsError, variable_names

# --- The files of the JAGS program: R dumps going in, and CODA files coming out.

_ELEMENT = re.compile(r"([\w.]+)(?:\[([\d,]+)\])? +(\d+) +(\d+)")
# The reader of dumps knows no Inf, but a number too large for a float becomes one.
_SPECIAL = {"nan": "NA", "inf": "1e+999", "-inf": "-1e+999"}


def r_dump(values: Mapping[str, ArrayLike]) -> str:
    """Return the arrays as R's ``dump`` would write them, with every digit. NaN becomes NA."""
    lines = []
    for name, value in values.items():
        array = np.array(value, dtype=float, ndmin=1)
        numbers = ",\n".join(_SPECIAL.get(text, text) for text in map(repr, array.ravel(order="F").tolist()))
        lines.append(f'"{name}" <- structure(c({numbers}), .Dim=c({",".join(map(str, array.shape))}))\n')
    return "".join(lines)


def read_coda(index: Path, chain: Path, draws: int) -> dict[str, Floats]:
    """Return each variable's draws, (*its shape, draws), from one chain's files. Elements not defined are NaN."""
    try:
        elements = [_ELEMENT.fullmatch(line.strip()) for line in index.read_text(encoding="ascii").splitlines()]
        content = chain.read_bytes()
        if not content.endswith(b"\n"):
            raise ValueError("the last number is cut short")
        # Each line is an iteration, two spaces and a value.
        column = pd.read_csv(io.BytesIO(content), sep=" ", header=None, usecols=[2], dtype=float)[2]
        values = column.to_numpy().reshape(len(elements), draws)
    except (OSError, ValueError):
        raise FitError(
            f"JAGS could not write all its draws in {chain.parent.parent}, most likely because that disk is full. "
            "Free some space, or keep fewer draws with a larger --thin."
        ) from None
    positions, rows = defaultdict(list), defaultdict(list)
    for row, element in enumerate(elements):
        assert element
        positions[element[1]].append([int(number) - 1 for number in (element[2] or "1").split(",")])
        rows[element[1]].append(row)
    samples = {}
    for name, indices in positions.items():
        samples[name] = np.full((*np.max(indices, axis=0) + 1, draws), np.nan)
        samples[name][*np.transpose(indices)] = values[rows[name]]
    return samples


# --- One chain in the JAGS program, for machines without pyjags. It gives the same draws, to six digits.

# The program has no status for a command, and carries on after an error.
_FAILURE = re.compile(
    r"((RUNTIME|LOGIC) )?ERROR|Error|syntax error|Fail|Unable|Can't|Nothing to|Loading module: \w+: (?!ok)"
)
_AFTERMATH = ("Dumping chain", "Deleting model")


class ProgramChain:
    """The steps of a chain, as `Chains` describes them. Its script holds only our words, numbers and node names."""

    def __init__(self, program: Path) -> None:
        self._scratch = scratch_folder()
        self._folder = Path(self._scratch.name)
        try:
            self._terminal = Terminal(program, self._scratch.name)
        except BaseException:
            self._scratch.cleanup()
            raise
        self._monitored: Sequence[str] = ()
        self._samples: dict[str, Floats] = {}
        self._thin = 1
        self._iterations = 0  # since the monitors were set

    def run(self, step: str, *arguments: object) -> Any:
        return getattr(self, step)(*arguments)

    def stop(self) -> None:
        self._terminal.stop()
        self._scratch.cleanup()

    def compile(self, code: str, data: Mapping[str, ArrayLike], start: Mapping[str, ArrayLike]) -> list[str]:
        variables = variable_names(code)

        def dump(values: Mapping[str, ArrayLike], wanted: Sequence[str]) -> str:
            return r_dump({name: value for name, value in values.items() if name in wanted and np.size(value)})

        try:
            self._command(*(f"load {module}" for module in MODULES))
        except JagsError as error:
            raise InputError(
                "The JAGS program cannot load its own modules. Install it again, name another with --jags-program, "
                f'or use --engine fast. JAGS said: "{error}"'
            ) from None
        self._read_in("model", code)
        if given := dump(data, variables):
            self._read_in("data", given)
        self._command("compile")
        self._read_in("parameters", f'".RNG.name" <- "{GENERATOR}"\n{dump(start, [*variables, ".RNG.seed"])}')
        self._command("initialize")
        return variables

    def adapt(self, iterations: int) -> None:
        # Like rjags, it spends no iterations when no sampler has anything to tune.
        self._command(f"adapt {iterations:d}, by(0)")

    def stop_adapting(self) -> None:
        # A longer update would go on adapting for half its length.
        self._command("update 0")

    def update(self, iterations: int) -> None:
        self._command(f"update {iterations:d}, by(0)")
        self._iterations += iterations

    def monitor(self, names: Sequence[str], thin: int) -> None:
        self._command(*(f"monitor {name}, thin({thin:d})" for name in names))
        self._monitored = names
        self._thin = thin
        self._iterations = 0

    def read(self, name: str) -> None:
        """One variable at a time takes less disk and memory."""
        index = self._folder / "CODAindex.txt"
        chain = self._folder / "CODAchain1.txt"
        self._command(f"coda {name}")
        self._samples |= read_coda(index, chain, self._iterations // self._thin)
        # On Windows a virus scanner may hold it. The next variable then overwrites it.
        with suppress(OSError):
            chain.unlink()

    def collect(self, names: Sequence[str]) -> dict[str, Floats]:
        """Hand over what `read` has gathered."""
        self._command(*(f"monitor clear {name}" for name in self._monitored))
        return {name: self._samples.pop(name) for name in names}

    def _read_in(self, kind: str, text: str) -> None:
        (self._folder / f"{kind}.txt").write_bytes(text.encode())
        self._command(f'{kind} in "{kind}.txt"')

    def _command(self, *commands: str) -> None:
        """Run the commands, and raise `JagsError` if JAGS complains."""
        lines = self._terminal.run(commands)
        for number, line in enumerate(lines):
            if _FAILURE.match(line):
                raise JagsError(" ".join(each for each in lines[number:] if not each.startswith(_AFTERMATH)))
