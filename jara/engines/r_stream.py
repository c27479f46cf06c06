"""R's default random number generator, so that R's seed gives R's numbers."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from jara.core.errors import InputError
from jara.core.intervals import Integers

# Mersenne-Twister, inversion for normals and rejection sampling: R's defaults since 3.6.
DEFAULT_KIND = 10403
KEY_LENGTH = 624


class RStream:
    """R's Mersenne Twister at one point of its stream. Each draw moves it on, as in R."""

    def __init__(self, key: NDArray[np.uint32], position: int) -> None:
        self._generator = np.random.MT19937(0)
        self._generator.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": position}}

    @classmethod
    def from_seed(cls, seed: int) -> "RStream":
        """The stream after R's ``set.seed(seed)``."""
        values = [seed % 2**32]
        for _ in range(51 + KEY_LENGTH):
            values.append((69069 * values[-1] + 1) % 2**32)
        return cls(np.array(values[-KEY_LENGTH:], dtype=np.uint32), KEY_LENGTH)

    @classmethod
    def from_state(cls, state: Integers, source: str) -> "RStream":
        """The stream that a saved ``.Random.seed`` describes."""
        if state.shape != (KEY_LENGTH + 2,) or not 0 <= state[1] <= KEY_LENGTH:
            raise InputError(
                f"{source} is not a saved state of R's default generator, which has 626 whole numbers. "
                'Save one in R with saveRDS(.Random.seed, "Seed.rds").'
            )
        if state[0] != DEFAULT_KIND:
            raise InputError(
                f"{source} is from R's generator of kind {state[0]}. "
                f"Only the default of R 3.6 and later, {DEFAULT_KIND}, can be repeated."
            )
        return cls((state[2:] % 2**32).astype(np.uint32), int(state[1]))

    @property
    def state(self) -> list[int]:
        """As R's ``.Random.seed``."""
        twister = self._generator.state["state"]
        return [DEFAULT_KIND, int(twister["pos"]), *twister["key"].tolist()]

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        # R never returns an exact zero.
        return low + (high - low) * (int(self._generator.random_raw()) or 0.5) * 2.0**-32

    def normal(self, mean: float = 0.0, spread: float = 1.0) -> float:
        coarse = math.floor(2**27 * self.uniform())
        return mean + spread * NormalDist().inv_cdf((coarse + self.uniform()) / 2**27)

    def index(self, below: int) -> int:
        bits = (below - 1).bit_length()
        while True:
            value = 0
            for _ in range(bits // 16 + 1):
                value = value << 16 | int(self._generator.random_raw()) >> 16
            value &= (1 << bits) - 1
            if value < below:
                return value

    def indices(self, below: int, count: int) -> Integers:
        """``sample(below, count, replace = TRUE) - 1``."""
        bits = (below - 1).bit_length()
        kept = [np.empty(0, dtype=np.int64)]
        # Each round draws only as many as are still wanted, so no number is taken that R would not take.
        while count:
            parts = self._generator.random_raw((count, bits // 16 + 1)).astype(np.int64) >> 16
            values = (parts << 16 * np.arange(bits // 16, -1, -1)).sum(axis=1) & (1 << bits) - 1
            kept.append(values[values < below])
            count -= len(kept[-1])
        return np.concatenate(kept)

    def permutation(self, count: int) -> Integers:
        """``sample(count) - 1``."""
        left = list(range(count))
        order = []
        while left:
            pick = self.index(len(left))
            order.append(left[pick])
            left[pick] = left[-1]
            left.pop()
        return np.array(order, dtype=np.int64)

    def new_seed(self) -> int:
        """A seed for a generator that need not follow R."""
        return self.index(2**48)
