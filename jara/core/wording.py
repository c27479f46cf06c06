"""Small pieces of the sentences that users read, and the works that reports cite."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby


def quoted(name: object) -> str:
    return f'"{shortened(str(name))}"'


def shortened(text: str) -> str:
    return text if len(text) <= 70 else text[:67] + "..."


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 or noun.endswith("ies") else "s")


def listing(items: Iterable[object], most: int | None = 8) -> str:
    """``a, b and c``, or the first few and how many more. A list of changes to the data sets no limit."""
    words = list(map(str, items))
    if most is not None and len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted_list(names: Iterable[object], most: int | None = 8) -> str:
    return listing(map(quoted, names), most)


def year_ranges(years: Iterable[int]) -> str:
    """``1990–1992 and 1995``."""
    numbered = enumerate(sorted(set(map(int, years))))
    runs = [[year for _, year in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0])]
    return listing((f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs), 30)


TENFOLD = 900  # as a change in percent


def signed_percent(value: float, decimals: int = 1) -> str:
    """Return a change such as "−54.7%". A rise from zero is infinite, and has no percentage."""
    if value == math.inf:
        return "up from zero"
    text = f"{value:+.2g}" if abs(value) >= 1e7 else f"{value:+z,.{decimals}f}"
    return text.replace("-", "−") + "%"


def change_in_words(value: float, decimals: int = 1) -> str:
    """Return `signed_percent`, or for a rise beyond tenfold just that: its digits would claim too much."""
    return "up over tenfold" if TENFOLD < value < math.inf else signed_percent(value, decimals)


def size_in_words(size: float) -> str:
    """Return whole animals, or three digits of a small size. What a reduction of 100% leaves is 0."""
    return f"{size:,.0f}" if size >= 100 or size < 1e-5 else f"{size:.3g}"


def readable(text: str) -> str:
    """A file's name in an older encoding reaches Python with stand-ins for its bytes, which nothing can write."""
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def scope(used: str, left_out: Iterable[str] = ()) -> str:
    """The sentence that every result begins with."""
    return f"{used}. Left out: {'; '.join(left_out) or 'nothing'}."


# --- The works that a report asks its reader to cite, worded as in docs/bibliography.md.

JARA = (
    "Winker, H., Pacoureau, N. and Sherley, R.B. (2020) JARA: 'Just Another Red List Assessment'. bioRxiv 672899. "
    "doi:10.1101/672899"
)
JAGS = "Plummer, M. (2003) JAGS: a program for analysis of Bayesian graphical models using Gibbs sampling"
GUIDELINES = (
    "IUCN Standards and Petitions Committee (2022) Guidelines for Using the IUCN Red List Categories and Criteria, "
    "version 15.1"
)
AGTREND = "Johnson, D.S. and Fritz, L. (2014), the R package agTrend"
LIVING_PLANET_INDEX = (
    "Loh, J. et al. (2005) The Living Planet Index: using species population time series to track trends in "
    "biodiversity. Philosophical Transactions of the Royal Society B 360: 289–295"
)
RED_LIST_INDEX = "Butchart, S.H.M. et al. (2007) Improvements to the Red List Index. PLoS ONE 2: e140"
OCEANIC_SHARKS = "Pacoureau, N. et al. (2021) Half a century of global decline in oceanic sharks and rays. Nature"
COUNT_MODEL = (
    "Brown, C.J. and Roff, G. Life-history traits inform on population trends when assessing the conservation status "
    "of a declining tiger shark population"
)


def to_cite(methods: Sequence[str], versions: Mapping[str, str]) -> list[str]:
    """Return a reference for the version of jara that made a result, each of its ``methods``, and JAGS if it ran."""
    software = (
        f"The jara developers. jara: Bayesian trend assessments for the IUCN Red List, version {versions['jara']}"
    )
    works = [software, *methods]
    if any("jags" in name.lower() for name in versions):
        works.append(JAGS)
    return list(dict.fromkeys(works))
