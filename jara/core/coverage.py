"""Which interval to give. No NumPy here, since the options import it."""

from typing import NamedTuple


class Coverage(NamedTuple):
    credibility: float = 0.95
    equal_tailed: bool = False

    def __str__(self) -> str:
        return f"{100 * self.credibility:g}% {'equal-tailed' if self.equal_tailed else 'highest-density'}"


USUAL = Coverage()
