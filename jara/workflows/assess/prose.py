"""The paragraph for an assessment's population text, and the methods."""

from jara.core.wording import listing, plural
from jara.redlist.categories import CATEGORY_NAMES
from jara.redlist.criteria.base import ORDER
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.assess.rate_prior import TYPICAL

UNCHECKED = "The rules follow the Red List criteria, version 3.1, and were not checked against the current Guidelines."


def population_text(categorisation: Categorisation, data: str, length: str, sensitivity: str) -> str:
    """Return the paragraph. ``data`` names the series, and ``length`` is the generation length with any range."""
    parameters, main = categorisation.parameters, categorisation.main
    method = (
        "the arithmetic of the Red List Guidelines"
        if categorisation.is_arithmetic
        else "a Bayesian state-space model (JARA)"
    )
    share = categorisation.data_share(categorisation.period)
    sentences = [
        "The trend was estimated from {} between {} and {}, using {}.".format(data, *categorisation.data_years, method),
        f"With a generation length of {length} years, it gives {categorisation.change_text(main)}.",
    ]
    if share < 1:
        how = "a straight line in numbers" if categorisation.options.pattern == "linear" else "a constant mean rate"
        sentences.append(f"The data span {share:.0%} of that period; the rest was extrapolated as {how}.")
    if not categorisation.is_arithmetic:
        rank = min(ORDER.index(main.status), ORDER.index("VU"))
        limit, chance = -categorisation.rules.thresholds[ORDER[rank]], main.chance_of(ORDER[rank])
        shown = "over 99" if chance > 99 else "under 1" if chance < 1 else f"{chance:.0f}"
        sentences.append(f"The probability of a reduction of at least {limit:g}% is {shown}%.")
    for other in categorisation.counted:
        if other is not main and other.period and other.status != "LC":
            sentences.append(f"Under {other.name} there is {categorisation.change_text(other)}.")
    if size := parameters.size:
        spread = f" ({size.low:,.0f} to {size.high:,.0f})" if size.low < size.high else ""
        sentences.append(f"The population holds {size.best:,.0f}{spread} mature individuals.")
    plausible = (
        f", with a plausible range of {categorisation.range}"
        if categorisation.range not in (None, categorisation.status)
        else ""
    )
    sentences.append(
        f"This supports a listing as {CATEGORY_NAMES[categorisation.status]} ({categorisation.code}){plausible}."
    )
    return " ".join([*sentences, sensitivity]).strip()


def describe_extrapolation(options: VerdictOptions) -> str:
    """Return the methods' sentences on how a sampled model is carried beyond its data."""
    course = (
        "a straight line in numbers, with a floor of zero," if options.pattern == "linear" else "its own mean rate,"
    )
    text = (
        f"Before and after the data, each draw continued {course} with new process error. "
        "Future growth was limited as in JARA's projection."
    )
    if options.rate_prior == "typical":
        text += (
            f" The draws were resampled to give the mean rate a Student's t prior about zero (scale {TYPICAL.scale:g}, "
            f"{TYPICAL.freedom:g} degrees of freedom), fitted to the Living Planet Database (ZSL and WWF)."
        )
    return text


def describe_rules(categorisation: Categorisation) -> str:
    """Return the methods' paragraph on how the criteria were applied."""
    parameters = categorisation.parameters
    chance = (
        ""
        if categorisation.is_arithmetic
        else f"A criterion's category is the most threatened one that is met with a probability of at least "
        f"{100 * parameters.risk_tolerance:g}%. Intervals are {categorisation.rules.coverage}. "
    )
    return (
        f"Changes compare single years, {plural(parameters.span, 'year')} apart and anchored on {parameters.year}; "
        f"A4 takes the window with the lowest median. {chance}"
        "NT is the 10 points short of VU, which is JARA's convention. "
        f"The verdict counts {listing(categorisation.options.counted)}. {UNCHECKED}"
    )
