"""The report's paragraphs on methods that every model shares."""

from jara.core.wording import listing, plural
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.assess.rate_prior import TYPICAL

SOURCES = "The rules follow the Red List criteria, version 3.1, and the Guidelines for their use, version 15.1."
PATTERNS = {"exponential": "a constant mean rate", "linear": "a straight line in numbers", "flat": "no change"}
RATE_YEARS = {"all": "all the years", "GL1": "the last generation", "GL3": "the last three generations at most"}


def patterns_in_words(patterns: tuple[str, str]) -> str:
    """Return "a constant mean rate", or "no change before and a constant mean rate after"."""
    before, after = (PATTERNS[pattern] for pattern in patterns)
    return before if before == after else f"{before} before and {after} after"


def describe_extrapolation(options: VerdictOptions, projection_rate: str | int) -> str:
    """Return the sentences on how a sampled model is carried beyond its data."""
    if options.change == "trend":
        text = "Each draw was replaced by the least-squares line through its log size in all the years of the data."
    else:
        text = f"Beyond the data, each draw continued with {patterns_in_words(options.patterns)}."
        text += " A rate or a line had new process error each year." * (set(options.patterns) != {"flat"})
    if options.change == "ends" and options.patterns[1] != "flat":
        years = RATE_YEARS.get(str(projection_rate), f"the years from {projection_rate}")
        text += f" The rate carried forward was that of {years}, and growth was limited as in JARA's projection."
    if options.rate_prior == "typical":
        text += (
            f" The draws were resampled to give the mean rate a Student's t prior about zero (scale {TYPICAL.scale:g}, "
            f"{TYPICAL.freedom:g} degrees of freedom), fitted to the Living Planet Database (ZSL and WWF)."
        )
    return text


def describe_rules(verdict: Categorisation) -> str:
    """Return the paragraph on how the criteria were applied."""
    parameters = verdict.parameters
    chance = (
        ""
        if verdict.is_arithmetic
        else f"A criterion's category is the most threatened one that is met with a probability of at least "
        f"{100 * parameters.risk_tolerance:g}%. Intervals are {verdict.rules.coverage}. "
    )
    by_size = ", or a size up to half as large again as VU's" * bool(parameters.size and parameters.sizes_by_guidelines)
    return (
        f"Changes compare single years, {plural(parameters.span, 'year')} apart and anchored on {parameters.year}; "
        f"A4 takes the window with the lowest median. {chance}NT is a reduction within 10 points of VU's{by_size}. "
        f"The verdict counts {listing(verdict.counted_names)}. {SOURCES}"
    )
