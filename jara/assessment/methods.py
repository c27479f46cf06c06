"""Each model in words: which data it used, what it assumed, and how it was fitted."""

from dataclasses import dataclass

from jara.assessment.extrapolation import TYPICAL
from jara.assessment.models.subpopulations import Part, Regions, Subpopulations
from jara.assessment.models.trend import JaraTrend
from jara.assessment.models.two_counts import TwoCounts, straight_to_zero
from jara.assessment.options import VerdictOptions
from jara.assessment.population import FittedPopulation, Scenario, data_years, left_out_words
from jara.assessment.sites.fitted import ManySites
from jara.assessment.sites.preparation import least_error
from jara.assessment.text import PATTERNS, patterns_in_words
from jara.core.wording import AGTREND, JARA, plural, quoted, quoted_list, scope
from jara.redlist.criteria import A3, A4
from jara.tables.subpopulations import UNKNOWN, Range
from jara.trend.kinds import KINDS
from jara.trend.methods import describe_fit

# The units where only shares are known.
IN_PERCENT = "Percent of the total at the start"
OF_CAPACITY = "Percent of what the range can hold"
RATE_YEARS = {"all": "all the years", "GL1": "the last generation", "GL3": "the last three generations at most"}
WEIGHTING = (
    "The overall change is the mean of the subpopulations' changes, weighted by their sizes at the start of the "
    "window, each over three of its own generations."
)
BY_AREA = (
    "Each region's share of the range is the most that it can hold: each of its draws was scaled so that its highest "
    "point in the window is that share, over three of its own generations. The overall change is that of their sum."
)


@dataclass(frozen=True, kw_only=True)
class ModelInWords:
    scope: str  # which series and years were used, and what was left out
    data: str  # such as "counts at 26 sites"
    units: str  # of the trajectory, as an axis's label
    methods: str  # a line for each paragraph, on the model and on what it assumes beyond the data
    sources: tuple[str, ...] = ()  # the works to cite


def in_words(model: FittedPopulation, options: VerdictOptions) -> ModelInWords:
    """Return what the terminal, the paragraph and the report say of a model."""
    match model:
        case JaraTrend():
            return _trend(model, options)
        case ManySites():
            return _sites(model, options)
        case TwoCounts():
            return _two_counts(model, options)
        case Regions():
            return _regions(model, options)
        case Subpopulations():
            return _subpopulations(model, options)
    raise TypeError(model)


def assumptions(model: FittedPopulation, scenario: Scenario) -> list[str]:
    """Return a sentence for each thing that was assumed of one part of the population alone."""
    options = scenario.options
    if isinstance(model, TwoCounts) and (zeros := straight_to_zero(model.table.values, options)):
        return [f"For {quoted_list(zeros)}, which fell to zero, it assumes a straight line."]
    if not isinstance(model, Subpopulations):
        return []
    share_of = "of the range" if isinstance(model, Regions) and model.pooling == "area" else "at the start"
    sentences = [_stated_of(part, scenario, share_of) for part in model.parts]
    goes_on = any(part.known.reduction and part.options(options).patterns[1] != "flat" for part in model.parts)
    if goes_on and {A3.name, A4.name} & set(options.criteria or ()):
        sentences.append("The stated reductions are taken to go on in the future.")
    return list(filter(None, sentences))


def _trend(model: JaraTrend, options: VerdictOptions) -> ModelInWords:
    return ModelInWords(
        scope=model.fitted.scope,
        data=_series(model),
        units=KINDS[model.settings.model].units,
        methods=f"{describe_fit(model.posterior)} {_beyond_the_data(options, model.projection_rate)}",
        sources=(JARA,),
    )


def _sites(model: ManySites, options: VerdictOptions) -> ModelInWords:
    table = model.table
    settings = model.settings
    first, last = data_years(table)
    used = f"Fitted {plural(table.values.shape[1], 'series')} ({quoted_list(table.values, 5)}), {first} to {last}"
    chains, draws = model.log_total.shape[1:]
    sampler = "JAGS" if settings.engine == "jags" else "jara's fast sampler"
    errors = "" if table.se is None else ", the given standard errors"
    if model.has_sites:
        structure = (
            "Each site's log abundance is a level, a random walk with drift that all sites share, and a departure of "
            "its own, which varies more at small sites. Before its first count and after its last, a site follows the "
            "shared trend."
        )
        total = "The sites were summed, and each draw of the total was taken as one random walk."
    else:
        structure = "Log abundance follows a random walk with drift, which each index shows at a level of its own."
        total = "Each draw was taken as one random walk."
    steps = "The steps have heavy tails: each gained variance by its probability of being sudden, worked out first."
    if not model.has_heavy_tails:
        steps = "A lasting tenfold change between two counts is a step of that site alone."
    methods = (
        f"A Bayesian state-space model was fitted to {_series(model)}. {structure} {steps} Observation error "
        f"was log-normal, made up of a minimum of {least_error(table, settings):g}{errors} and one estimated "
        f"variance. Whole counts had Poisson chance too, so zeros are data. {sampler} ran {plural(chains, 'chain')} "
        f"from seed {settings.seed}, keeping {chains * draws:,} draws. {total} "
        f"{_beyond_the_data(options, model.projection_rate)}"
    )
    return ModelInWords(
        scope=scope(used, left_out_words(table)),
        data=_series(model),
        units=KINDS[settings.model].units,
        methods=methods,
        sources=(JARA, AGTREND) if model.has_sites else (JARA,),
    )


def _two_counts(model: TwoCounts, options: VerdictOptions) -> ModelInWords:
    table = model.table
    first, last = data_years(table)
    methods = f"Each series' two counts were joined, and continued as {patterns_in_words(options.patterns)}."
    if table.has_ranges:
        methods += " Ranges give the least and the greatest reduction that they allow."
    return ModelInWords(
        scope=scope(f"Used two counts of {quoted_list(table.values, 5)}, {first} to {last}", left_out_words(table)),
        data=_series(model),
        units=KINDS[model.settings.model].units,
        methods=methods,
    )


def _subpopulations(model: Subpopulations, options: VerdictOptions) -> ModelInWords:
    data = plural(len(model.parts), "subpopulation")
    names = quoted_list((part.name for part in model.parts), 5)
    counts = "counts from {} to {}".format(*model.data_years) if model.data_years else "no counts"
    ranges = (
        "were drawn uniformly" if model.convergence else "give the least and the greatest reduction that they allow"
    )
    of_parts = [f"{name}. {words.methods}" for name, words in _each_part(model, options).items()]
    return ModelInWords(
        scope=scope(f"Used {data} ({names}), with {counts}", left_out_words(model.table)),
        data=data,
        units=_units_of_sum(model),
        methods="\n".join([f"{WEIGHTING} Any stated ranges {ranges}.", *of_parts]),
        sources=(JARA,) if model.convergence else (),
    )


def _regions(model: Regions, options: VerdictOptions) -> ModelInWords:
    regions = _each_part(model, options)
    weighting = BY_AREA if model.pooling == "area" else WEIGHTING
    return ModelInWords(
        scope="\n".join(f"{name}: {words.scope}" for name, words in regions.items()),
        data=f"{plural(len(model.parts), 'region')} weighted by {model.pooling}, with data",
        units=_units_of_sum(model),
        methods="\n".join([weighting, *(f"{name}. {words.methods}" for name, words in regions.items())]),
        sources=(JARA,),
    )


def _each_part(model: Subpopulations, options: VerdictOptions) -> dict[str, ModelInWords]:
    return {part.name: in_words(part.model, part.options(options)) for part in model.parts if part.model}


def _units_of_sum(model: Subpopulations) -> str:
    if isinstance(model, Regions) and model.pooling == "area":
        return OF_CAPACITY
    return "Population size" if any(part.has_size for part in model.parts) else IN_PERCENT


def _series(model: FittedPopulation) -> str:
    count = model.table.values.shape[1]
    if model.has_sites:
        return f"counts at {plural(count, 'site')}"
    return "one index of abundance" if count == 1 else f"{count} indices of abundance"


def _beyond_the_data(options: VerdictOptions, projection_rate: str | int) -> str:
    """Return the sentences on how a sampled model is carried beyond its data."""
    if options.change == "trend":
        text = "Each draw was replaced by the least-squares line through its log size in all the years of the data."
    else:
        text = f"Beyond the data, each draw continued with {patterns_in_words(options.patterns)}."
        if set(options.patterns) != {"flat"}:
            text += " A rate or a line had new process error each year."
        if options.patterns[1] != "flat":
            years = RATE_YEARS.get(str(projection_rate), f"the years from {projection_rate}")
            text += f" The rate carried forward was that of {years}, and growth was limited as in JARA's projection."
    if options.rate_prior == "typical":
        text += (
            f" The draws were resampled to give the mean rate a Student's t prior about zero (scale {TYPICAL.scale:g}, "
            f"{TYPICAL.freedom:g} degrees of freedom), fitted to the Living Planet Database (ZSL and WWF)."
        )
    return text


def _stated_of(part: Part, taxon: Scenario, share_of: str) -> str:
    """Return the sentence that says what the assessor stated of a subpopulation, or nothing."""
    known = part.known
    said = []
    if known.reduction == UNKNOWN:
        said.append("an unknown reduction, from 0 to 100%")
    elif known.reduction:
        said.append(f"a reduction of {_from_to(known.reduction)}%")
    if known.pattern_before or known.pattern_after:
        before, after = (PATTERNS[pattern] for pattern in part.options(taxon.options).patterns)
        said.append(
            f"{before} beyond its counts" if before == after else f"{before} before its counts and {after} after"
        )
    if known.generation_length:
        start = part.window_start(taxon.parameters)
        said.append(f"a generation length of {known.generation_length:g} years, so that its window opens in {start}")
    if known.size:
        said.append(f"a starting size of {_from_to(known.size)}")
    if known.share:
        said.append(f"a share of {_from_to(known.share)}% {share_of}")
    return f"For {quoted(part.name)}, it assumes {'; '.join(said)}." if said else ""


def _from_to(ends: Range) -> str:
    return " to ".join(dict.fromkeys(f"{end:,.10g}" for end in ends))
