"""A new assessment, by the Red List's own rules."""
