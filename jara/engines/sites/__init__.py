"""The many-sites model: a shared trend with departures for each site. See docs/sites.md."""
