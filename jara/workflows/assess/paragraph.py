"""The paragraph for an assessment's population text. It goes in as it stands, so it names no command or flag."""

from collections.abc import Sequence

from jara.core.wording import listing
from jara.redlist.criteria.base import ORDER, VULNERABLE
from jara.redlist.criteria.small import SmallAndDeclining
from jara.tables.left_out import without_asides
from jara.workflows.assess.models.selection import left_out_words
from jara.workflows.assess.none_left import earlier_zeros
from jara.workflows.assess.record import AssessmentRecord
from jara.workflows.assess.words import explanation
from jara.workflows.assess.words.doubts import points_to_data_deficient, swings
from jara.workflows.assess.words.methods import PATTERNS, patterns_in_words


def population_text(record: AssessmentRecord, data: str, closing: Sequence[str]) -> str:
    """Return the paragraph. ``data`` names the series, and ``closing`` are the last sentences, some perhaps empty."""
    sentences = [*_evidence(record, data), *_findings(record), *_conclusion(record), *closing]
    return " ".join(filter(None, sentences))


def _evidence(record: AssessmentRecord, data: str) -> list[str]:
    verdict, left_out = record.categorisation, without_asides(left_out_words(record.fitted.table))
    method = (
        "the arithmetic of the Red List Guidelines" if verdict.is_arithmetic else "a Bayesian state-space model (JARA)"
    )
    years = " between {} and {}".format(*verdict.data_years) if verdict.data_years else ""
    low, high, best = record.options.generations
    length = f"{best:g}" + (f" ({low:g} to {high:g})" if low < high else "")
    return [
        f"The trend was estimated from {data}{years}, using {method}.",
        f"Left out of the analysis: {'; '.join(left_out)}." if left_out else "",
        explanation.old_data(verdict),
        f"With a generation length of {length} years, it gives {explanation.change_text(verdict, verdict.main)}.",
        *_assumed(record),
    ]


def _assumed(record: AssessmentRecord) -> list[str]:
    verdict, stated = record.categorisation, record.assumptions
    if record.options.change == "trend" and record.population.gone_year is None:
        return [
            "The population is taken to fluctuate, so this is the trend of all the years, applied to that period.",
            *stated,
        ]
    if verdict.data_years is None or (share := verdict.data_share(verdict.period)) > 0.995:
        return stated
    (first, last), (start, end), patterns = verdict.data_years, verdict.period, record.options.patterns
    used = [pattern for pattern, is_used in zip(patterns, (start < first, end > last), strict=True) if is_used]
    sentences = [f"The data span {share:.0%} of that period."]
    if used:
        how = patterns_in_words(patterns) if len(used) == 2 else PATTERNS[used[0]]
        sentences.append(f"Outside them the analysis assumes {how}{', except as follows' if stated else ''}.")
    if record.sites is not None and verdict.data_share((max(first, start), min(last, end))) <= 0.995:
        sentences.append("Sites are assumed to follow the counted ones in the years before and after their own counts.")
    return [*sentences, *stated]


def _findings(record: AssessmentRecord) -> list[str]:
    verdict, sentences = record.categorisation, []
    main, gone = verdict.main, record.population.gone_year
    if gone is not None and gone <= verdict.parameters.year:
        sentences.append(f"Every series is at zero from {gone}, so the tag Possibly Extinct should be considered.")
        if earlier_zeros(record.fitted.table.values):
            sentences.append("Earlier zeros were followed by finds, so the last may be chance.")
    elif not verdict.is_arithmetic:
        category = ORDER[min(ORDER.index(main.status), VULNERABLE)]
        needed, chance = main.criterion.requirement(category, verdict.parameters), main.chance_of(category)
        sentences.append(f"The probability of {needed} is {explanation.chance_text(chance)}.")
    if swings(verdict):
        sentences.append(
            "The population has repeatedly risen and fallen by about as much, so this may be part of a cycle."
        )
    others = [each for each in verdict.counted if each is not main and each.period and each.status != "LC"]
    sentences += [f"{each.name} gives {each.status}, from {explanation.facts(verdict, each)}." for each in others]
    if record.options.size and not any(isinstance(each.criterion, SmallAndDeclining) for each in others):
        sentences.append(f"The population holds {explanation.size_text(verdict)}.")
    return sentences


def _conclusion(record: AssessmentRecord) -> list[str]:
    verdict = record.categorisation
    uncounted = [name for name in verdict.results if name not in verdict.counted_names and name != "A1"]
    return [
        f"This supports a listing as {explanation.listed(verdict)}.",
        explanation.risk_tolerance(verdict),
        explanation.regional_adjustment(verdict),
        "So wide a range points to Data Deficient, unless other evidence narrows it."
        * points_to_data_deficient(verdict),
        explanation.higher_future(verdict),
        f"Criteria {listing(verdict.not_assessed)} were not assessed"
        + (f", and {listing(uncounted)} {'were' if uncounted[1:] else 'was'} not counted." if uncounted else "."),
    ]
