"""The command `jara assess`, and its options."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from jara.core import parsers
from jara.core.commands import Command
from jara.core.errors import InputError
from jara.core.options import Need, Options, as_text, option
from jara.core.parsers import choice, either, logical, number, whole, year
from jara.redlist.rules import Estimate
from jara.tables.options import AbundanceOptions
from jara.trend.options import SE, BatchSettings

if TYPE_CHECKING:
    from jara.redlist.criteria import Criterion


# --- Parsers of the values that only the options of an assessment take.


def estimate(value: float | str) -> Estimate:
    """Read ``11.5`` or ``9.8-13.6,11.5``. Without a best value it is the middle."""
    advice = "a number like 2400 or 7.5, or a range with its best value inside, such as 9.8-13.6,11.5"
    figure = r"\s*(\d+\.?\d*(?:e\+?\d+)?|\.\d+)\s*"
    found = re.fullmatch(rf"{figure}(?:[-–]{figure}(?:,{figure})?)?", str(value))
    # In 0-1,000 the comma marks thousands.
    if not found or re.search(r",\s*0\d", str(value)):
        raise ValueError(advice)
    low = float(found[1])
    high = float(found[2] or found[1])
    best = float(found[3]) if found[3] else (low + high) / 2
    if not low <= best <= high < 1e15:
        raise ValueError(advice)
    return Estimate(low, high, best)


def lacks_best(value: float | str | None) -> bool:
    """Whether an option's value is a range whose best value was not given."""
    return isinstance(value, str) and "," not in value


def number_or_range(value: object) -> str | float:
    """Return a single number as such, and a range as its text."""
    if isinstance(value, tuple | list) and len(value) in (2, 3):
        value = "{}-{}".format(*value) + "".join(f",{best}" for best in value[2:])
    low, high, best = estimate(str(value))
    return best if low == high else str(value).replace(" ", "")


def years_or_range(value: object) -> str | float:
    parsed = number_or_range(value)
    if estimate(parsed).low == 0:
        raise ValueError("a number above 0, or a range of such numbers")
    return parsed


def known_criteria() -> Mapping[str, "Criterion"]:
    # Not imported above, since the help must do without NumPy.
    from jara.redlist.criteria import CRITERIA

    return CRITERIA


def criterion_names(value: object) -> tuple[str, ...]:
    return parsers.several(parsers.choice(*known_criteria()))(value)


def basis_letters(value: object) -> str:
    letters = set("".join(parsers.texts(value)).lower()) - set(", +")
    if not letters or not letters <= set("abcde"):
        raise ValueError("some of the letters a to e, such as bd")
    return "".join(sorted(letters))


def taxon_id(value: object) -> str:
    if not re.fullmatch(r"[0-9]+", str(value)):
        raise ValueError("the taxon's number in SIS")
    return str(value)


class YesOrNo(parsers.Choice):
    """Python's True and False will do too."""

    def __init__(self) -> None:
        super().__init__(("yes", "no"))

    def __call__(self, value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return super().__call__(value)


# --- The options.

# The settings of `jara fit` that R-JARA's conventions need, and the Red List's rules leave no room for.
NOT_ASSESSED_WITH = (
    "criterion", "near_threatened", "weak_least_concern", "interval", "window", "scenario", "peel", "reference_years",
    "projection_years", "stochastic_projection", "mixed_scale", "no_backcast_before", "threshold",
    "preset", "warmup", "r_state", "as_r", "model_file", "quickmcmc", "do_ppc", "census_total",
)  # fmt: skip
# These describe the whole taxon, so neither a region nor each species of a batch can take them.
OF_THE_TAXON = (
    "mature_individuals", "largest_subpopulation", "extreme_fluctuations", "continuing_decline", "regional_adjustment",
)  # fmt: skip

_PATTERN = choice("exponential", "linear", "flat")
_SIZED = Need("without --mature-individuals", lambda run: run.mature_individuals is not None)
_ONE_SIDE = Need(
    "beside --pattern-before and --pattern-after", lambda run: not (run.pattern_before and run.pattern_after)
)
_CARRIED_ON = Need(
    "where no fitted rate is carried forward",
    lambda run: (run.pattern_after or run.pattern) != "flat" and run.change == "ends" and not run.has_two_counts,
)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class ListingOptions(Options):
    HEADING = "Changes of category, and regional lists"

    regional_adjustment: int = option(
        0, whole(least=-2, most=2), "For a national or regional list, move the category down (-1, -2) or up (1, 2) "
        "for exchange with populations outside.", metavar="STEPS")


@dataclass(frozen=True, kw_only=True)
class SmallPopulationOptions(Options):
    HEADING = "Small populations"

    continuing_decline: str | None = option(
        None, YesOrNo(), "For C1 and C2. By default it must be 90% likely, over the last generation "
        "or the last three.", metavar="yes|no",
        needs=_SIZED)
    largest_subpopulation: float | str | None = option(
        None, number_or_range, "For C2a, the mature individuals in the largest subpopulation.", metavar="N")
    extreme_fluctuations: bool = option(False, logical, "For C2b: the number of mature individuals swings tenfold.")


@dataclass(frozen=True, kw_only=True)
class StructureOptions(Options):
    HEADING = "Sites, subpopulations and cycles"

    sites: str = option(
        "shared", choice("shared", "separate"), "For a census. shared: the sites have a trend in common, and each "
        "departs from it. separate: a trend for each site, as in R-JARA.", metavar="HOW",
        needs=Need("without --model census", lambda run: run.model == "census"))
    change: str = option(
        "ends", choice("ends", "trend"), "ends: compare the two ends of the window. trend: for a population that "
        "cycles, apply the slope of all the years to it.", metavar="ends|trend")
    cycle: int | None = option(
        None, whole(least=1), "For a population that cycles, fit the means of whole cycles of this many years. "
        "1 says that it does not cycle.", metavar="YEARS")


@dataclass(frozen=True, kw_only=True)
class ExtrapolationOptions(Options):
    HEADING = "Beyond the data"

    pattern: str = option(
        "exponential", _PATTERN, "Beyond the data, assume a constant rate (exponential), a straight line in numbers "
        "(linear) or no change (flat).", metavar="NAME", needs=_ONE_SIDE)
    pattern_before: str | None = option(None, _PATTERN, "The pattern before the data alone.", metavar="NAME")
    pattern_after: str | None = option(None, _PATTERN, "The pattern after the data alone.", metavar="NAME")
    rate_prior: str = option(
        "vague", choice("vague", "typical"), "vague: the observed rate continues. typical: it is drawn towards the "
        "rates of real populations, which scores better on average but misses many threatened cases.", metavar="NAME")

    @property
    def patterns(self) -> tuple[str, str]:
        """Before the data, and after them."""
        return self.pattern_before or self.pattern, self.pattern_after or self.pattern


@dataclass(frozen=True, kw_only=True)
class CriteriaOptions(Options):
    HEADING = "The verdict"

    assessment_year: int | None = option(
        None, year, "The present, which anchors every window; the last observed year by default.", metavar="YEAR")
    criteria: tuple[str, ...] | None = option(
        None, criterion_names, "The criteria that count: some of A1, A2, A3, A4, C1, C2 and D. "
        "By default A2, with C and D where a size is given.", metavar="LIST")
    mature_individuals: float | str | None = option(
        None, number_or_range, "The population's size, for C and D: a number, or LOW-HIGH,BEST.", metavar="N")
    basis: str = option(
        "b", basis_letters, "What the reduction rests on: a direct observation, b an index, c range or "
        "habitat, d exploitation, e introduced taxa and the like.", metavar="LETTERS")
    risk_tolerance: float = option(
        0.5, number(above=0, below=1), "A category is met once it has this probability. Lower is more precautionary: "
        "the Guidelines suggest 0.40 to 0.49.", metavar="SHARE")


# fmt: on
@dataclass(frozen=True, kw_only=True)
class VerdictOptions(ListingOptions, SmallPopulationOptions, StructureOptions, ExtrapolationOptions, CriteriaOptions):
    """Those that `assess`, `batch --assess` and `run --assess` share."""

    def __post_init__(self) -> None:
        for criterion in (known_criteria()[name] for name in self.criteria or ()):
            if criterion.needs_size and self.size is None:
                raise InputError(f"Criterion {criterion.name} needs the population's size. Pass --mature-individuals.")
            if not criterion.usable_basis(self.basis):
                raise InputError(
                    f"{criterion.name} is {criterion.words}, so it cannot rest on direct observation alone. "
                    "Add to --basis."
                )
        if self.size is None and (self.largest or self.extreme_fluctuations):
            raise InputError("Criterion C2 needs the whole population's size too. Pass --mature-individuals.")
        if "C2" in (self.criteria or ()) and not (self.largest or self.extreme_fluctuations):
            raise InputError(
                "Criterion C2 needs more than a size. Pass --largest-subpopulation or --extreme-fluctuations."
            )
        if self.size and self.largest and self.largest.best > self.size.best:
            raise InputError(
                f"--largest-subpopulation is {self.largest.best:,.0f}, more than all the {self.size.best:,.0f} of "
                "--mature-individuals. Check both."
            )
        if self.change == "trend" and self.patterns != ("exponential", "exponential"):
            raise InputError("--change trend applies one constant rate to every year. Drop it, or the --pattern.")

    @property
    def size(self) -> Estimate | None:
        """Of the population, in mature individuals."""
        return None if self.mature_individuals is None else estimate(self.mature_individuals)

    @property
    def largest(self) -> Estimate | None:
        """Of the largest subpopulation, in mature individuals."""
        return None if self.largest_subpopulation is None else estimate(self.largest_subpopulation)


@dataclass(frozen=True, kw_only=True)
class AssessOptions(VerdictOptions):
    """With those that only `assess` itself takes."""

    HEADING = CriteriaOptions.HEADING

    subpopulations: str | None = option(
        None,
        parsers.path,
        "A table with a row for each subpopulation that needs one: its name, and any of pattern_before, pattern_after, "
        "reduction, generation_length, size and share.",
        metavar="FILE",
        heading=StructureOptions.HEADING,
    )
    listed_as: str | None = option(
        None,
        choice("CR", "EN", "VU", "NT", "LC"),
        "The present category, for the five-year rule.",
        metavar="CODE",
        heading=ListingOptions.HEADING,
    )
    generation_length: float | str | None = option(
        None,
        years_or_range,
        "Required: a number, or LOW-HIGH,BEST, of which the best decides. jara life-history can work it out.",
        metavar="YEARS",
        r_name="GL",
    )
    sensitivity: bool = option(True, logical, "Also refit with one thing changed at a time.")
    sis: str | None = option(
        None, taxon_id, "Write sis.zip for IUCN's SIS Connect, for this taxon.", metavar="TAXON_ID"
    )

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
class AssessSettings(BatchSettings):
    """The settings of the model, where an assessment's differ from a fit's."""

    model: str = option(
        "relative",
        choice("relative", "census"),
        "relative: indices of one population. census: counts of separate sites, summed.",
        metavar="MODEL",
        r_name="model.type",
    )
    projection_rate: str | int | None = option(  # type: ignore[assignment]
        None,
        either(choice("all", "GL1", "GL3"), year),
        "After the data, carry on the mean rate of the last three generations (GL3), of the last one (GL1), of all "
        "years, or of a given year onwards. The default is GL3, but all with --sites separate, and with --timeblock "
        "all the years of the later block.",
        metavar="YEARS",
        r_name="proj.r",
    )


# --- The command.

# All that the arithmetic of two counts takes from the model's settings.
_ARITHMETIC = ("generation_length", "model", "name", "start_year", "end_year", "jobs")
_MODELLED = Need("with two counts or fewer, where no model is fitted", lambda run: not run.has_two_counts)
_UNSURE = Need("with two exact counts", lambda run: not run.has_two_counts or run.has_ranges)

COMMAND = Command(
    name="assess",
    description="""Give a category, its plausible range and its criteria code, from a table of abundance.

    Indices get the model of jara fit, and a census one in which the sites share a trend. The windows follow
    the Red List criteria, and the years beyond the data carry their full uncertainty. To repeat
    R-JARA's numbers, use jara fit.""",
    preview="jara.assessment.assessing",
    examples=("counts.csv --model census --generation-length 10",),
    arguments=("data",),
    optional=("data",),
    files=SE,
    groups=(AssessOptions, AssessSettings, AbundanceOptions),
    without=NOT_ASSESSED_WITH,
    needs={entry.name: _MODELLED for entry in AssessSettings.declarations() if entry.name not in _ARITHMETIC}
    | dict.fromkeys(("rate_prior", "sites"), _MODELLED)
    | {"risk_tolerance": _UNSURE, "projection_rate": _CARRIED_ON},
    first=(
        "generation_length", "model", "assessment_year", "mature_individuals", "criteria", "se", "column", "series",
        "omit", "cycle",
        "name", "seed",
    ),
)  # fmt: skip


# --- For `jara batch` and `jara run`, where --assess chooses between the Red List's rules and R-JARA's.


@dataclass(frozen=True, kw_only=True)
class AssessSwitch(Options):
    HEADING = "The verdict"

    assess: bool = option(False, logical, "Follow the Red List's rules, as jara assess does, instead of R-JARA's.")


_WITH_ASSESS = Need("without --assess", lambda run: run.assess)
_WITHOUT_ASSESS = Need("with --assess", lambda run: not run.assess)
_UNDER_BOTH = ("criterion", "preset", "quickmcmc")
SWITCHED = {
    **{entry.name: _WITH_ASSESS for entry in VerdictOptions.declarations()},
    **{name: _WITHOUT_ASSESS for name in NOT_ASSESSED_WITH if name not in _UNDER_BOTH},
}


def with_criteria_resolved(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings with only the one of "criteria" and "criterion" that their rules know.

    An assessment counts several criteria. A fit applies one, which R-JARA calls "criteria".
    """
    resolved = dict(settings)
    criteria = resolved.pop("criteria", None)
    criterion = resolved.pop("criterion", None)
    if AssessSwitch.parse({"assess": settings.get("assess")}).assess:
        if criteria and criterion:
            raise InputError("With --assess, criteria and criterion are the same setting. Give only one.")
        return resolved | {"criteria": criteria or criterion}
    if criteria is not None and re.search(r"[,CD]", as_text(criteria).upper()):
        raise InputError(f"criteria is {criteria!r}, but R-JARA's rules apply just one of A1 to A4. Add --assess.")
    return resolved | BatchSettings.checked({"criterion": criterion, "criteria": criteria})
