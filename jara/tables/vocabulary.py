"""The headings and labels that the reader recognises, spelt as `cells.key` gives them."""

import re
from collections.abc import Collection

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
    *_keys("month day doy latitude longitude lat lon effort sample_size"),
)
TOTALS = _keys("total totals sum grand_total subtotal totaal totale gesamt summe suma somme итого 合计 合計")
SUMMARIES = (*TOTALS, *_keys("mean average median min max minimum maximum sd moyenne mittelwert promedio"))

_ERROR_WORDS = frozenset(_keys("se logse selog stderr"))
_ERROR_NAMES = _keys("standard_error standard_errors std_error std_err se ses errors")
_SPREAD_WORDS = frozenset(_keys("cv sd ci lci uci lcl ucl lwr upr stdev variance"))
VISITS = frozenset(_keys("date day week month quarter visit round replicate rep session occasion pass trip time"))
# These mean the surroundings wherever they stand in a heading.
_SURROUNDINGS = frozenset(
    _keys(
        "temperature temperatur temperatura precip precipitation precipitación prcp rainfall snowfall sst salinity "
        "humidity ndvi nao pdo enso tmax tmin tmean tavg chlorophyll niederschlag lluvia pluie neerslag"
    )
)
# These may be part of a name, as in Snow Hill, so they count only beside words that qualify a measure.
_MEASURES = frozenset(
    _keys(
        "temp rain snow wind ice depth flow discharge elevation altitude soi amo effort hours nights days hooks "
        "visits observers sites plots transects samples hauls tows"
    )
)
_QUALIFIERS = frozenset(
    _keys(
        "annual yearly winter spring summer autumn fall mean ave avg average total max min sum air water sea river "
        "speed cover extent anomaly anom trap survey search fishing n no num number of in mm cm m km c f deg index"
    )
)
# Nothing is counted or weighed in these. After a number, as in Over 40 cm, they name a class of animals.
_PHYSICAL_UNIT = re.compile(r"[^\d\W][ _.]?[ _.(\[](mm|cm|hPa|mbar|psu|degC)[.)\]]?$|[°º] ?[CF]\b")
LIMITS = _keys(
    "lower lower95 lower_limit lower_bound low min minimum upper upper95 upper_limit upper_bound high max maximum"
)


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
    rest = "".join(part for part in parts if part not in {*_SPREAD_WORDS, "lower", "upper", "95", "90"})
    is_limit = rest != key(heading) and rest and f"{rest}lower" in others and f"{rest}upper" in others
    return bool(is_limit or not _SPREAD_WORDS.isdisjoint(parts)) and (not rest or rest in others)


def names_error(heading: str, keys: Collection[str]) -> bool:
    """Whether a heading is of standard errors. Beside NW or SW, among ``keys``, SE is the south-east."""
    if error_stem(heading) is None:
        return False
    return not any(
        "".join(point if part == "se" else part for part in words(heading)) in keys
        for point in ("ne", "nw", "sw")
        if "se" in words(heading)
    )


def names_covariate(heading: str) -> bool:
    """Whether a heading is of the weather, the place or the effort."""
    parts = {word for word in heading_words(heading) if not word.isdigit()}
    return bool(parts & _SURROUNDINGS or _PHYSICAL_UNIT.search(heading)) or (
        bool(parts & _MEASURES) and parts <= _MEASURES | _QUALIFIERS
    )


def names_abundance(heading: str) -> bool:
    return any(word in (*ABUNDANCE, *VALUE) for word in heading_words(heading))
