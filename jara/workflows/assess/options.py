"""The command `jara assess`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from jara.core import parsers
from jara.core.commands import Command
from jara.core.errors import InputError
from jara.core.options import Need, Options, option
from jara.core.parsers import choice, logical, number, several, year
from jara.redlist.parameters import Estimate
from jara.tables.options import AbundanceOptions
from jara.trend.options import SE
from jara.workflows.populations.options import BatchSettings

if TYPE_CHECKING:
    from jara.redlist.criteria.base import Criterion

# The settings of `jara fit` that R-JARA's conventions need, and the Red List's rules leave no room for.
NOT_ASSESSED_WITH = (
    "criterion", "near_threatened", "weak_least_concern", "interval", "window", "scenario", "peel", "reference_years",
    "projection_rate", "projection_years", "stochastic_projection", "mixed_scale", "no_backcast_before", "threshold",
    "preset", "warmup", "r_state", "as_r", "model_file", "quickmcmc", "do_ppc", "silent", "jagsdir", "census_total",
)  # fmt: skip


def estimate(value: float | str) -> Estimate:
    """Read ``11.5`` or ``9.8-13.6,11.5``. Without a best value it is the middle."""
    figure = r"\s*(\d+\.?\d*(?:e\+?\d+)?|\.\d+)\s*"
    found = re.fullmatch(rf"{figure}(?:[-–]{figure}(?:,{figure})?)?", str(value))
    low, high = (float(found[1]), float(found[2] or found[1])) if found else (0, 0)
    best = float(found[3]) if found and found[3] else (low + high) / 2
    if not 0 < low <= best <= high < 1e15:
        raise ValueError("a number above 0, or a range with its best value inside, such as 9.8-13.6,11.5")
    return Estimate(low, high, best)


def _number_or_range(value: object) -> str | float:
    if isinstance(value, tuple | list) and len(value) in (2, 3):
        value = "{}-{}".format(*value) + "".join(f",{best}" for best in value[2:])
    low, high, best = estimate(str(value))
    return best if low == high else str(value).replace(" ", "")


def _known_criteria() -> Mapping[str, "Criterion"]:
    # Not imported above, since the help must do without NumPy.
    from jara.redlist.criteria import CRITERIA

    return CRITERIA


def _criteria(value: object) -> tuple[str, ...]:
    return several(choice(*_known_criteria()))(value)


def _basis(value: object) -> str:
    letters = set("".join(parsers.texts(value)).lower()) - set(", +")
    if not letters or not letters <= set("abcde"):
        raise ValueError("some of the letters a to e, such as bd")
    return "".join(sorted(letters))


def _taxon(value: object) -> str:
    if not re.fullmatch(r"[0-9]+", str(value)):
        raise ValueError("the taxon's number in SIS")
    return str(value)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class VerdictOptions(Options):
    HEADING = "The verdict"

    assessment_year: int | None = option(
        None, year, "The present, which anchors every window; the last observed year by default.", metavar="YEAR")
    criteria: tuple[str, ...] | None = option(
        None, _criteria, "The criteria that count: some of A1, A2, A3, A4, C1 and D. "
        "By default A2, with C1 and D where a size is given.", metavar="LIST")
    mature_individuals: float | str | None = option(
        None, _number_or_range, "The population's size, for C1 and D: a number, or LOW-HIGH,BEST.", metavar="N")
    basis: str = option(
        "b", _basis, "What the reduction rests on: a direct observation, b an index, c range or habitat, "
        "d exploitation, e introduced taxa and the like.", metavar="LETTERS")
    risk_tolerance: float = option(
        0.5, number(above=0, below=1), "A category is met once it has this probability. Lower is more precautionary.",
        metavar="SHARE")
    pattern: str = option(
        "exponential", choice("exponential", "linear"),
        "Beyond the data, continue a constant rate (exponential) or a straight line in numbers (linear).",
        metavar="NAME")
    rate_prior: str = option(
        "vague", choice("vague", "typical"), "vague: the observed rate continues. typical: it is drawn towards the "
        "rates of real populations, which forecasts better on average and softens a clean decline.", metavar="NAME")

    sites: str = option(
        "shared", choice("shared", "separate"), "For a census. shared: the sites have a trend in common, and each "
        "departs from it. separate: a trend for each site, as in R-JARA.", metavar="HOW",
        needs=Need("without --model census", lambda run: run.model == "census"))

    def __post_init__(self) -> None:
        for criterion in (_known_criteria()[name] for name in self.criteria or ()):
            if criterion.needs_size and self.mature_individuals is None:
                raise InputError(f"Criterion {criterion.name} needs the population's size. Pass --mature-individuals.")
            if not criterion.usable_basis(self.basis):
                raise InputError(
                    f"{criterion.name} is {criterion.words}, so it cannot rest on direct observation alone. "
                    "Add to --basis."
                )

    @property
    def size(self) -> Estimate | None:
        """Of the population, in mature individuals."""
        return None if self.mature_individuals is None else estimate(self.mature_individuals)

    @property
    def counted(self) -> tuple[str, ...]:
        """The names of the criteria that decide the verdict."""
        by_size = [name for name, criterion in _known_criteria().items() if criterion.needs_size and self.size]
        return tuple(sorted(set(self.criteria or ["A2", *by_size])))


# fmt: on
@dataclass(frozen=True, kw_only=True)
class AssessOptions(VerdictOptions):
    HEADING = "The verdict"

    generation_length: float | str | None = option(
        None, _number_or_range, "Required. Of a range, LOW-HIGH,BEST, the best decides.", metavar="YEARS", r_name="GL"
    )
    sensitivity: bool = option(True, logical, "Also refit with one thing changed at a time.")
    sis: str | None = option(None, _taxon, "Write sis.zip for IUCN's SIS Connect, for this taxon.", metavar="TAXON_ID")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.generation_length is None:
            raise InputError(
                "An assessment needs the generation length. Pass --generation-length YEARS; "
                "jara life-history can work it out."
            )

    @property
    def generations(self) -> Estimate:
        """The generation length in years, with its range."""
        return estimate(str(self.generation_length))


@dataclass(frozen=True, kw_only=True)
class AssessSwitch(Options):
    HEADING = "The verdict"

    assess: bool = option(False, logical, "Follow the Red List's rules, as jara assess does, instead of R-JARA's.")


@dataclass(frozen=True, kw_only=True)
class AssessSettings(BatchSettings):
    model: str = option(
        "relative",
        choice("relative", "census"),
        "relative: indices of one population. census: counts of separate sites, summed.",
        metavar="MODEL",
        r_name="model.type",
    )


# For the commands where --assess chooses between the two sets of rules.
SWITCHED = {entry.name: Need("without --assess", lambda run: run.assess) for entry in VerdictOptions.declarations()} | {
    name: Need("with --assess", lambda run: not run.assess)
    for name in NOT_ASSESSED_WITH
    if name not in ("criterion", "preset", "quickmcmc")
}
# All that the arithmetic of two counts takes from the model's settings.
_ARITHMETIC = ("generation_length", "model", "name", "start_year", "end_year", "jobs")
_MODELLED = Need("with two counts, where no model is fitted", lambda run: not run.has_two_counts)

COMMAND = Command(
    name="assess",
    description="""Give a category, its plausible range and its criteria code, from a table of abundance.

    Indices get the model of jara fit, and a census one in which the sites share a trend. The windows follow
    the Red List criteria, and the years beyond the data carry their full uncertainty. To repeat
    R-JARA's numbers, use jara fit.""",
    examples=("counts.csv --model census --generation-length 10 --assessment-year 2025",),
    arguments=("data",),
    files=SE,
    groups=(AssessOptions, AssessSettings, AbundanceOptions),
    without=NOT_ASSESSED_WITH,
    needs={entry.name: _MODELLED for entry in AssessSettings.declarations() if entry.name not in _ARITHMETIC}
    | dict.fromkeys(("rate_prior", "risk_tolerance", "sites"), _MODELLED),
    first=("generation_length", "model", "assessment_year", "mature_individuals", "seed", "se"),
)


def split_criteria(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Under --assess, R's one criterion becomes the list of those that count. Returns the rest, then that list."""
    rest = dict(settings)
    if not AssessSwitch.parse({"assess": rest.get("assess")}).assess:
        return rest, {}
    criteria, criterion = rest.pop("criteria", None), rest.pop("criterion", None)
    return rest, VerdictOptions.checked({"criteria": criteria or criterion})
