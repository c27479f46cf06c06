"""The headings and labels that the reader recognises, spelt as `cells.key` gives them."""

import re
from collections.abc import Collection
from enum import Enum

from jara.tables.cells import heading_words, key, words


def _keys(names: str) -> tuple[str, ...]:
    return tuple(map(key, names.split()))


# In each list an earlier name is preferred to a later one.
_YEAR_WORDS = _keys("year yr année año anno jahr jaar år ár vuosi rok év yıl год рік έτος")
YEAR = (*_YEAR_WORDS, *_keys("years yrs yyyy tahun 年 年份 年度 연도 년 season saison temporada date time"))
IDENTIFIER = _keys("id population_id pop_id")
SPECIES = _keys("binomial scientific_name species_name latin_name species taxon")
POPULATION = _keys("population population_name subpopulation pop stock")
REGION = _keys("region dataset_location ocean")
SERIES = _keys(
    "series series_name series_id index index_name site site_name site_id colony survey fleet gear "
    "station plot transect author_year location area name variable"
)
# The kinds of series that are plainly indices of one population.
INDICES = _keys("series series_name series_id index index_name survey fleet gear author_year")
VALUE = _keys("value popvalue values")
ABUNDANCE = _keys("abundance count counts cpue biomass index estimate density number pairs population n")
GENERATION_LENGTH = _keys(
    "generation_length gl gen_length generation_time gen_time generation_length_years generation_length_yr "
    "generation_length_yrs generation_length_y gl_years gl_yr gl_yrs"
)
REMARKS = _keys("remarks remark notes note comments comment source reference references flag observer")
ROW_NUMBERS = ("", "x", "x1", "unnamed0", "row", "rownames")
NOT_ABUNDANCE = (
    *IDENTIFIER,
    *GENERATION_LENGTH,
    *_keys("month day doy latitude longitude lat lon"),
)
TOTALS = _keys("total totals sum grand_total subtotal totaal totale gesamt summe suma somme итого 合计 合計")
SUMMARIES = (*TOTALS, *_keys("mean average avg median min max minimum maximum sd moyenne mittelwert promedio"))

_ERROR_WORDS = frozenset(_keys("se logse selog stderr sehat"))
_ERROR_NAMES = _keys("standard_error standard_errors std_error std_err se ses errors")
_SPREAD_WORDS = frozenset(_keys("cv sd ci lci uci lcl ucl lwr upr stdev variance var cvhat sdhat varhat"))
VISITS = frozenset(_keys("date day week month quarter visit round replicate rep session occasion pass trip time"))
# These mean the surroundings wherever they stand in a heading.
_SURROUNDINGS = frozenset(
    _keys(
        "temperature temperatur temperatura precip precipitation precipitación prcp rainfall snowfall sst salinity "
        "humidity ndvi nao pdo enso tmax tmin tmean tavg chlorophyll niederschlag lluvia pluie neerslag "
        "latitude longitude"
    )
)
# These may be part of a name, as in Snow Hill, so they count only beside words that qualify a measure.
_WEATHER = frozenset(_keys("temp rain snow wind ice depth flow discharge elevation altitude soi amo"))
_EFFORT = frozenset(
    _keys(
        "effort hours nights days hooks visits observers sites plots transects samples hauls tows routes route "
        "ntows nhauls nsites nroutes samplesize trapnights sets trips distance "
        "surveyed searched walked driven flown fished"
    )
)
_FISHERY = frozenset(
    _keys(
        "catch catches landings discards removals yield harvest tac quota f fbar fmort fmsy mortality fishingpressure "
        "recruits recruitment rec exploitation"
    )
)
_QUALIFIERS = frozenset(
    _keys(
        "annual yearly winter spring summer autumn fall mean ave avg average total max min sum air water sea river "
        "speed cover extent anomaly anom trap survey search fishing n no num number of in mm cm m km c f deg index nb "
        "area km2 ha mph kph knots beaufort"
    )
)
# Nothing is counted or weighed in these. After a number, as in Over 40 cm, they name a class of animals.
_PHYSICAL_UNIT = re.compile(r"[^\d\W][ _.]?[ _.(\[](mm|cm|hPa|mbar|psu|degC)[.)\]]?$|[°º] ?[CF]\b")
LIMITS = _keys(
    "lower lower95 lower_limit lower_bound low min minimum upper upper95 upper_limit upper_bound high max maximum"
)
_LOWER = frozenset(_keys("lower low lo lwr lb lci lcl ll l min minimum bas inf inferior inférieure untere unten onder"))
_UPPER = frozenset(
    _keys("upper high hi up upr ub uci ucl ul u max maximum haut sup superior supérieure obere oben boven")
)
_FILLERS = frozenset(
    _keys("q p x ci ic ki cl cri hdi hpd conf limit limite bound borne grenze quantile percentile pct")
)
_STOCK = frozenset(_keys("ssb tsb stocksize spawners escapement nests individuals animals adults est nhat"))
_RATES = frozenset(_keys("cpue lpue per rate density index relative mean estimate est"))
_SITES = frozenset(_keys("site colony station plot transect location area island lake river stream creek roost route"))
_SAMPLES = frozenset(_keys("set haul tow trap net line sample event cast shot cruise"))
_CLASSES = frozenset(_keys("observer observers initials counter surveyor recorder sex age stage class"))
_METHODS = frozenset(_keys("unit units method methods methodology protocol technique gear vessel platform"))
_SPECIES_WORDS = frozenset(
    _keys("species spp sp taxon binomial latin scientific sci valid vernacular common espèce especie soort artname")
)
_BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ _]([a-z]{3,})(?:[ _][a-z]+)?")
_LATIN_ENDINGS = ("us", "a", "um", "is", "i", "ae", "ens", "ans", "x", "or", "o", "es")


def names_years(heading: str) -> bool:
    """Whether a heading such as "Year" or "Survey year" could stand over years."""
    return key(heading) in YEAR or any(word in _YEAR_WORDS for word in heading_words(heading))


def error_stem(heading: str) -> str | None:
    """For a heading of standard errors, the key of the series it names ("" for none); else None."""
    parts = words(heading)
    if key(heading) in _ERROR_NAMES:
        return ""
    if _ERROR_WORDS.isdisjoint(parts[:1] + parts[-1:]):
        return None
    return "".join(part for part in parts if part not in _ERROR_WORDS and part != "log")


def names_spread(heading: str, others: Collection[str]) -> bool:
    """Whether a heading is a CV, SD or interval, alone or of a column whose key is in ``others``."""
    parts = words(heading)
    rest = "".join(part for part in parts if part not in {*_SPREAD_WORDS, "lower", "upper", "95", "90", "log"})
    is_limit = rest != key(heading) and rest and f"{rest}lower" in others and f"{rest}upper" in others
    return bool(is_limit or not _SPREAD_WORDS.isdisjoint(parts)) and (
        not rest or rest in others or f"mean{rest}" in others
    )


def names_error(heading: str, keys: Collection[str]) -> bool:
    """Whether a heading is of standard errors. Beside NW or SW, among ``keys``, SE is the south-east."""
    if error_stem(heading) is None:
        return False
    return not any(
        "".join(point if part == "se" else part for part in words(heading)) in keys
        for point in ("ne", "nw", "sw")
        if "se" in words(heading)
    )


class Other(Enum):
    """What a heading may name besides abundance, in the words for leaving such a column out."""

    SURROUNDINGS = "weather or place"
    EFFORT = "effort"
    FISHERY = "catch, mortality or recruitment"
    CODE = "a code, or the subject of --where"


def headed_as(heading: str) -> Other | None:
    ordered = [word for word in heading_words(heading) if not word.isdigit()]
    parts = set(ordered)
    if parts & _SURROUNDINGS or _PHYSICAL_UNIT.search(heading):
        return Other.SURROUNDINGS
    if parts & (_WEATHER | _EFFORT) and parts <= _WEATHER | _EFFORT | _QUALIFIERS:
        # Route 66 is a site.
        is_numbered_route = parts == {"route"} and key(heading) != "route"
        return None if is_numbered_route else Other.SURROUNDINGS if parts & _WEATHER else Other.EFFORT
    if key(heading) in _EFFORT:
        return Other.EFFORT
    if ordered[-1:] in (["id"], ["code"], ["key"]) and not heading.endswith(" Key"):
        return Other.CODE
    # The last word decides, since a stock's name may come before it.
    measures = [word for word in ordered if word not in ("t", "kt", "mt", "tonnes", "tons", "kg", "age", "ages")]
    return None if _FISHERY.isdisjoint([key(heading), *measures[-1:]]) or names_stock(heading) else Other.FISHERY


def names_abundance(heading: str) -> bool:
    return any(word in (*ABUNDANCE, *VALUE) for word in heading_words(heading))


def names_stock(heading: str) -> bool:
    """The same, with words that mark the abundance only beside a column known to be something else."""
    return names_abundance(heading) or not _STOCK.isdisjoint([key(heading), *heading_words(heading)])


def names_only_stock(heading: str) -> bool:
    """Whether a heading such as "Estimate" or "Breeding pairs" says what was counted, and not where. N may be north."""
    measures = {*ABUNDANCE, *_STOCK, *_keys("breeding occupied mature size of no total")}
    return names_stock(heading) and key(heading) != "n" and set(heading_words(heading)) <= measures


def names_method(heading: str) -> bool:
    """Whether a heading is of how, or in what units, the animals were counted."""
    return not _METHODS.isdisjoint(heading_words(heading))


def names_rate(heading: str) -> bool:
    """Whether the values seem to allow for effort already."""
    return not _RATES.isdisjoint(heading_words(heading)) or "/" in heading


def names_total(heading: str) -> bool:
    return not {*TOTALS, "tot", "all", "overall", "combined"}.isdisjoint(heading_words(heading))


def names_site(heading: str) -> bool:
    return not _SITES.isdisjoint(heading_words(heading))


def names_sample(heading: str) -> bool:
    """Whether a heading could be of what tells one set, haul or visit from another."""
    return not (_SAMPLES | _SITES | VISITS).isdisjoint(heading_words(heading))


def names_occasion(heading: str) -> bool:
    """Whether a heading is of when, by whom or which class of animals, and not of where."""
    return not (VISITS | _CLASSES).isdisjoint(heading_words(heading))


def names_species(heading: str) -> bool:
    return not _SPECIES_WORDS.isdisjoint(heading_words(heading))


def is_binomial(name: str) -> bool:
    found = _BINOMIAL.fullmatch(name)
    return bool(
        found and found[1].endswith(_LATIN_ENDINGS) and found[1] not in ("area", "sea", "delta", "series", "index")
    )


def limit_side(heading: str) -> int:
    """−1 for a heading that could be of a lower limit, 1 for an upper; else 0."""
    parts = _letters(heading)
    return _quantile_side(heading) or bool(parts & _UPPER) - bool(parts & _LOWER)


def name_limits(low: str, mid: str, high: str) -> bool:
    """Whether two headings are of the limits of a third. Lower and Upper may be reaches of a river, beside Middle."""
    mid_words = set(heading_words(mid))
    return (
        (limit_side(low), limit_side(high)) == (-1, 1)
        and not (_letters(low) | _letters(high)) - _LOWER - _UPPER - _FILLERS - mid_words
        and mid_words.isdisjoint({"middle", "mid", "central"})
        and not _quantile_side(mid)
    )


def _letters(heading: str) -> set[str]:
    return {re.sub(r"\d", "", word) for word in heading_words(heading)} - {""}


def _quantile_side(heading: str) -> int:
    """−1 for a heading such as q_0.025, 2.5% or p5; 1 for its mirror; else 0."""
    found = re.search(r"(?i)(?<![a-z])[qp][_. ]?(\d+(?:[._]\d+)?)|(\d+(?:\.\d+)?)%|(?<!\d)(0\.\d+|2\.5|97\.5)", heading)
    if not found or _letters(heading) & (_LOWER | _UPPER):
        return 0
    digits = re.sub(r"^0[._]|[._]", "", next(filter(None, found.groups())))
    return -1 if digits in ("025", "25", "05", "5") and "0.5" not in heading else int(digits in ("975", "95", "75"))
