"""The settings of a sampler run, which the trend and count models share."""

import hashlib
import secrets
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from jara.core import parsers
from jara.core.errors import InputError, Note
from jara.core.options import Need, Options, option
from jara.core.parallel import usable_cores
from jara.engines.jags.installation import FALLBACK, has_jags, program_notes

FEWEST_DRAWS = 20
FAST_ENGINE = "jara.engines.fast"


def engine_option(default: str) -> Any:
    return option(
        default,
        parsers.choice("jags", "fast"),
        "jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker and without JAGS.",
        metavar="jags|fast",
    )


def derived_seed(seed: int | None, name: str) -> int:
    """Return a seed for one named part of a run, which does not depend on the other parts or their order."""
    digest = hashlib.sha256(f"{seed}:{name}".encode()).digest()
    return int.from_bytes(digest[:8]) % (2**31 - 1) + 1


@dataclass(frozen=True, kw_only=True)
class Seeded(Options):
    HEADING = "Sampling"

    seed: int | None = option(
        None,
        parsers.whole(least=1 - 2**31),
        "Fixes every draw. Otherwise one is drawn and recorded.",
        metavar="N",
    )

    def with_seed(self) -> Self:
        return self if self.seed is not None else replace(self, seed=secrets.randbelow(2**31 - 1) + 1)


@dataclass(frozen=True, kw_only=True)
class Sampling(Seeded):
    engine: str = engine_option("jags")
    jags_program: str | None = option(
        None,
        parsers.path,
        "Run this JAGS program, or the one in this folder. Otherwise it is looked for only if pyjags is missing.",
        metavar="PATH",
        needs=Need("on the fast engine", lambda run: run.engine == "jags"),
    )
    jobs: int | None = option(
        None,
        parsers.whole(least=1, most=4096),
        "Cores to use; all by default. Never changes a draw.",
        metavar="N",
    )
    iterations: int = option(
        9000, parsers.whole(least=1), "Iterations of each chain, burn-in included.", metavar="N", r_name="ni"
    )
    burn_in: int = option(2000, parsers.whole(least=0), "Iterations discarded at first.", metavar="N", r_name="nb")
    thin: int = option(2, parsers.whole(least=1), "Keep one iteration in this many.", metavar="N", r_name="nt")
    chains: int = option(3, parsers.whole(least=1, most=64), "Number of chains.", metavar="N", r_name="nc")
    strict: bool = option(False, parsers.logical, "Fail, with exit code 3, if the chains have not converged.")

    def __post_init__(self) -> None:
        if self.draws < FEWEST_DRAWS:
            raise InputError(
                f"iterations {self.iterations}, less burn_in {self.burn_in} and thinned by {self.thin}, leaves "
                f"{max(self.draws, 0)} draws a chain, and at least {FEWEST_DRAWS} are needed. "
                "Raise --iterations, or lower --burn-in or --thin."
            )

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        values = cls.checked(given)
        if not values.keys() & {"engine", "model_file", "jags_program"} and cls.engine == "jags" and not has_jags():
            values["engine"] = "fast"
        return cls(**values)

    def remarks(self, given: Collection[str]) -> list[Note]:
        if self.engine == "jags":
            return program_notes(self.jags_program)
        return [FALLBACK] if "engine" not in given and self.engine != type(self).engine else []

    @property
    def draws(self) -> int:
        """Kept from each chain."""
        return (self.iterations - self.burn_in) // self.thin

    @property
    def cores(self) -> int:
        return usable_cores(self.jobs)
