"""The command `jara counts`, with every setting of a catch-and-effort fit declared once."""

import csv
import math
from dataclasses import dataclass
from typing import Any

from jara.core import parsers
from jara.core.commands import Command
from jara.core.errors import InputError
from jara.core.options import Options, option, unused
from jara.core.parsers import choice, number, several, whole
from jara.engines.options import Sampling
from jara.redlist.rules import Rules
from jara.tables.options import SurveyOptions

PRIORS = ("life-history", "slow", "fast", "vague")


def split_subset(text: str) -> tuple[str, list[str]]:
    """The name and regions in ``North=Cairns,Mackay``. A region with a comma goes in double quotes."""
    name, _, listed = text.partition("=")
    regions = next(csv.reader([" ".join(listed.split())], skipinitialspace=True))
    return name.strip(), [region.strip() for region in regions]


def _subsets(value: Any) -> tuple[str, ...]:
    texts = () if isinstance(value, dict) else parsers.texts(value)
    parts = list(map(split_subset, texts))
    if not parts or not all(name and regions and all(regions) for name, regions in parts):
        raise ValueError('a name and its regions, such as "North=Cairns,Mackay"')
    return texts


# fmt: off
@dataclass(frozen=True, kw_only=True)
class ModelSettings(Options):
    HEADING = "The model"

    r_max: float | None = option(
        None, number(least=0.001, most=10),
        "The species' maximum yearly growth rate, which jara life-history can work out.", metavar="RATE")
    prior: str | None = option(
        None, choice(*PRIORS), "How much abundance may move in a year: life-history (from --r-max), slow, fast or "
        "vague. By default life-history, or fast without --r-max.", metavar="NAME")
    family: str = option(
        "negative-binomial", choice("negative-binomial", "poisson"),
        "How catches scatter: negative-binomial or poisson.", metavar="NAME")
    generation_length: float | None = option(
        None, number(least=0.2, most=1000), "Measure the change over the last three generations of this length.",
        metavar="YEARS", r_name="GL")
    from_year: int | None = option(
        None, parsers.year, "Measure the change from this year instead. Earlier years are still fitted.",
        metavar="YEAR")
    name: str | None = option(
        None, parsers.text, "Names the assessment; the table's name by default.", metavar="TEXT")
    region: tuple[str, ...] = option(
        (), parsers.texts, "Use only this region. Repeat it for several, in their order along the coast.",
        metavar="NAME", repeatable=True)


@dataclass(frozen=True, kw_only=True)
class SensitivitySettings(Options):
    HEADING = "Sensitivity"

    sensitivity: bool = option(
        False, parsers.logical, "Also refit under each prior and on subsets of the regions, beside a GAM.")
    subset: tuple[str, ...] = option(
        (), _subsets, "A named subset for --sensitivity, such as North=Cairns,Mackay.",
        metavar="NAME=REGIONS", repeatable=True)
    subset_sizes: tuple[int, ...] | None = option(
        None, several(whole(least=1)), "--sensitivity takes the first, middle, last and evenly spread regions in "
        "these numbers; by default a quarter, half and three quarters of them.", metavar="SIZES")


@dataclass(frozen=True, kw_only=True)
class CountSettings(Sampling, Rules, SensitivitySettings, ModelSettings):
    engine: str = option(
        "fast", choice("jags", "fast"), "Both sample the same posterior. jags is far slower.", metavar="jags|fast")
    criterion: str = option(
        "A2", choice("A1", "A2", "A3", "A4"),
        "A1: a past decline whose causes have ceased. A2: any other past decline.", metavar="A1|A2", r_name="criteria")
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.criterion not in ("A1", "A2"):
            raise InputError(
                f"Criterion {self.criterion} looks into the future, and the count model makes no projection. "
                "Choose A1 or A2, or give a catch rate to jara fit."
            )
        if self.prior == "life-history" and self.r_max is None:
            raise InputError(
                "The life-history prior needs the species' maximum growth rate. "
                "Pass --r-max, which jara life-history can work out."
            )
        if self.from_year is not None and self.generation_length is not None:
            raise InputError("from_year and generation_length both set where the change starts. Give only one.")
        if (self.subset or self.subset_sizes) and not self.sensitivity:
            raise InputError(
                "Subsets belong to the sensitivity analysis. Add --sensitivity, or fit some regions with --region."
            )

    @property
    def chosen_prior(self) -> str:
        return self.prior or ("fast" if self.r_max is None else "life-history")

    @property
    def limits(self) -> dict[str, float | None]:
        """For each prior on offer, the process error that it exceeds one time in 40. The vague one has none."""
        life_history = {} if self.r_max is None else {"life-history": self.r_max}
        return {**life_history, "slow": math.log(1.01), "fast": math.log(1.66), "vague": None}


# --- The command `jara counts`.

COMMAND = Command(
    name="counts",
    description="""Assess a population's change from raw catches and the effort that took them.

    TABLE has the columns year, catch and effort, and optionally region and gear. Choose this over jara fit
    when the catches are small whole numbers, and above all when some are zero.""",
    preview="jara.catch.reading",
    examples=("catches.csv --r-max 0.24 --generation-length 11 --seed 1",),
    arguments=("table",),
    groups=(CountSettings, SurveyOptions),
    needs=unused("repeats", "log_base", because="each row is a sample, of whole animals"),
    first=("r_max", "generation_length", "from_year", "region", "sensitivity", "column", "name", "seed"),
)
