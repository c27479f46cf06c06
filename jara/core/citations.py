"""The works that a report asks its reader to cite, worded as in docs/bibliography.md."""

from collections.abc import Mapping, Sequence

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
    ran_jags = any("jags" in name.lower() for name in versions)
    return list(dict.fromkeys([software, *methods, *[JAGS] * ran_jags]))
