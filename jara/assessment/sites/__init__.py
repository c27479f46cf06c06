"""The many-sites model: a census as one shared trend, with departures for each site."""
