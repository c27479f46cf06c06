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
REMARKS = _keys(
    "remarks remark notes note comments comment source reference references flag observer "
    "notas observaciones comentarios observações remarques commentaires bemerkung bemerkungen opmerkingen примечание"
)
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
_SPREAD_WORDS = frozenset(_keys("cv sd ci lci uci lcl ucl lwr upr std stdev stddev variance var cvhat sdhat varhat"))
DATES = frozenset(_keys("date datum fecha dato päivämäärä дата 日期 日付"))
VISITS = DATES | frozenset(
    _keys(
        "day week wk month quarter visit round replicate rep session occasion pass trip time "
        "día semana mes visita jour semaine mois visite passage tag woche kw monat begehung dag vecka maand bezoek"
    )
)
# These mean the surroundings wherever they stand in a heading.
_SURROUNDINGS = frozenset(
    _keys(
        "temperature temperatur temperatura precip precipitation precipitación prcp rainfall snowfall sst salinity "
        "humidity ndvi nao pdo enso tmax tmin tmean tavg chlorophyll niederschlag lluvia pluie neerslag "
        "latitude longitude latitud longitud"
    )
)
# These may be part of a name, as in Snow Hill, so they count only beside words that qualify a measure.
_WEATHER = frozenset(_keys("temp rain snow wind ice depth flow discharge elevation altitude soi amo cloud moon tide"))
_EFFORT = frozenset(
    _keys(
        "effort hours nights days hooks visits observers sites plots transects samples hauls tows routes route "
        "ntows nhauls nsites nroutes samplesize trapnights sets trips distance "
        "surveyed searched walked driven flown fished swept sampled counters volunteers "
        "esfuerzo esforço sforzo aufwand horas heures stunden uren noches nuits nächte visitas "
        "observadores observateurs beobachter"
    )
)
# These make a heading one of effort whatever comes before them.
_EFFORT_NOUNS = frozenset(_keys("effort hours nights minutes traps"))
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
        "area km2 ha mph kph knots beaufort hrs h de d número nombre anzahl"
    )
)
# Of the animals that were handled, or of their breeding, and so not of how many there are.
_MEASUREMENTS = frozenset(
    _keys("length weight mass height width clutch brood ratio success survival productivity fecundity sexratio")
)
_SHARES_OF_GROUND = frozenset(_keys("cover occupancy occupied frequency"))
# Nothing is counted or weighed in these. After a number, as in Over 40 cm, they name a class of animals.
_PHYSICAL_UNIT = re.compile(r"[^\d\W][ _.]?[ _.(\[](mm|cm|hPa|mbar|psu|degC)[.)\]]?$|[°º] ?[CF]\b")
# The unit in brackets that ends a heading, and those of them that measure the searching or the weather.
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]+)[)\]]$")
_UNITS_OF_EFFORT = re.compile(r"(\d+ ?)?(km[2²]?|ha|h|hrs?|hours|mins|minutes|days|nights)")
_UNITS_OF_WEATHER = re.compile(r"(?i)m[3³]?/s|km/h|mph|knots|bft|beaufort|oktas?|cumecs|cfs")
_PREPOSITIONS = frozenset(_keys("in at on of during"))
_CLASSES_OF_ANIMALS = frozenset(
    _keys("male female adult subadult immature juvenile young yearling pup calf cub chick bull cow unknown")
)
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
_STOCK = frozenset(
    _keys(
        "ssb tsb stocksize spawners escapement nests individuals animals adults est nhat num birds territories pups "
        "nidos parejas individuos abundancia conteo censo ninhos casais contagem nids couples effectif effectifs "
        "individus abondance nidi coppie anzahl bestand brutpaare paare nester individuen aantal broedparen nesten "
        "antal antall liczba численность количество 数量 个体数 個体数"
    )
)
# Words that can stand beside one of abundance without saying where, or of what.
_OF_STOCK = frozenset(
    _keys(
        "breeding occupied active apparently mature adult nest size of no total estimated peak max maximum mean "
        "counted observed seen de número nombre nb activos ocupados reproductoras nicheurs occupés"
    )
)
# A table may well have several of these, each under a name of its own.
_INDEX_WORDS = frozenset(_keys("index cpue biomass density"))
_SURVEYS = frozenset(_keys("survey trawl longline gillnet seine acoustic aerial ground boat camera fleet census"))
_RATES = frozenset(_keys("cpue lpue per por par pro rate density densidad densité dichte index relative"))
_ESTIMATES = frozenset(_keys("estimate estimated est abundance population biomass"))
_SITES = frozenset(_keys("site colony station plot transect location area island lake river stream creek roost route"))
_SAMPLES = frozenset(_keys("set haul tow trap net line sample event cast shot cruise"))
_CLASSES = frozenset(_keys("observer observers initials counter surveyor recorder sex age stage class"))
_METHODS = frozenset(_keys("unit units method methods methodology protocol technique gear vessel platform"))
_SPECIES_WORDS = frozenset(
    _keys("species spp sp taxon binomial latin scientific sci valid vernacular common espèce especie soort artname")
)
_MONTHS = _keys(
    "january february march april may june july august september october november december "
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre "
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre "
    "märz juni juli oktober dezember"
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
    """Whether a heading is a CV, SD or interval: alone, or of a column whose key is in ``others``."""
    parts = [word for word in _unnumbered_words(heading) if word not in ("lower", "upper", "log")]
    stem = "".join(word for word in words(heading) if word not in {*_SPREAD_WORDS, "lower", "upper", "95", "90", "log"})
    if stem and stem != key(heading) and f"{stem}lower" in others and f"{stem}upper" in others:
        return stem in others or f"mean{stem}" in others
    if _SPREAD_WORDS.isdisjoint([*parts, key(heading)]):
        return False
    subject = "".join(word for word in parts if word not in _SPREAD_WORDS)
    return not stem or any(subject in other for other in others if other != key(heading))


def names_numbered_error(heading: str) -> bool:
    """Whether a heading such as CV1 or se.2 is of errors, once its number is taken off."""
    return "".join(_unnumbered_words(heading)) in (*_ERROR_WORDS, *_ERROR_NAMES, "cv", "error", "err")


def names_cv(heading: str) -> bool:
    return "cv" in _unnumbered_words(heading)


def _unnumbered_words(heading: str) -> list[str]:
    return heading_words(re.sub(r"\d", " ", heading))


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
    TIME = "the time of the visit"
    MEASUREMENT = "a measurement, and not a count"


def headed_as(heading: str) -> Other | None:
    ordered = [word for word in heading_words(heading) if not word.isdigit()]
    parts = set(ordered)
    if parts & _SURROUNDINGS:
        return Other.SURROUNDINGS
    if _PHYSICAL_UNIT.search(heading):
        return Other.SURROUNDINGS if parts & _WEATHER else Other.MEASUREMENT
    if parts & (_WEATHER | _EFFORT) and parts <= _WEATHER | _EFFORT | _QUALIFIERS:
        # Route 66 is a site.
        is_numbered_route = parts == {"route"} and key(heading) != "route"
        return None if is_numbered_route else Other.SURROUNDINGS if parts & _WEATHER else Other.EFFORT
    ends_in_effort = not _EFFORT_NOUNS.isdisjoint(ordered[-1:]) and not names_rate(heading)
    if key(heading) in (*_EFFORT, "km") or ends_in_effort:
        return Other.EFFORT
    if kind := _built_as(heading):
        return kind
    if ordered[-1:] in (["id"], ["code"], ["key"]) and not heading.endswith(" Key"):
        return Other.CODE
    if parts & VISITS and parts <= {*VISITS, *_keys("of year julian ordinal survey start end no number")}:
        # Week 23 holds counts, and Round may be an island.
        return None if key(heading) != "".join(ordered) or key(heading) in ("round", "pass") else Other.TIME
    # Eggs per female say nothing of how many females there are. Birds per hour do.
    is_per_animal = "per" in ordered[:-1] and ordered[-1] in ("female", "pair", "nest", "adult", "capita")
    is_share = "%" in heading and not (_quantile_side(heading) or limit_side(heading) or parts & _SHARES_OF_GROUND)
    # In capitals, or in one word, a heading does not show where its words end.
    is_measured = parts & _MEASUREMENTS or re.search("length|perfemale", key(heading))
    if (is_measured or is_per_animal or is_share) and not (names_site(heading) or parts & _INDEX_WORDS):
        return Other.MEASUREMENT
    # The last word decides, since a stock's name may come before it.
    measures = [word for word in ordered if word not in ("t", "kt", "mt", "tonnes", "tons", "kg", "age", "ages")]
    return None if _FISHERY.isdisjoint([key(heading), *measures[-1:]]) or names_stock(heading) else Other.FISHERY


def _built_as(heading: str) -> Other | None:
    """What a heading's unit or its head word shows, whatever its other words are."""
    found = _UNIT.search(heading)
    unit = found[1] if found else ""
    name = _UNIT.sub("", heading)
    parts = _unnumbered_words(name)
    if _UNITS_OF_WEATHER.fullmatch(unit):
        return Other.SURROUNDINGS
    if not parts or names_rate(name):
        return None
    first, *rest = parts
    # In "Nº de transectos" the head comes last. Many languages share its stem.
    things = [word for word in parts if word not in _QUALIFIERS]
    plural = re.fullmatch(r"(.{4,}?)[aeo]?s", things[0]) if len(things) == 1 else None
    if plural and first in _QUALIFIERS and f"{plural[1]}s" in _EFFORT:
        return Other.EFFORT
    if names_stock(name) or names_count(name):
        return None
    # "Temp in cave" and "Nights patrolled" begin with their head, as Snow Hill does not.
    is_head_first = bool(rest) and (rest[0] in _PREPOSITIONS or rest[0].endswith("ed"))
    if first in _WEATHER and (is_head_first or (unit and not rest)):
        return Other.SURROUNDINGS
    is_extent = parts[-1] == "duration" or (parts[-1] == "length" and names_series(name))
    is_searched = parts == ["survey", "area"] and key(name) == "surveyarea"
    if (first in _EFFORT and is_head_first) or is_extent or is_searched or _UNITS_OF_EFFORT.fullmatch(unit):
        return Other.EFFORT
    return None


def names_class(heading: str) -> bool:
    """Whether a heading such as "Adult males" ends in a sex or an age."""
    return any(word.removesuffix("s") in _CLASSES_OF_ANIMALS or word == "calves" for word in words(heading)[-1:])


def names_only_effort(heading: str) -> bool:
    """Whether a heading such as "Trap nights" has no word but those of effort. "Soak hours" has."""
    return key(heading) in _EFFORT or (
        set(_unnumbered_words(heading)) <= _EFFORT | _QUALIFIERS and key(heading) != "km"
    )


def names_abundance(heading: str) -> bool:
    return any(word in (*ABUNDANCE, *VALUE) for word in heading_words(heading))


def names_stock(heading: str) -> bool:
    """The same, with words that mark the abundance only beside a column known to be something else."""
    return names_abundance(heading) or not _STOCK.isdisjoint([key(heading), *heading_words(heading)])


def names_only_stock(heading: str) -> bool:
    """Whether a heading such as "Estimate" or "Breeding pairs" says what was counted, and not where. N may be north."""
    measures = {*ABUNDANCE, *_STOCK, *_OF_STOCK} - _INDEX_WORDS
    return names_stock(heading) and key(heading) != "n" and set(_unnumbered_words(heading)) <= measures


def names_count(heading: str) -> bool:
    """Whether a heading such as "Roost count", "No. of otters" or "Frogs heard" says that something was counted."""
    parts = heading_words(heading)
    is_counted = parts[:2] == ["no", "of"] or not {"counted", "seen", "heard", "sightings"}.isdisjoint(parts)
    return (names_stock(heading) or is_counted) and _INDEX_WORDS.isdisjoint(parts)


def follows_effort(heading: str) -> bool:
    """Whether a heading is of a plain tally, which more searching would raise. A census of nests is not."""
    tallies = _keys("count counts number num individuals animals birds seen heard sightings conteo anzahl aantal antal")
    return not set(tallies).isdisjoint(heading_words(heading))


def names_series(heading: str) -> bool:
    """Whether a heading could be the name of a site or of a survey. "Area" alone is a size."""
    return key(heading) != "area" and not (_SITES | _SURVEYS).isdisjoint(_unnumbered_words(heading))


def names_estimate(heading: str) -> bool:
    """Whether a heading is of the whole population, and not of those that were seen."""
    return not _ESTIMATES.isdisjoint(heading_words(heading))


def visit_kind(heading: str) -> str | None:
    """For a heading of one visit in the year, such as 01-jun, May or Week 23, what its siblings share; else None."""
    stem = "".join(_unnumbered_words(heading))
    if re.fullmatch(r"[0-3]?\d[-./][^\W\d]{3,4}\.?|[0-3]?\d[-./][0-3]?\d\.?", heading):
        return "day"
    if any(len(stem) > 2 and month.startswith(stem) for month in _MONTHS):
        return "month" if stem == key(heading) else "day"
    return stem if stem in VISITS and stem != key(heading) else None


def names_method(heading: str) -> bool:
    """Whether a heading is of how, or in what units, the animals were counted."""
    return not _METHODS.isdisjoint(heading_words(heading))


def names_rate(heading: str) -> bool:
    return not _RATES.isdisjoint(heading_words(heading)) or "/" in heading


def allows_for_effort(heading: str) -> bool:
    return names_rate(heading) or names_estimate(heading) or "mean" in heading_words(heading)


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


def noun_for(heading: str) -> str | None:
    """Return what a column of names lists, such as "species" or "site", if its heading says so in English."""
    if names_species(heading):
        return "species"
    nouns = {*_SITES, "population", "subpopulation", "stock", "region", "survey", "fleet", "gear", "series"}
    first, *rest = heading_words(heading) or [""]
    return first if first in nouns and set(rest) <= {"name", "id", "code"} else None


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
