"""A census as a shared trend with departures for each site. The samplers are in `jara.engines.sites`."""
