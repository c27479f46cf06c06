"""The files of the JAGS program: R dumps going in, and CODA files coming out."""

import io
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jara.core.errors import FitError
from jara.core.intervals import Floats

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
