"""The options that the page offers, in an assessor's words."""

from collections.abc import Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, NamedTuple

from jara.assessment.options import COMMAND as ASSESS
from jara.core import parsers
from jara.core.errors import InputError
from jara.core.options import Declaration, Need
from jara.core.settings_file import file_inputs
from jara.redlist.categories import CATEGORY_NAMES
from jara.tables.options import AbundanceOptions
from jara.trend.options import COMMAND as FIT

COMMANDS = {command.name: command for command in (ASSESS, FIT)}
# The page sees to these itself, or they only make sense in a script.
WITHHELD = ("jobs", "strict", "sensitivity", "quickmcmc", "do_ppc", "silent", "jagsdir")

# No option that names a file is offered or accepted, so the browser cannot have one read.
OFFERED: dict[str, dict[str, Declaration]] = {
    name: {
        entry.name: entry for entry in command.options if entry.parse is not parsers.path and entry.name not in WITHHELD
    }
    for name, command in COMMANDS.items()
}
# The further tables, which are uploaded like the main one.
TABLES = {
    name: [each for each in file_inputs(command) if each in ("se", "subpopulations")]
    for name, command in COMMANDS.items()
}
READING_OPTIONS = {entry.name for entry in AbundanceOptions.declarations()}
# The page's own defaults. Without a fixed seed, what is downloaded would differ from what was shown.
USUAL = {"seed": "1", "engine": "fast"}


def idle_options(command: str, options: Mapping[str, Any], **facts: object) -> list[str]:
    """Return the names of the options that would have no effect. ``facts`` are what else a `Need` asks."""
    values = {entry.name: entry.default for entry in COMMANDS[command].options}
    for name, value in {**USUAL, **options}.items():
        with suppress(InputError):
            values[name] = OFFERED[command][name].checked(value)
    run = SimpleNamespace(**values | facts)
    return [entry.name for entry in COMMANDS[command].options if not all(_holds(need, run) for need in entry.needs)]


def _holds(need: Need, run: SimpleNamespace) -> bool:
    """A need that asks for something unknown before the fit leaves its option in view."""
    try:
        return need.holds(run)
    except AttributeError:
        return True


# --- The options in an assessor's words. One that is not listed here goes by its own name, help and heading.

EVIDENCE, BEYOND, READING = "Evidence and caution", "Years beyond the data", "Reading the table"
HEADINGS = {
    "The verdict": EVIDENCE,
    "Categories and intervals": EVIDENCE,
    "Changes of category, and regional lists": "Present listing, and regional lists",
    "What is assessed": "Name and years",
    "Errors and rates": "Errors in the data, and the trend",
    "Projection": BEYOND,
    "Beyond the data": BEYOND,
    "Sampling": "Computation",
}
# These stand last, in this order.
TECHNICAL = ("Errors in the data, and the trend", "Computation", "Repeating R-JARA")

# What a column can be told to hold.
ROLES = {
    "year": "Year",
    "value": "Count or index",
    "se": "Standard error",
    "effort": "Effort",
    "site": "Site or series",
    "species": "Species",
    "population": "Population",
    "ignored": "Left out",
}


class Words(NamedTuple):
    label: str
    help: str | None = None
    choices: Mapping[str, str] = {}
    heading: str | None = None


_PATTERNS = {"exponential": "A constant rate", "linear": "A straight line in numbers", "flat": "No change"}

# fmt: off
WORDS = {
    "model": Words("Kind of data", None, {
        "census": "Counts of separate sites", "relative": "Measures of one population",
        "mixed.trends": "Separate populations"}),
    "generation_length": Words("Generation length"),
    "mature_individuals": Words("Mature individuals"),
    "assessment_year": Words(
        "Year of the assessment", "The change is measured up to this year. If empty, the last year with data.",
        heading="Name and years"),
    "name": Words("Name of the assessment", "For the report and the paragraph. If empty, the file's name."),
    "start_year": Words("First year to use"),
    "end_year": Words("Last year to use"),
    "basis": Words("What the reduction rests on",
        "One or more letters: a direct observation, b an index of abundance, c range or habitat, d exploitation, "
        "e introduced taxa and the like."),
    "sis": Words("Taxon number in SIS", "Adds a file for IUCN's SIS Connect to the results.", heading="Name and years"),
    "credibility": Words("Probability inside each interval", "0.95 gives 95% intervals."),
    "pattern": Words(
        "Pattern beyond the data", "How the population is carried into years without data.", _PATTERNS, BEYOND),
    "pattern_before": Words("Pattern before the data", "If it differs from that after them.", _PATTERNS, BEYOND),
    "pattern_after": Words("Pattern after the data", "If it differs from that before them.", _PATTERNS, BEYOND),
    "projection_rate": Words(
        "Years whose rate is carried on",
        "GL3: the last three generations. GL1: the last one. all: every year. Or the first year to take.",
        heading=BEYOND),
    "risk_tolerance": Words("Risk tolerance"),
    "change": Words(
        "How the change is measured", "Use the trend only with evidence that the population cycles.",
        {"ends": "From first year to last", "trend": "By the trend of all the years"}),
    "cycle": Words("Years in a cycle", "The means of whole cycles are fitted. Write 1 if there is no cycle."),
    "subpopulations": Words(
        "Table of subpopulations",
        "A row for each that needs one, with the column name and any of pattern_before, pattern_after, reduction, "
        "generation_length, size and share.", heading="Sites, subpopulations and cycles"),
    "continuing_decline": Words("Is the decline continuing?", None, {"yes": "Yes", "no": "No"}),
    "largest_subpopulation": Words("Largest subpopulation"),
    "listed_as": Words("Present category", "For the five-year rule.", CATEGORY_NAMES),
    "rate_prior": Words(
        "Rate beyond the data", "Typical rates score better on average, but miss many threatened cases.",
        {"vague": "The observed rate", "typical": "Drawn towards typical rates"}, BEYOND),
    "projection_shape": Words("Limit to growth"),
    "depletion_prior": Words(
        "Peak as a share of capacity", "Limits projected growth. The median and log-scale spread of a prior."),
    "depletion_year": Words("Years of that peak"),
    "depletion_by_site": Words("That share for each site", "A median for each site of a census, with commas between."),
    "sites": Words(
        "Trends of the sites", "With a shared trend, a site that was not counted follows those that were.",
        {"shared": "A shared trend", "separate": "A separate trend for each"}),
    "min_observation_error": Words(
        "Minimum observation error", "The error that every value has, on the log scale: 0.15 is about 15%."),
    "timeblock": Words("Year when the trend changed"),
    "engine": Words(
        "Engine", "Both sample the same model. JAGS is far slower, and repeats R-JARA's draws.",
        {"fast": "Fast", "jags": "JAGS"}),
    "seed": Words("Seed", "Fixes the random draws, so that the same settings always give the same numbers."),
    "thin": Words("Thinning"),
    "burn_in": Words("Burn-in"),
    "until_converged": Words("Run until converged"),
    "max_iterations": Words("Most iterations"),
    "variance_weighting": Words(
        "Extra error of the series", "equal: one for all. model: one each. fixed: none. Or a group number for each."),
    "process_limits": Words("Limits of the process error"),
    "process_prior": Words("Prior of the process error"),
    "window": Words(
        "Window", "R-JARA's is a year short of three generations.", {"jara": "R-JARA's", "iucn": "The Red List's"}),
    "peel": Words("Last years to hide"),
    "mixed_scale": Words(
        "Average of the populations", "How their trends become one.",
        {"geomean": "Geometric mean", "mean": "Mean", "median": "Median"}),
    "no_backcast_before": Words("No back-casting before"),
    "threshold": Words("Levels to report"),
    "near_threatened": Words("Use Near Threatened"),
    "weak_least_concern": Words("When Least Concern is weak"),
    "interval": Words(
        "Kind of interval", "The narrowest is R-JARA's.",
        {"highest-density": "The narrowest", "equal-tailed": "As likely to miss on either side"}),
    "warmup": Words("Warm-up"),
    "as_r": Words("Repeat R-JARA's faults"),
    "column": Words("Roles of columns", "A role and a heading, such as year=Season. The menus above write these."),
    "ignore": Words("Columns to leave out", "Their headings."),
    "where": Words("Rows to keep", "A heading and a value, such as Season=spring or Year>=2004."),
    "series": Words("Series to use", "Names of series, populations or species. If empty, all."),
    "repeats": Words(
        "Several values in a year", "How repeated visits become one value.",
        {"max": "Take the largest", "mean": "Take the mean", "sum": "Add them"}),
    "log_base": Words("Base of logarithms"),
    "log_scale": Words("Series that are logarithms"),
    "missing": Words("Marks of a missing value", "Such as -999. Write none if odd values are true."),
    "omit": Words("Values to leave out", "Years, or a series and its years, such as 2004-2006 or North=2023."),
    "keep": Words("Odd values that are right", "Written in the same way."),
    "absent": Words(
        "A site with no row in a year", "For a table that lists only the species that were seen.",
        {"zero": "None were found", "missing": "Nobody counted"}),
    "se_scale": Words(
        "Scale of standard errors", "If not set, it is judged from their size.",
        {"log": "The log scale", "natural": "The values' own units"}),
    "decimal": Words("Decimal mark"),
    "encoding": Words("Text encoding"),
    "object": Words("Table in an R file", "Its name or number."),
    "se": Words("Table of standard errors", "On the log scale, laid out like the main table.", heading=READING),
    "se_sheet": Words("Sheet of standard errors"),
    "se_object": Words("R table of standard errors"),
    "age_at_maturity": Words("Age at first breeding"),
    "maximum_age": Words("Oldest breeding age"),
    "adult_mortality": Words("Yearly adult mortality"),
    # Messages name these, though the page does not offer them.
    "jags_program": Words("JAGS program"),
    "jobs": Words("Number of cores"),
}
# fmt: on


def words_for(name: str) -> Words:
    return WORDS.get(name) or Words(name.replace("_", " ").capitalize())


def heading_of(entry: Declaration) -> str:
    return words_for(entry.name).heading or HEADINGS.get(entry.heading, entry.heading)
