"""The paragraph for an assessment's population text, and the methods."""

from jara.core.wording import listing, plural
from jara.redlist.categories import CATEGORY_NAMES
from jara.redlist.criteria import ORDER
from jara.trend.methods import describe_fit
from jara.trend.posterior import Posterior
from jara.workflows.assess.judgement import Judgement
from jara.workflows.assess.rate_prior import TYPICAL

UNCHECKED = "The rules follow the Red List criteria, version 3.1, and were not checked against the current Guidelines."


def population_text(judgement: Judgement, data: str, length: str, sensitivity: str) -> str:
    """``data`` names the series, and ``length`` is the generation length with any range."""
    terms, main = judgement.terms, judgement.main
    method = (
        "the arithmetic of the Red List Guidelines"
        if judgement.is_arithmetic
        else "a Bayesian state-space model (JARA)"
    )
    share = judgement.data_share(judgement.period)
    sentences = [
        "The trend was estimated from {} between {} and {}, using {}.".format(data, *judgement.observed, method),
        f"With a generation length of {length} years, it gives {judgement.change_text(main)}.",
    ]
    if share < 1:
        how = "a straight line in numbers" if judgement.options.pattern == "linear" else "a constant mean rate"
        sentences.append(f"The data span {share:.0%} of that period; the rest was extrapolated as {how}.")
    if not judgement.is_arithmetic:
        rank = min(ORDER.index(main.status), ORDER.index("VU"))
        limit, chance = (
            -judgement.rules.thresholds[ORDER[rank]],
            sum(main.probabilities[name] for name in ORDER[: rank + 1]),
        )
        shown = "over 99" if chance > 99 else "under 1" if chance < 1 else f"{chance:.0f}"
        sentences.append(f"The probability of a reduction of at least {limit:g}% is {shown}%.")
    for other in judgement.counted:
        if other is not main and other.period and other.status != "LC":
            sentences.append(f"Under {other.criterion} there is {judgement.change_text(other)}.")
    if size := terms.size:
        spread = f" ({size.low:,.0f} to {size.high:,.0f})" if size.low < size.high else ""
        sentences.append(f"The population holds {size.best:,.0f}{spread} mature individuals.")
    plausible = (
        f", with a plausible range of {judgement.range}" if judgement.range not in (None, judgement.status) else ""
    )
    sentences.append(f"This supports a listing as {CATEGORY_NAMES[judgement.status]} ({judgement.code}){plausible}.")
    return " ".join([*sentences, sensitivity]).strip()


def describe_methods(judgement: Judgement, posterior: Posterior | None) -> str:
    return "\n".join([describe_evidence(judgement, posterior), describe_rules(judgement)])


def describe_evidence(judgement: Judgement, posterior: Posterior | None) -> str:
    is_linear = judgement.options.pattern == "linear"
    if posterior is None:
        how = "a straight line, with a floor of zero" if is_linear else "a constant rate"
        return f"Each series' two counts were joined, and continued both ways, by {how}."
    course = "a straight line in numbers, with a floor of zero," if is_linear else "its own mean rate,"
    text = (
        f"{describe_fit(posterior)} Before and after the data, each draw continued {course} with new process error. "
        "Future growth was limited as in JARA's projection."
    )
    if judgement.options.rate_prior == "typical":
        text += (
            f" The draws were resampled to give the mean rate a Student's t prior about zero (scale {TYPICAL.scale:g}, "
            f"{TYPICAL.freedom:g} degrees of freedom), fitted to the Living Planet Database (ZSL and WWF)."
        )
    return text


def describe_rules(judgement: Judgement) -> str:
    terms = judgement.terms
    chance = (
        ""
        if judgement.is_arithmetic
        else f"A criterion's category is the most threatened one that is met with a probability of at least "
        f"{100 * terms.risk_tolerance:g}%. Intervals are {judgement.rules.coverage}. "
    )
    return (
        f"Changes compare single years, {plural(terms.span, 'year')} apart and anchored on {terms.year}; A4 takes the "
        f"window with the lowest median. {chance}NT is the 10 points short of VU, which is JARA's convention. "
        f"The verdict counts {listing(judgement.options.counted)}. {UNCHECKED}"
    )
